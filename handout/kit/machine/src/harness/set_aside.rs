//! Lets a check go on past a leak or an unwritten call, once an earlier run of it has found that.

use super::{activity, completed, findings, simulation};
use std::cell::RefCell;
use std::sync::OnceLock;
use synclab_verdict::{Cause, Failure, SetAside};

static SET_ASIDE: OnceLock<SetAside> = OnceLock::new();
/// The verdict, unless the check finds something worse before its end.
pub(super) static AT_THE_END: OnceLock<Box<Failure>> = OnceLock::new();

/// There is room for more calls than a part has, so the list never allocates in a part's heap.
const MOST_CALLS: usize = 16;

thread_local! {
    /// The calls that the check can do without.
    static OPTIONAL: RefCell<Vec<&'static str>> = RefCell::new(Vec::with_capacity(MOST_CALLS));
}

pub(super) fn begin() {
    SET_ASIDE.get_or_init(SetAside::asked_for);
    OPTIONAL.with_borrow_mut(Vec::clear);
}

pub(super) fn all() -> SetAside {
    SET_ASIDE.get().cloned().unwrap_or_default()
}

/// Whether the check is to go on past a leak.
pub fn overlooks_leaks() -> bool {
    SET_ASIDE.get().is_some_and(|it| it.leaks)
}

/// Whether `call` is known to be a `todo!()`.
pub fn is_left_out(call: &str) -> bool {
    SET_ASIDE.get().is_some_and(|it| it.calls.iter().any(|left_out| left_out == call))
}

/// Ask this before a `call` that the check can do without, and leave the call out if it says no.
///
/// It says yes until a call of that name has reached a `todo!()`. The check then starts again.
pub fn is_written(call: &'static str) -> bool {
    OPTIONAL.with_borrow_mut(|calls| {
        if !calls.contains(&call) {
            calls.push(call);
        }
    });
    !is_left_out(call)
}

/// Says that the check's promise is about these `calls`. If one of them is left out, the check still
/// looks for faults in the rest, and then fails as not started.
pub fn require_written(calls: &[&'static str]) {
    if let Some(&call) = calls.iter().find(|call| is_left_out(call)) {
        findings().unwritten = Some(call);
        fail_at_the_end(Failure::new(Cause::NotStarted, format!("`{call}` is not started.")));
    }
}

pub fn fail_at_the_end(failure: Failure) {
    AT_THE_END.get_or_init(|| completed(failure));
}

/// The call that is under way, if the check can do without it.
pub(super) fn optional_call() -> Option<&'static str> {
    let call = simulation::running().map_or_else(activity::call, |model| model.call())?;
    OPTIONAL.with_borrow(|calls| calls.contains(&call)).then_some(call)
}
