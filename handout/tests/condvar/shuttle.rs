//! `condvar` in sampled and directed interleavings of many threads.

use super::scenario::{
    ALL, IN_TURN, ONE, ONE_LOCKED, TOGETHER, WAIT, play, play_on_two, programs, stalls,
    wait_in_vain,
};
use super::unusual::{outlive_the_mutex, wake_a_crowd};
use kit::check;
use kit::generate::{Budget, Programs};
use kit::model::{Memory, Shuttle};

/// `wait` returns only after a notify. One that came before the wait began is not remembered.
///
/// What does a notify leave behind when nobody is waiting, or when it wakes fewer than it could?
#[check]
fn wait_returns_only_after_a_notify() {
    let shuttle = Shuttle::runs(60).nothing_spurious();
    shuttle.check(|| play(IN_TURN, &[[ONE, ALL, ONE], [WAIT, WAIT, WAIT]]));
    shuttle.check(|| play(TOGETHER, &[[WAIT, WAIT, WAIT], [ONE, ALL, ONE], [WAIT, ONE, WAIT]]));
}

/// A thread that begins to wait after a notify cannot take the wake-up of one that waited before.
///
/// Is a wake-up addressed to a waiter, or left out for whoever looks first?
#[check]
fn a_later_waiter_takes_no_earlier_wake_up() {
    let shuttle = Shuttle::runs(300);
    shuttle.check(|| play(IN_TURN, &[&[WAIT][..], &[ONE, WAIT]]));
    shuttle.check(|| play(IN_TURN, &[&[WAIT, WAIT][..], &[WAIT], &[ALL, WAIT]]));
    shuttle.check(|| play(TOGETHER, &[[WAIT, WAIT], [WAIT, ONE], [ONE_LOCKED, WAIT], [ONE, ONE]]));
}

/// A waiter goes to sleep within 1,000 polls.
///
/// What does the thread's core do while no notify comes?
#[check]
fn waiters_sleep() {
    Shuttle::runs(30).check(|| wait_in_vain(0));
    // Enough for a 16-bit counter to wrap.
    Shuttle::runs(1).check(|| wait_in_vain(70_000));
}

/// Any mix of waits and notifies wakes whom it must, even when a sleep ends for no reason, a call
/// is held up, hundreds wait or threads use two condition variables.
#[check]
fn any_program_behaves() {
    programs().check_with_shuttle(60, Shuttle::runs(48));
    stalls().check_waiters(Budget::steps(80_000, 2_000_000));
    Programs { run: &play_on_two, ..programs() }.check_with_shuttle(16, Shuttle::runs(18));
    outlive_the_mutex();
    wake_a_crowd();
}

/// No wake-up depends on an ordering that is not there, in runs too long to search whole.
#[check]
fn orderings_hold_in_long_runs() {
    programs().check_with_shuttle(60, Shuttle::runs(36).memory(Memory::Weak));
}
