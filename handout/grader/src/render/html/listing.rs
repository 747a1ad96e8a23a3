//! A part's source, with line numbers.

use super::lanes;
use crate::report::limits::{LINE_BYTES, clipped, start_of};
use crate::report::{CheckReport, Source};
use maud::{Markup, html};
use std::collections::BTreeMap;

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
    let involved = involved_lines(check);
    let is_shown = |n: usize| involved.range(n.saturating_sub(CONTEXT)..=n + CONTEXT).count() > 0;
    let last = involved.last_key_value().map_or(0, |(line, _)| line + CONTEXT);
    let lines: Vec<_> = (1..=last).zip(source.text.lines()).filter(|&(n, _)| is_shown(n)).collect();
    let plain = Involvement::default();
    html! {
        @if let Some(&(first, _)) = lines.first() {
            div.listing { table {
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
            } }
        }
    }
}

fn involved_lines(check: &CheckReport) -> BTreeMap<usize, Involvement> {
    let mut lines = BTreeMap::<_, Involvement>::new();
    if let Some(line) = check.line {
        lines.entry(line as usize).or_default().marked = true;
    }
    let timeline = check.failure.as_ref().and_then(|failure| failure.timeline.as_ref());
    for (index, row) in timeline.iter().flat_map(|timeline| &timeline.rows).enumerate() {
        if let Some(site) = &row.site {
            let line = lines.entry(site.line as usize).or_default();
            let thread = row.thread.filter(|_| !row.folded);
            line.badges.extend(thread.map(|thread| lanes::badge(index, thread)));
            line.marked |= row.mark.is_some();
        }
    }
    lines
}
