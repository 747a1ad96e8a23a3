//! A timeline beside its source, with the controls and the panel that `stepper.js` brings to life.

use super::{lanes, prose};
use maud::{Markup, html};
use synclab_verdict::Timeline;
use synclab_verdict::drawing::Drawing;

/// Lays out `timeline` and `excerpt`, which is the listing called `id`.
pub fn stepper(
    timeline: &Timeline,
    drawing: Option<&Drawing>,
    excerpt: &Markup,
    id: &str,
) -> Markup {
    // Words alone are in the panel's table.
    let has_nodes =
        |it: &&Drawing| it.frames.iter().flat_map(|it| &it.redrawn).any(|it| it.1.node.is_some());
    html! {
        div.stepper role="group" aria-label="Timeline" {
            (controls(timeline))
            div.story { (lanes::diagram(timeline, id)) }
            div.side { (panel(timeline)) (excerpt) }
            @if let Some(drawing) = drawing.filter(has_nodes) { (memory(drawing, &timeline.threads)) }
        }
    }
}

/// The place in which `memory.js` draws `drawing`. Each of the `threads` has the colour of its index.
pub fn memory(drawing: &Drawing, threads: &[String]) -> Markup {
    html! {
        div.memory role="group" aria-label="Memory" data-drawing=(serde_json::json!([threads, drawing])) {}
    }
}

fn controls(timeline: &Timeline) -> Markup {
    let rows = &timeline.rows;
    let button = |name: &str, key: &str, label: &str| {
        html! { button data-key=(key) aria-keyshortcuts=(key) { (name) " " kbd { (label) } } }
    };
    html! {
        div.controls {
            (button("First", "Home", "Home"))
            (button("Back", "ArrowLeft", "←"))
            (button("Forward", "ArrowRight", "→"))
            (button("Last", "End", "End"))
            @if rows.iter().any(|row| row.mark.is_some()) { (button("Next mark", "m", "M")) }
            @if rows.iter().any(|row| row.folded) {
                label { input type="checkbox" autocomplete="off"; " All " (rows.len()) " steps" }
            }
            // The style sheet hides the kinds of arrow that this timeline lacks.
            div.legend {
                span.reads { "reads-from" } span.ordered { "happens-before" } span.missing { "missing link" }
            }
        }
    }
}

/// Empty places for the state after one step.
fn panel(timeline: &Timeline) -> Markup {
    html! {
        div.panel {
            div.now aria-live="polite" {
                div { b.position {} " · " span.caption {} }
                div.source {}
                div.links {}
            }
            @if timeline.rows.iter().any(|row| !row.statuses.is_empty()) {
                div.threads { table {
                    thead { tr { th { "thread" } th { "after this step" } } }
                    tbody { @for (thread, name) in timeline.threads.iter().enumerate() {
                        tr { th class=(lanes::colour(thread)) { (name) } td {} }
                    } }
                } }
            }
            @if !timeline.words.is_empty() {
                div.words { table {
                    thead { tr { th { "word" } th { "newest" } th { "this thread could still read" } } }
                    tbody { @for name in &timeline.words {
                        tr { th { (prose(name)) } td.value {} td.older {} }
                    } }
                } }
            }
        }
    }
}
