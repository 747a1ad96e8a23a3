//! Gives a failure the hints that fit it, and no others.

use super::{CheckReport, next};
use crate::course::traps::{self, Sign, Trap};
use synclab_screen::functions;
use synclab_verdict::{Action, Failure, Row, Timeline, Topic};

/// Picks from `traps` for each of `checks`, which have failed on `source`.
pub fn add(traps: &[Trap], source: &str, checks: &mut [CheckReport]) {
    if checks.iter().all(|check| check.failure.is_none()) {
        return;
    }
    let functions = functions(source);
    let function = |row: &Row| {
        let line = row.site.as_ref()?.line;
        functions.iter().find(|it| it.lines.contains(&line)).map(|it| it.name.as_str())
    };
    let basic = next::simplest(checks).filter(|it| it.closes_the_gate()).map(|it| it.name.clone());
    for CheckReport { name, failure, .. } in checks {
        let Some(Failure { topic: Some(topic), hint: Some(hint), trap, timeline, .. }) = failure
        else {
            continue;
        };
        // In a part that is unsafe, other checks fail for reasons that they are not about.
        let own = Some(name.as_str()).filter(|name| basic.as_ref().is_none_or(|it| it == name));
        if own.is_none() && *topic == Topic::WrongAnswer {
            *hint = topic.question().to_owned();
        }
        let shows = |sign, wanted: Option<&str>| {
            let is_there = |row: &Row| wanted.is_none() || function(row) == wanted;
            timeline.as_ref().is_some_and(|timeline| shows(timeline, sign, &is_there))
        };
        *trap = traps::fitting(traps, *topic, own, &shows).map(|trap| trap.text.clone());
    }
}

/// Whether `timeline` has `sign`, in a row that `is_there`.
fn shows(timeline: &Timeline, sign: Sign, is_there: &dyn Fn(&Row) -> bool) -> bool {
    let rows = &timeline.rows;
    let is_atomic = |row: &Row| matches!(row.action, Action::Read | Action::Write);
    let has_sign = |(index, row): (usize, &Row)| match sign {
        Sign::OneThread => timeline.threads.len() == 1,
        Sign::ThreeThreads => timeline.threads.len() >= 3,
        Sign::Uses => true,
        Sign::Wakes => row.action == Action::Wake,
        Sign::Waits => row.statuses.iter().any(|status| status.waits),
        Sign::Drops => row.action == Action::Free,
        Sign::Late => {
            let follows_another = index > 0 && rows[index - 1].thread != row.thread;
            follows_another && row.mark.is_some() && is_atomic(row)
        }
        Sign::Unfinished => {
            let later = &rows[index + 1..];
            let is_its_last = !later.is_empty() && later.iter().all(|it| it.thread != row.thread);
            is_its_last && is_atomic(row)
        }
    };
    rows.iter().enumerate().filter(|(_, row)| is_there(row)).any(has_sign)
}
