//! Blames a function that the student has left empty.
//!
//! The kit picks every other line. It sees that a call took no step, but not whether that is because
//! the function has no code yet.

use super::{Cause as Reported, CheckReport};
use synclab_screen::{Function, functions};
use synclab_verdict::{Cause, Failure, Site, Topic};

/// If a call among `checks` did nothing, and a function in the `source` of `part` does nothing,
/// points there from each failure in which a thread could not go on. It changes no score.
pub fn apply(part: &str, source: &str, checks: &mut [CheckReport]) {
    let is_idle = |failure: &Failure| failure.topic == Some(Topic::NoStep);
    // Emptiness alone is no evidence: a `drop` may leave the work to a field.
    let Some(idle) = checks.iter().find(|check| check.failure.as_ref().is_some_and(is_idle)) else {
        return;
    };
    let fits = |it: &Function| it.is_hollow && idle.line.is_none_or(|at| it.lines.contains(&at));
    let Some(Function { name, lines, .. }) = functions(source).into_iter().find(fits) else {
        return;
    };
    let is_a_stub =
        (1..).zip(source.lines()).any(|(at, text)| lines.contains(&at) && text.contains("// TODO"));
    let site = Site { file: format!("{part}.rs"), line: *lines.start() };
    for check in checks {
        let Some(failure) = &mut check.failure else { continue };
        if !is_idle(failure) && !matches!(failure.cause, Cause::Deadlock | Cause::EndlessLoop) {
            continue;
        }
        if is_a_stub {
            let summary = format!("`{name}` of {part} is not started (a `TODO` below src/{site}).");
            let breaks_safety = failure.breaks_safety;
            *failure = Failure { breaks_safety, ..Failure::new(Cause::NotStarted, summary) };
            (check.cause, check.message) =
                (Some(Reported::Found(failure.cause)), failure.to_string());
        }
        (failure.site, check.line) = (Some(site.clone()), Some(site.line));
    }
}
