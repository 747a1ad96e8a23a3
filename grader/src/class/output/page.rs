//! The class as one page. `maud` escapes whatever is spliced in, so a name stays text.

use super::looks::Looks;
use super::standing::Standing;
use super::{Results, cell};
use crate::class::gradebook::{Line, Status};
use crate::class::ledger::Scores;
use maud::{Markup, PreEscaped, html};
use synclab_grader::render;

const STYLE: &str = include_str!("page.css");
const BINS: usize = 10;

pub fn summary(results: &Results) -> String {
    let Results { book, shown, .. } = results;
    let body = html! {
        style { (PreEscaped(STYLE)) }
        header {
            h1 { "synclab" span.score { (shown.len()) small { " submissions" } } }
            @if !book.inputs.is_whole() { p { "This is only shard " (book.inputs.ledger.head.shard) "." } }
            @let [errors, held] = [Status::Error, Status::Held].map(|status| book.count(status));
            @if errors > 0 { p { (errors) " could not be graded. The notes say why." } }
            @if held > 0 { p { "Grades that are held: " (held) ". The notes say what settles each." } }
            @for warning in &book.warnings { p.hint { (warning) } }
        }
        h2 { "Automatic scores" }
        (scores(results))
        h2 { "Who needs a look" }
        (needs_a_look(results))
        h2 { "The parts" }
        (parts(results))
        h2 { "The same but for layout and comments" }
        (copies(results))
        h2 { "Grades" }
        (grades(results))
        h2 { "The promises broken most" }
        (promises(results))
    };
    render::page("synclab: the class", &body)
}

/// Some scores, from the lowest up. There is at least one.
struct Sample(Vec<f64>);

impl Sample {
    fn new(scores: impl Iterator<Item = impl Into<f64>>) -> Option<Self> {
        let mut scores = Vec::from_iter(scores.map(Into::into));
        scores.sort_by(f64::total_cmp);
        (!scores.is_empty()).then_some(Self(scores))
    }

    fn mean(&self) -> f64 {
        self.0.iter().sum::<f64>() / self.0.len() as f64
    }

    /// The score that this `share` of the sample is below.
    fn quantile(&self, share: f64) -> f64 {
        let at = share * (self.0.len() - 1) as f64;
        let (below, above) = (self.0[at.floor() as usize], self.0[at.ceil() as usize]);
        below + (above - below) * at.fract()
    }
}

fn rounded(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}

fn scores(Results { book, shown, .. }: &Results) -> Markup {
    let (scores, max) = (book.inputs.scores, book.inputs.scores.max());
    let Some(sample) = Sample::new(shown.iter().filter_map(|it| scores.of(it.attempt))) else {
        return html! { p { "Nobody has one." } };
    };
    let (width, mut counts) = (f64::from(max) / BINS as f64, [0; BINS]);
    for score in &sample.0 {
        counts[((rounded(score / width)) as usize).min(BINS - 1)] += 1;
    }
    let tallest = f64::from(counts.into_iter().max().unwrap_or(1));
    html! {
        div.figures {
            div { b { (rounded(sample.mean())) } "mean" }
            div { b { (rounded(sample.quantile(0.5))) } "median" }
            div { b { (max) } "possible" }
            div.histogram title="How many submissions have each score" {
                @for (bin, count) in counts.into_iter().enumerate() {
                    div {
                        (count)
                        span style={ "height:" (rounded(7.0 * f64::from(count) / tallest)) "rem" } {}
                        small { (rounded(width * bin as f64)) }
                        @if bin + 1 == BINS { small.last { (max) } }
                    }
                }
            }
        }
    }
}

fn student(results: &Results, line: &Line) -> Markup {
    html! {
        @if let Some(page) = results.page_of(line) {
            a href=(page) { (line.name) }
        } @else { (line.name) }
        @if line.key != line.name { " " small { (line.key) } }
    }
}

fn needs_a_look(results: &Results) -> Markup {
    let Looks { shared, single, missing } = Looks::at(&results.book);
    let all = |lines: &[&Line]| {
        html! {
            @for (at, line) in lines.iter().enumerate() { @if at > 0 { "; " } (student(results, line)) }
        }
    };
    html! {
        @if shared.is_empty() && single.is_empty() { p { "Nobody." } }
        table.checks {
            @for group in &shared {
                tr {
                    td.standing { (group.heading(&results.book)) }
                    td.wide { div { (group.sentence()) } div.aside { (all(&group.lines)) } }
                }
            }
            @for (line, notes) in &single {
                tr {
                    td.standing {
                        (student(results, line))
                        @if line.status <= Status::Held { div.aside { (line.status.word()) } }
                    }
                    td.wide { @for note in notes { div { (note.for_key(&line.key)) } } }
                }
            }
        }
        @if !missing.is_empty() { h2 { "Who handed in nothing" } p { (all(&missing)) } }
    }
}

