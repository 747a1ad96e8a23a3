//! Runs a test again with a fault set aside, so that the fault hides no other.

use crate::report::WITHOUT;
use std::collections::BTreeMap;
use synclab_verdict::steering::Schedule;
use synclab_verdict::{Cause, Failure, FullVerdict, Outcome, SetAside};

/// A fault that a test went past, and the schedule that replays it.
type Fault = (Failure, Option<Schedule>);

/// Has `run` run a test until it neither finds a new leak nor reaches a new `todo!()` that it can do
/// without. Gives the last verdict, and one of the faults that it went past: the leak, if any.
pub fn look_past(run: impl Fn(&SetAside) -> FullVerdict) -> (FullVerdict, Option<Fault>) {
    let (mut leak, mut unwritten) = (None, BTreeMap::<String, Failure>::new());
    loop {
        let calls = unwritten.keys().cloned().collect();
        let mut full = run(&SetAside { leaks: leak.is_some(), calls });
        if let Outcome::Failed(failure) = &mut full.verdict.outcome {
            match (failure.cause, full.unwritten.take()) {
                (Cause::Leak, _) if leak.is_none() => {
                    leak =
                        Some((Failure { breaks_safety: false, ..*failure.clone() }, full.schedule));
                    continue;
                }
                (Cause::NotStarted, Some(call)) => match unwritten.get(&call) {
                    // The check requires the call. The run that reached it knows its line.
                    Some(first) => **failure = first.clone(),
                    None => {
                        unwritten.insert(call, *failure.clone());
                        continue;
                    }
                },
                _ => {}
            }
        }
        let note = |call| format!("{WITHOUT}`{call}`, which is not started.");
        full.verdict.notes.extend(unwritten.keys().map(note));
        return (full, leak.or(unwritten.into_values().next().map(|todo| (todo, None))));
    }
}
