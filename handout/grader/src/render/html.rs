//! A report as one self-contained page.
//!
//! `maud` escapes whatever is spliced into a template, so a student's text stays text. The page's
//! policy forbids loading anything, and running any script but the one that steps through timelines.

mod execution;
mod lanes;
mod listing;
mod plot;
mod problem;
mod prose;
mod stepper;

pub use execution::execution;
pub use lanes::colour;
pub use prose::prose;
pub use stepper::memory;

use super::{next_step_naming, standing};
use crate::report::{CheckReport, PartReport, Report, Searches, Status, next};
use maud::{DOCTYPE, Markup, PreEscaped, html};

pub const STYLE: &str = concat!(
    include_str!("html/style.css"),
    include_str!("html/timeline.css"),
    include_str!("html/memory.css")
);
pub const MEMORY_SCRIPT: &str = include_str!("html/memory.js");
const SCRIPT: &str = concat!(include_str!("html/memory.js"), include_str!("html/stepper.js"));
/// Written out, so that students need not build a crate for Base64. When the script changes, the test
/// `the_policy_allows_the_script_and_nothing_else` gives the new value.
const SCRIPT_HASH: &str = "sha256-brodqFqaiZic+aMzp7rWW3SmsP+3hLbhf/AtXho9pbs=";

/// The report as HTML.
pub fn html(report: &Report) -> String {
    html_for(report, "synclab", &html! {})
}

/// The report as HTML, headed with `name` and then with `about`.
pub fn html_for(report: &Report, name: &str, about: &Markup) -> String {
    html_in_full(report, name, about, &Searches::default())
}

/// Like [`html_for`], with memory drawn beside each timeline that `searches` has a drawing for.
pub fn html_in_full(report: &Report, name: &str, about: &Markup, searches: &Searches) -> String {
    let file = |part: &PartReport| format!("{}.rs", part.name);
    let promise = |check: &CheckReport| format!("“{}”", check.promise.trim_end_matches('.'));
    let next = prose(&next_step_naming(report, &[], file, promise));
    let link = next::find(&report.parts, &[]).map(|(part, _)| format!("#{}-0", part.name));
    let body = html! {
        header {
            h1 { (name) span.score { (report.score) small { " / " (report.max) } } }
            (about)
            @if report.filtered { p { "Only the checks picked with --check were run." } }
            p { @if let Some(link) = link { a href=(link) { (next) } } @else { (next) } }
        }
        (overview(report))
        @for part in report.parts.iter().filter(|part| !part.is_not_started()) {
            (section(report, part, searches))
        }
        script { (PreEscaped(SCRIPT)) }
    };
    page(&format!("{name}: {}/{}", report.score, report.max), &body)
}

/// `body` as a whole page, in the reports' style.
pub fn page(title: &str, body: &Markup) -> String {
    let policy =
        format!("default-src 'none'; style-src 'unsafe-inline'; script-src '{SCRIPT_HASH}'");
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(policy);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(STYLE)) }
            }
            body { (body) }
        }
    };
    page.into_string()
}

fn overview(report: &Report) -> Markup {
    html! {
        table.overview {
            @for part in &report.parts {
                tr.idle[part.is_not_started()] {
                    th {
                        @if part.is_not_started() { (part.name) }
                        @else { a href={ "#" (part.name) } { (part.name) } }
                    }
                    td.wide { div.bar {
                        @for check in &part.checks {
                            span class=(word(check.status)) title=(check.name)
                                style={ "flex-grow:calc(1000*" (check.max) ")" } {}
                        }
                    } }
                    td.points { (part.score) "/" (part.max) }
                    td.standing { (standing(part)) }
                }
            }
        }
    }
}

fn section(report: &Report, part: &PartReport, searches: &Searches) -> Markup {
    html! {
        section id=(part.name) {
            h2 { (part.name) span.score { (part.score) small { " / " (part.max) } } }
            @for (index, group) in part.problems().iter().enumerate() {
                (problem::panel(report, part, group, index, searches.drawing(group[0])))
            }
            div.plots {
                @for check in part.checks.iter().filter(|check| check.status == Status::Passed) {
                    (plot::figures(check))
                }
            }
            table.checks { @for check in &part.checks { (row(check)) } }
            @if let Some(source) = &part.source {
                details { summary { code { (source.path) } } (listing::whole(source)) }
            }
        }
    }
}

fn row(check: &CheckReport) -> Markup {
    html! {
        tr {
            td { span class={ "status " (word(check.status)) } { (word(check.status)) } }
            td.wide {
                (prose(&check.promise))
                div.aside { code { (check.key()) } @if check.safety { " · safety" } }
                @if check.status == Status::Skipped { div.aside { (prose(&check.message)) } }
                @for note in &check.notes { div.aside { (prose(note)) } }
            }
            td.points { (check.score) "/" (check.max) }
        }
    }
}

fn word(status: Status) -> &'static str {
    match status {
        Status::Passed => "passed",
        Status::Failed => "failed",
        Status::Skipped => "skipped",
        Status::Error => "error",
    }
}