fn parts(Results { book, shown, .. }: &Results) -> Markup {
    let scores = book.inputs.scores;
    html! {
        div.scroll { table.checks.grades {
            tr {
                th { "part" } th { "range, middle half and median" } th { "mean" } th { "median" }
                th { "of" } th { "full marks" }
                @for standing in Standing::ALL { th { (standing.words()) } }
            }
            @for (column, part) in scores.parts.iter().enumerate() {
                @if let Some(sample) = Sample::new(shown.iter().filter_map(|it| scores.of_part(it.attempt, part))) {
                    @let max = f64::from(Scores::max_of(part));
                    @let percent = |share| rounded(100.0 * sample.quantile(share) / max.max(1e-3));
                    @let span = |from, to| format!("left:{}%;right:{}%", percent(from), rounded(100.0 - percent(to)));
                    tr {
                        td { (part.name) }
                        td.wide { div.spread {
                            span.range style=(span(0.0, 1.0)) {}
                            span.middle style=(span(0.25, 0.75)) {}
                            span.median style=(span(0.5, 0.5)) {}
                        } }
                        td { (rounded(sample.mean())) }
                        td { (rounded(sample.quantile(0.5))) }
                        td { (max) }
                        td { (sample.0.iter().filter(|&&score| score >= max).count()) }
                        @for standing in Standing::ALL {
                            td { (shown.iter().filter(|it| it.standings[column] == Some(standing)).count()) }
                        }
                    }
                }
            }
        } }
    }
}

fn promises(Results { promises, .. }: &Results) -> Markup {
    html! {
        @if promises.is_empty() { p { "None was broken." } }
        table.checks {
            @for promise in promises {
                tr {
                    td { (promise.broken) "\u{a0}of\u{a0}" (promise.tried) }
                    td.wide {
                        (promise.text)
                        div.aside {
                            (promise.check) " · " (promise.usual_cause())
                            @if promise.hidden > 0 { " · " (promise.hidden) " only when hidden" }
                        }
                    }
                }
            }
        }
    }
}

fn copies(Results { shown, copies, .. }: &Results) -> Markup {
    html! {
        @if copies.is_empty() { p { "No two submissions share a part." } }
        @else { p.aside { "A short part can come out the same by chance, or from the lecture." } }
        table.checks {
            @for group in copies {
                tr {
                    td { (group.parts.join(", ")) }
                    td { (Vec::from_iter(group.rows.iter().map(|&row| shown[row].who())).join(", ")) }
                }
            }
        }
    }
}

fn grades(results: &Results) -> Markup {
    let (book, scores) = (&results.book, results.book.inputs.scores);
    html! {
        div.scroll { table.checks.grades {
            tr {
                th { "student" } th { "final, of " (book.inputs.max()) } th { "automatic, of " (scores.max()) }
                @for part in &scores.parts { th { (part.name) } }
            }
            @for line in &book.lines {
                tr {
                    td.wide {
                        (student(results, line))
                        @if let Some(days @ 1..) = line.days_late { div.aside { "Days late: " (days) } }
                        @if let Some(reason) = line.reason() { div.aside { (reason) } }
                    }
                    td { @if line.status == Status::Held { "held" } @else { b { (cell(line.grade)) } } }
                    @let score = line.attempt.and_then(|attempt| scores.of(attempt));
                    td { @if let Some(score) = score { (score) } @else { (line.status.word()) } }
                    @for (column, part) in scores.parts.iter().enumerate() {
                        td { @if let Some(shown) = results.shown_for(line) {
                            (cell(scores.of_part(shown.attempt, part)))
                            @if let Some(standing) = shown.standings[column] { div.aside { (standing.words()) } }
                        } }
                    }
                }
            }
        } }
    }
}

#[cfg(test)]
mod tests {
    use super::Sample;

    #[test]
    fn a_median_may_lie_between_two_scores() {
        let sample = Sample::new([10, 0, 1, 2].into_iter()).unwrap();
        assert_eq!([sample.mean(), sample.quantile(0.5), sample.quantile(1.0)], [3.25, 1.5, 10.0]);
    }
}
