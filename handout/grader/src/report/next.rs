//! Which failure to show first, and so what the student should do next.

use super::{Cause, CheckReport, PartReport, Status};
use crate::course::rubric::Kind;
use serde::{Deserialize, Serialize};
use synclab_verdict::{self as verdict, Row};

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

/// Sorts a part's failures. Missing code comes first, then what makes the part unsafe, and among
/// those the shortest story.
pub(super) fn difficulty(check: &CheckReport) -> impl Ord + use<> {
    /// What a failure counts as, in rows, if it has no timeline.
    const WRONG_ANSWER: usize = 30;
    const NO_STORY: usize = 1000;
    let timeline = check.failure.as_ref().and_then(|failure| failure.timeline.as_ref());
    let is_stuck = |cause| matches!(cause, verdict::Cause::EndlessLoop | verdict::Cause::Crash);
    let rows = match (timeline, check.cause) {
        (Some(timeline), _) => timeline.rows.iter().map(|row| weight(row, check.cause)).sum(),
        (None, Some(Cause::Found(cause))) if check.kind == Kind::Api && !is_stuck(cause) => {
            WRONG_ANSWER
        }
        (None, Some(Cause::DoesNotCompile)) => 0,
        (None, _) => NO_STORY,
    };
    let is_unwritten = check.is_not_started() || check.cause == Some(Cause::DoesNotCompile);
    let is_gate = check.closes_the_gate();
    let rank = (check.status == Status::Error, check.is_a_leak());
    (rank, !is_unwritten, check.hidden, rows >= NO_STORY, !is_gate, rows)
}

/// How many plain rows `row` is as hard to follow as.
fn weight(row: &Row, cause: Option<Cause>) -> usize {
    // A panic's timeline has not been cut down, so its stale loads may be beside the point.
    let may_mislead = row.mark.is_some() && cause == Some(Cause::Found(verdict::Cause::Panic));
    match row.thread {
        // It stands for steps that could not be kept.
        None => 300,
        Some(_) if may_mislead => 30,
        Some(_) => 1,
    }
}
