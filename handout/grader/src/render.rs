//! The ways to show a [`Report`]. None of them decides anything about the grade.

pub mod chart;
pub mod github;
pub(crate) mod html;
mod json;
mod terminal;

#[doc(hidden)]
pub use crate::report::limits::clipped;
pub(crate) use html::execution;
#[doc(hidden)]
pub use html::prose;
pub use html::{html, html_for, html_in_full, page};
pub use json::{json, json_in_full, json_with_compiler};
pub use terminal::Terminal;
pub(crate) use terminal::{columns, why, wrapped};

use crate::report::{Cause, CheckReport, PartReport, Report, Status, next};
use synclab_verdict as verdict;

/// The command that repeats `check` alone.
pub fn rerun(report: &Report, check: &CheckReport) -> String {
    if check.hidden {
        return format!("synclab grade --official --check {}", check.name);
    }
    let thorough = if check.needs_thorough() { " --thorough" } else { "" };
    let seed = report.seed.map(|seed| format!(" --seed {seed}")).unwrap_or_default();
    format!("cargo grade{thorough}{seed} --check {}", check.name)
}

/// The commands with which to look into `check`, each with its title.
#[doc(hidden)]
pub fn commands(report: &Report, check: &CheckReport) -> Vec<(&'static str, String)> {
    let replay = check.replay().map(|command| ("Replay it:", verdict::harmless(command)));
    replay.into_iter().chain([("Run it again:", rerun(report, check))]).collect()
}

/// How a part stands, in a few words.
pub fn standing(part: &PartReport) -> String {
    let count = |status| part.checks.iter().filter(|check| check.status == status).count();
    let all = |cause| part.checks.iter().all(|check| check.cause == Some(cause));
    if count(Status::Passed) == part.checks.len() {
        "passed".to_owned()
    } else if part.is_not_started() {
        "not started".to_owned()
    } else if all(Cause::DoesNotCompile) {
        "does not compile".to_owned()
    } else if all(Cause::Found(verdict::Cause::Refused)) {
        "not allowed".to_owned()
    } else {
        [(Status::Failed, "failed"), (Status::Skipped, "skipped"), (Status::Error, "not graded")]
            .into_iter()
            .filter(|&(status, _)| count(status) > 0)
            .map(|(status, word)| format!("{} {word}", count(status)))
            .collect::<Vec<_>>()
            .join(", ")
    }
}

/// What the student should do now. The parts named in `at_hand` come before the others.
pub fn next_step(report: &Report, at_hand: &[&str]) -> String {
    let file = |part: &PartReport| match &part.source {
        Some(source) => source.path.clone(),
        None => format!("src/{}.rs", part.name),
    };
    next_step_naming(report, at_hand, file, |check| check.name.clone())
}

/// Likewise, for an output that has its own names for a part's `file` and for a check.
fn next_step_naming(
    report: &Report,
    at_hand: &[&str],
    file: fn(&PartReport) -> String,
    name: fn(&CheckReport) -> String,
) -> String {
    let mut parts: Vec<_> = report.parts.iter().collect();
    parts.sort_by_key(|part| !at_hand.contains(&part.name.as_str()));
    if !report.is_complete() {
        "This is not a grade: some checks could not run, through no fault of your code.".to_owned()
    } else if let Some((part, check)) = next::find(&report.parts, at_hand) {
        let place = file(part) + &check.line.map(|line| format!(":{line}")).unwrap_or_default();
        match check.cause {
            Some(Cause::DoesNotCompile) => format!("Next: fix the compiler's error in {place}."),
            Some(Cause::Found(verdict::Cause::Refused)) => format!("Next: fix {place}."),
            _ if check.is_not_started() => format!("Next: fill in the stub at {place}."),
            _ if check.line.is_none() => format!("Next: make {} pass.", name(check)),
            _ if check.is_a_leak() => {
                format!("Next: make {} pass. What leaks was made at {place}.", name(check))
            }
            _ => format!("Next: make {} pass. Start at {place}.", name(check)),
        }
    } else if let Some(part) = parts.iter().find(|part| part.is_not_started()) {
        format!("Next: start on {}.", file(part))
    } else if report.filtered {
        "These checks pass. Grade without --check for a score.".to_owned()
    } else {
        "Full marks.".to_owned()
    }
}
