//! Which failure to show first, and so what the student should do next.

use super::{Cause, CheckReport, PartReport, Status, WITHOUT};
use crate::course::rubric::Kind;
use serde::{Deserialize, Serialize};
use synclab_verdict::{self as verdict, Row, Topic};

/// The failure that a report leads with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Next {
    /// The check's whole name.
    pub check: String,
    /// The line to start at, if one can be named.
    pub line: Option<u32>,
}

/// The simplest failure of the first part that has begun and has one. The parts named in `at_hand`
/// come before the others.
pub fn find<'a>(
    parts: &'a [PartReport],
    at_hand: &[&str],
) -> Option<(&'a PartReport, &'a CheckReport)> {
    let begun = parts.iter().filter(|part| !part.is_not_started());
    let failing = begun.filter_map(|part| Some((part, part.problems().first()?[0])));
    failing.min_by_key(|(part, _)| !at_hand.contains(&part.name.as_str()))
}

/// The failure among `checks` that their part would lead with.
pub fn simplest(checks: &[CheckReport]) -> Option<&CheckReport> {
    checks.iter().filter(|check| check.status == Status::Failed).min_by_key(|it| difficulty(it))
}

/// Whether `check` is a `loom` check that has found a mistake. Those end soon and tell the shortest
/// stories, so one of them leads whatever the others find, and can be announced before they end.
pub fn comes_first(check: &CheckReport) -> bool {
    use verdict::Cause::{Leak, NotStarted};
    let is_a_mistake =
        matches!(check.cause, Some(Cause::Found(it)) if it != Leak && it != NotStarted);
    is_a_mistake && check.kind == Kind::Loom && check.status == Status::Failed && !check.hidden
}

/// Whether the failure of `check` turns on a weak ordering or a spurious event.
pub(super) fn needs_an_unusual_step(check: &CheckReport) -> bool {
    use Topic::{Ordering, SpuriousCas, SpuriousWake, StoreLoad};
    let topic = check.failure.as_ref().and_then(|failure| failure.topic);
    matches!(topic, Some(Ordering | StoreLoad | SpuriousCas | SpuriousWake))
}

/// Sorts a part's failures. After those that [come first](comes_first) comes missing code, then what
/// makes the part unsafe. Among equals, the plainest and shortest story wins.
pub(super) fn difficulty(check: &CheckReport) -> impl Ord + use<> {
    /// What a failure counts as, in rows, if it has no timeline.
    const WRONG_ANSWER: usize = 30;
    const NO_STORY: usize = 1000;
    let timeline = check.failure.as_ref().and_then(|failure| failure.timeline.as_ref());
    let is_stuck = |cause| matches!(cause, verdict::Cause::EndlessLoop | verdict::Cause::Crash);
    let rows = match (timeline, check.cause) {
        (Some(timeline), _) => timeline.rows.iter().map(weight).sum(),
        (None, Some(Cause::Found(cause))) if check.kind == Kind::Api && !is_stuck(cause) => {
            WRONG_ANSWER
        }
        (None, Some(Cause::DoesNotCompile)) => 0,
        (None, _) => NO_STORY,
    };
    let is_unwritten = check.is_not_started() || check.cause == Some(Cause::DoesNotCompile);
    let is_gate = check.closes_the_gate();
    // Calls that the checks did without can wait until the rest is right.
    let is_left_out =
        check.is_not_started() && check.notes.iter().any(|it| it.starts_with(WITHOUT));
    let rank = (!comes_first(check), check.status == Status::Error, is_left_out);
    (
        rank,
        !is_unwritten,
        check.hidden,
        rows >= NO_STORY,
        !is_gate,
        needs_an_unusual_step(check),
        rows,
    )
}

/// How many plain rows `row` is as hard to follow as.
fn weight(row: &Row) -> usize {
    // A row with no thread stands for steps that could not be kept.
    if row.thread.is_none() { 300 } else { 1 }
}
