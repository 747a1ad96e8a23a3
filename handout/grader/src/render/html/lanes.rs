//! A timeline as a line for each thread, with each step beside its place on that line.
//!
//! A step carries its facts as text. Without a script they are read there. With one, `stepper.js`
//! finds them by their `data-` attributes, and shows them as arrows and in the panel.

use super::prose;
use maud::{Markup, html};
use synclab_verdict::{Action, Row, Timeline};

/// How many thread colours the style sheet has.
const COLOURS: usize = 6;

/// Draws `timeline`. Its steps link to each other, and to the lines of the excerpt called `id`.
pub fn diagram(timeline: &Timeline, id: &str) -> Markup {
    let rows = Vec::from_iter(timeline.rows.iter().enumerate());
    html! {
        div.lanes style={ "--lanes:" (timeline.threads.len().max(1)) } {
            @for (thread, name) in timeline.threads.iter().enumerate() {
                div class={ "lane " (colour(thread)) } style={ "--lane:" (thread) } { b { (name) } }
            }
            svg.arrows aria-hidden="true" {}
            @for run in rows.chunk_by(|(_, a), (_, b)| a.folded == b.folded) {
                @let steps = html! { @for &(index, row) in run { (step(timeline, index, row, id)) } };
                @if run[0].1.folded {
                    details.fold {
                        summary { (run.len()) " more step" @if run.len() > 1 { "s" } }
                        (steps)
                    }
                } @else {
                    (steps)
                }
            }
        }
    }
}

/// The number of a step in its thread's colour, which ties it to its line of the source.
pub fn badge(index: usize, thread: usize) -> Markup {
    html! { span class={ "badge " (colour(thread)) } { (index + 1) } }
}

/// The class that gives `thread` its colour.
pub fn colour(thread: usize) -> String {
    format!("t{}", thread % COLOURS)
}

/// What the anchors of `file`'s lines begin with. Only a program's timeline has a second file.
pub fn id_of_file(timeline: &Timeline, file: &str, id: &str) -> String {
    let first = timeline.rows.iter().find_map(|row| row.site.as_ref());
    if first.is_none_or(|first| first.file == file) {
        return id.to_owned();
    }
    format!("{id}-{}", file.replace(|c: char| !c.is_ascii_alphanumeric(), "_"))
}

fn step(timeline: &Timeline, index: usize, row: &Row, id: &str) -> Markup {
    let name = row.thread.and_then(|thread| timeline.threads.get(thread));
    let kind = row.thread.map_or("remark".to_owned(), colour);
    html! {
        div.step.(kind).marked[row.mark.is_some()].call[row.action == Action::Call]
            id={ (id) "-step-" (index + 1) }
            style=[row.thread.map(|thread| format!("--lane:{thread}"))]
            data-thread=[row.thread] data-call=[row.call] data-uses=[row.word] {
            @if let Some(thread) = row.thread { (badge(index, thread)) }
            div.card {
                @if let Some(name) = name { b.who { (name) } " " }
                span.what { (prose(&row.text)) }
                @if let Some(site) = &row.site {
                    @let file = id_of_file(timeline, &site.file, id);
                    " " a.site href={ "#" (file) "-" (site.line) } title=(site) {
                        @if file == id { "line " (site.line) } @else { (site) }
                    }
                }
                @if let Some(mark) = &row.mark { div.mark { "▲ " (prose(mark)) } }
                div.facts { (links(timeline, row, id)) (state(timeline, row)) }
            }
        }
    }
}

/// How `row` is tied to earlier steps.
fn links(timeline: &Timeline, row: &Row, id: &str) -> Markup {
    let link = |kind: &str, from: usize, before: &str, after: &str| {
        html! {
            @if from < timeline.rows.len() {
                div data-link=(kind) data-from=(from) {
                    (before) a href={ "#" (id) "-step-" (from + 1) } { "step " (from + 1) } (after)
                }
            }
        }
    };
    html! {
        @if let Some(from) = row.reads_from { (link("reads", from, "Reads what ", " wrote.")) }
        @for &from in &row.happens_after { (link("ordered", from, "Happens after ", ".")) }
        @if let Some(from) = row.missing_link {
            (link("missing", from, "Missing link: nothing makes ", " happen before this one."))
        }
    }
}

/// What `row` says about the threads and the words.
fn state(timeline: &Timeline, row: &Row) -> Markup {
    html! {
        @for status in &row.statuses {
            @if let Some(name) = timeline.threads.get(status.thread) {
                div data-status=(status.thread) { (name) ": " span { (prose(&status.text)) } }
            }
        }
        @for word in &row.memory {
            @if let Some(name) = timeline.words.get(word.word) {
                div data-word=(word.word) {
                    (prose(name)) " = " span.value { (word.value) }
                    @if !word.older.is_empty() {
                        ", but this thread could still read " span.older { (word.older.join(", ")) }
                    }
                }
            }
        }
    }
}
