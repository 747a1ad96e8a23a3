//! A part's source, with line numbers.

use super::lanes;
use crate::report::limits::{LINE_BYTES, clipped, start_of};
use crate::report::{CheckReport, Source, file_name};
use maud::{Markup, html};
use std::collections::BTreeMap;
use synclab_verdict::{Site, Timeline};

/// How many lines an excerpt shows on each side of one that matters.
const CONTEXT: usize = 3;
/// How many of the steps that ran a line are named beside it.
const MOST_BADGES: usize = 3;

/// What a failure has to do with one line.
#[derive(Default)]
struct Involvement {
    badges: Vec<Markup>,
    marked: bool,
}

/// The whole file, unless it is far longer than any part need be.
pub fn whole(source: &Source) -> Markup {
    let shown = start_of(&source.text);
    html! {
        ol.listing { @for line in shown.lines() { li { (line) } } }
        @if shown.len() < source.text.len() { p.aside { "… The rest of the file is not shown." } }
    }
}

/// The lines around those that `check` points to, each with the anchor `<id>-<line>`.
pub fn excerpt(source: &Source, check: &CheckReport, id: &str) -> Markup {
    let timeline = check.failure.as_ref().and_then(|failure| failure.timeline.as_ref());
    let mut involved = timeline.map(|it| involved_lines(it, |_| true)).unwrap_or_default();
    if let Some(line) = check.line {
        involved.entry(line as usize).or_default().marked = true;
    }
    let rows = rows(source, &involved, id);
    html! { @if !rows.0.is_empty() { div.listing { table { (rows) } } } }
}

/// The lines around the steps of `timeline`, which may lie in several files.
pub fn excerpts(sources: &[Source], timeline: &Timeline, id: &str) -> Markup {
    html! { div.listing { table {
        @for source in sources {
            @let file = file_name(&source.path);
            @let involved = involved_lines(timeline, |site| site.file == file);
            @if !involved.is_empty() {
                tr { td {} td {} td.text { b { (file) } } }
                (rows(source, &involved, &lanes::id_of_file(timeline, file, id)))
            }
        }
    } } }
}

fn rows(source: &Source, involved: &BTreeMap<usize, Involvement>, id: &str) -> Markup {
    let is_shown = |n: usize| involved.range(n.saturating_sub(CONTEXT)..=n + CONTEXT).count() > 0;
    let last = involved.last_key_value().map_or(0, |(line, _)| line + CONTEXT);
    let lines: Vec<_> = (1..=last).zip(source.text.lines()).filter(|&(n, _)| is_shown(n)).collect();
    let (first, plain) = (lines.first().map_or(0, |line| line.0), Involvement::default());
    html! {
        @for &(number, text) in &lines {
            @let line = involved.get(&number).unwrap_or(&plain);
            tr.marked[line.marked].gap[number > first && !is_shown(number - 1)]
                id={ (id) "-" (number) } {
                td.badges {
                    @for badge in line.badges.iter().take(MOST_BADGES) { (badge) }
                    @if line.badges.len() > MOST_BADGES { "…" }
                }
                td.number { (number) }
                td.text { (clipped(text, LINE_BYTES)) }
            }
        }
    }
}

fn involved_lines(
    timeline: &Timeline,
    counts: impl Fn(&Site) -> bool,
) -> BTreeMap<usize, Involvement> {
    let mut lines = BTreeMap::<_, Involvement>::new();
    for (index, row) in timeline.rows.iter().enumerate() {
        if let Some(site) = row.site.as_ref().filter(|site| counts(site)) {
            let line = lines.entry(site.line as usize).or_default();
            let thread = row.thread.filter(|_| !row.folded);
            line.badges.extend(thread.map(|thread| lanes::badge(index, thread)));
            line.marked |= row.mark.is_some();
        }
    }
    lines
}
