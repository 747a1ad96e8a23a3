//! Weighs the lines that a part's failures name against each other. It changes no score.
//!
//! The kit picks a line from one failure. It cannot see what the other checks have found, nor that a
//! function has no code.

use super::{Cause as Reported, CheckReport, Status, limits, next};
use synclab_screen::{Function, functions};
use synclab_verdict::{Cause, Failure, Site, Topic};

const AN_ORDERING_BUG: &str =
    "This is an ordering bug: stronger orderings cure every failure of safety in this part.";
const NOT_ONLY_AN_ORDERING: &str = "That is not the whole mistake: other checks fail whatever \
    the orderings. Mend those first.";

/// Revises the failures among `checks`, of `part` with this `source`. They may be `all` of its checks.
pub fn apply(part: &str, source: &str, checks: &mut [CheckReport], all: bool) {
    let mut failed = Vec::from_iter(checks.iter_mut().filter(|it| it.status == Status::Failed));
    failed.retain(|check| check.failure.is_some() && !check.is_not_started());
    if failed.is_empty() {
        return;
    }
    let functions = functions(source);
    doubt_unusual_steps(&mut failed, all);
    vote(&functions, &mut failed);
    blame_a_hollow_function(source, &functions, part, &mut failed);
    for check in failed {
        let failure = check.failure.as_mut().expect("the others were left out");
        failure.site = check.line.map(|line| Site { file: format!("{part}.rs"), line });
        check.cause = Some(Reported::Found(failure.cause));
        check.message = limits::clipped(&failure.to_string(), limits::MESSAGE_BYTES);
    }
}

fn topic(check: &CheckReport) -> Option<Topic> {
    check.failure.as_ref()?.topic
}

/// If the part is unsafe without them too, a stale read or a weak CAS may only have held a thread up.
fn doubt_unusual_steps(failed: &mut [&mut CheckReport], all: bool) {
    let is_weak = |it: &CheckReport| matches!(topic(it), Some(Topic::Ordering | Topic::StoreLoad));
    let unsafe_ones = || failed.iter().filter(|check| check.closes_the_gate());
    let has_a_plain_one = unsafe_ones().any(|check| !next::needs_an_unusual_step(check));
    let cure = unsafe_ones().next().and_then(|check| check.line);
    let has_one_cure = unsafe_ones().all(|check| is_weak(check) && check.line == cure);
    for check in failed.iter_mut().filter(|check| next::needs_an_unusual_step(check)) {
        let remark = match is_weak(check) {
            true if has_a_plain_one => Some(NOT_ONLY_AN_ORDERING),
            true if all && has_one_cure && check.line == cure => Some(AN_ORDERING_BUG),
            _ => None,
        };
        let failure = check.failure.as_mut().expect("it has a topic");
        failure.details.extend(remark.map(str::to_owned));
        if has_a_plain_one && failure.topic != Some(Topic::SpuriousWake) {
            (check.line, failure.hint) = (None, None);
        }
    }
}

/// Keeps the lines that lie in the function which most of them lie in. If two or more do, a failure
/// that names none points there too, provided that its timeline passes through that function.
fn vote(functions: &[Function], failed: &mut [&mut CheckReport]) {
    let around = |line: u32| functions.iter().position(|it| it.lines.contains(&line));
    // The line of a leak, an ordering or a spurious event has been shown on its own.
    let votes = |check: &CheckReport| {
        let is_shown = check.line.is_some() && next::needs_an_unusual_step(check);
        check.has_a_timeline() && !check.is_a_leak() && !is_shown
    };
    let lines = Vec::from_iter(failed.iter().filter(|it| votes(it)).filter_map(|it| it.line));
    let support = |line: u32| lines.iter().filter(|&&it| around(it) == around(line)).count();
    let winner = lines.iter().copied().find(|&line| 2 * support(line) > lines.len());
    for check in failed.iter_mut().filter(|check| votes(check)) {
        let agrees = |line: &u32| winner.is_some_and(|winner| around(*line) == around(winner));
        let rows = check.failure.iter().flat_map(|it| &it.timeline).flat_map(|it| &it.rows);
        let passes_through = rows.filter_map(|row| row.site.as_ref()).any(|it| agrees(&it.line));
        let borrowed = winner.filter(|&line| passes_through && support(line) > 1);
        check.line = check.line.filter(agrees).or(borrowed);
    }
}

/// Points at the part's one function that uses none of its parameters.
///
/// An empty `drop` may be right, since it leaves the work to the fields. So that one counts only if
/// some call that others wait for has taken no step.
fn blame_a_hollow_function(
    source: &str,
    functions: &[Function],
    part: &str,
    failed: &mut [&mut CheckReport],
) {
    let leads = failed.iter().any(|check| next::comes_first(check));
    let is_idle = |check: &CheckReport| topic(check) == Some(Topic::NoStep);
    let idle = failed.iter().find(|it| is_idle(it) && (next::comes_first(it) || !leads));
    let fits = |it: &&Function| match idle {
        Some(idle) => idle.line.is_none_or(|line| it.lines.contains(&line)),
        None => !it.is_a_destructor(),
    };
    let mut hollow = functions.iter().filter(|it| it.is_hollow).filter(fits);
    let (Some(Function { name, lines, .. }), others) = (hollow.next(), hollow.count()) else {
        return;
    };
    let has_a_todo = |(at, text): (u32, &str)| lines.contains(&at) && text.contains("// TODO");
    let is_a_stub = idle.is_some() && (1..).zip(source.lines()).any(has_a_todo);
    if others > 0 && !is_a_stub {
        return;
    }
    let is_open = |check: &CheckReport| !check.is_a_leak() && !next::needs_an_unusual_step(check);
    for check in failed.iter_mut().filter(|check| is_open(check)) {
        let (line, is_idle) = (*lines.start(), is_idle(check));
        let failure = check.failure.as_mut().expect("the others were left out");
        if is_a_stub && (is_idle || matches!(failure.cause, Cause::Deadlock | Cause::EndlessLoop)) {
            let summary =
                format!("`{name}` of {part} is not started (a `TODO` below src/{part}.rs:{line}).");
            let breaks_safety = failure.breaks_safety;
            *failure = Failure { breaks_safety, ..Failure::new(Cause::NotStarted, summary) };
        } else if failure.timeline.is_none() && check.line.is_some() {
            continue;
        }
        check.line = Some(line);
    }
}
