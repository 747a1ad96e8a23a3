//! One execution of `synclab play`, as a page.

use super::{SCRIPT, listing, page, prose, stepper};
use crate::report::Source;
use maud::{PreEscaped, html};
use synclab_verdict::steering::{End, Execution};

/// The page for an `execution` of `name`, which has ended as `headline` says.
pub fn execution(name: &str, headline: &str, execution: &Execution, sources: &[Source]) -> String {
    let id = "play";
    let body = html! {
        header {
            h1 { (name) }
            p { (headline) }
            p.aside { "Schedule: " code { (execution.schedule) } }
        }
        details.problem id=(id) open {
            summary { h3 { "Timeline" } }
            @if let End::Failed(failure) = &execution.end {
                p { strong { (failure.cause) ": " } (prose(&failure.summary)) }
                @if !failure.details.is_empty() { pre.details { (prose(&failure.details.join("\n"))) } }
            }
            @if let Some(timeline) = &execution.timeline {
                (stepper::stepper(timeline, Some(&execution.drawing), &listing::excerpts(sources, timeline, id), id))
            }
        }
        script { (PreEscaped(SCRIPT)) }
    };
    page(name, &body)
}
