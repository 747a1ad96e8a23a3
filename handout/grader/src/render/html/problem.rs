//! One failure: what happened, the evidence, and hints for those who ask.

use super::{listing, plot, prose, stepper, word};
use crate::course::Points;
use crate::render::commands;
use crate::report::limits::has_room;
use crate::report::{CheckReport, PartReport, Report};
use maud::{Markup, html};
use synclab_verdict::Failure;
use synclab_verdict::drawing::Drawing;

/// Shows once the reason that all the checks of `group` share. It is the part's problem number
/// `index`, and only the first is open.
pub fn panel(
    report: &Report,
    part: &PartReport,
    group: &[&CheckReport],
    index: usize,
    drawing: Option<&Drawing>,
) -> Markup {
    let first = group[0];
    let lost: Points = group.iter().map(|check| check.max).sum();
    let is_whole_part = part.fails_as_a_whole();
    let id = format!("{}-{index}", part.name);
    let excerpt = html! {
        @if let Some(source) = &part.source { (listing::excerpt(source, first, &id)) }
    };
    html! {
        details.problem id=(id) open[index == 0] {
            summary { h3 {
                span { @if is_whole_part { "every check" } @else { (prose(&first.promise)) } }
                span class={ "status " (word(first.status)) } { (word(first.status)) " 0/" (lost) }
            } }
            @let failure = first.failure.as_ref();
            @let timeline = failure.and_then(|it| it.timeline.as_ref()).filter(|it| !it.rows.is_empty());
            @if let Some(failure) = failure.filter(|_| timeline.is_none() || has_room(part, first)) {
                p { strong { (failure.cause) ": " } (prose(&failure.summary)) }
                (hints(failure))
                @if let Some(timeline) = timeline {
                    (evidence(first, failure))
                    (stepper::stepper(timeline, drawing, &excerpt, &id))
                } @else {
                    div.beside { (evidence(first, failure)) (excerpt) }
                }
            } @else {
                @if let Some(failure) = failure { (hints(failure)) }
                div.beside { pre { (first.message) } (excerpt) }
            }
            @if !is_whole_part {
                @for other in &group[1..] {
                    div.aside { "The same goes for " code { (other.key()) } }
                }
                @for (title, command) in commands(report, first) {
                    div.aside { (title) " " code { (command) } }
                }
            }
        }
    }
}

/// What shows the failure, apart from its timeline. Empty if the summary says it all.
fn evidence(check: &CheckReport, failure: &Failure) -> Markup {
    html! {
        div.evidence {
            (plot::figures(check))
            @if !failure.details.is_empty() { pre.details { (prose(&failure.details.join("\n"))) } }
        }
    }
}

/// Each hint is closed, and the second lies inside the first.
fn hints(failure: &Failure) -> Markup {
    let trap = html! {
        @if let Some(trap) = &failure.trap {
            details { summary { "Hint: a trap from the chapter" } p { (prose(trap)) } }
        }
    };
    html! {
        @if let Some(question) = &failure.hint {
            details.hint { summary { "Hint: a question" } p { (prose(question)) } (trap) }
        } @else if failure.trap.is_some() {
            div.hint { (trap) }
        }
    }
}
