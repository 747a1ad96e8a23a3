//! Hidden scenarios for `condvar`.

use super::super::scenario::{ALL, ALL_LOCKED, IN_TURN, ONE, ONE_LOCKED, TOGETHER, WAIT, play};
use kit::check;
use kit::model::{Memory, Shuttle};

/// `wait` returns only after a notify. One that came before the wait began is not remembered.
///
/// What do many notifies leave behind when nobody is waiting?
#[check]
fn wait_returns_only_after_a_notify() {
    let notifies = [ONE, ONE_LOCKED, ALL, ALL_LOCKED].repeat(10);
    Shuttle::runs(12).nothing_spurious().check(|| play(IN_TURN, &[&notifies[..], &[WAIT; 4]]));
}

/// A thread that begins to wait after a notify cannot take the wake-up of one that waited before.
///
/// Is a wake-up addressed to a waiter, or left out for whoever looks first?
#[check]
fn a_later_waiter_takes_no_earlier_wake_up() {
    for notifier in [&[ONE, ONE, ONE, WAIT][..], &[ALL, WAIT]] {
        let program = [&[&[WAIT, WAIT][..]; 6][..], &[notifier]].concat();
        Shuttle::runs(18).check(|| play(IN_TURN, &program));
    }
}

/// No wake-up depends on an ordering that is not there, in runs too long to search whole.
///
/// If a load on this path gave an older value, what would follow?
#[check]
fn orderings_hold_in_long_runs() {
    let program = [[WAIT, ONE], [ONE_LOCKED, WAIT], [WAIT, ALL]].map(|ops| ops.repeat(10));
    Shuttle::runs(18).memory(Memory::Weak).check(|| play(TOGETHER, &program));
}
