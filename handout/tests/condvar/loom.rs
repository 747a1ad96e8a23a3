//! `condvar` in every interleaving of a few threads.

use super::scenario::{ALL, ALL_LOCKED, IN_TURN, ONE, ONE_LOCKED, TOGETHER, WAIT, play, programs};
use kit::check;
use kit::model::Loom;

/// `wait` releases the mutex and starts waiting as one step, so no notify falls between the two.
#[check]
fn no_notify_falls_in_a_gap() {
    for notify in [ONE, ONE_LOCKED, ALL, ALL_LOCKED] {
        Loom::default().share(20).check(|| play(TOGETHER, &[[WAIT], [notify]]));
        Loom::default().share(6).check(|| play(TOGETHER, &[[WAIT, WAIT], [notify, notify]]));
    }
}

/// With two waiters, `notify_all` wakes both, and so do two calls of `notify_one`.
#[check]
fn both_waiters_are_woken() {
    let loom = Loom::default().share(3);
    loom.check(|| play(TOGETHER, &[[WAIT], [WAIT], [ALL]]));
    loom.check(|| play(TOGETHER, &[&[WAIT][..], &[WAIT], &[ONE, ONE]]));
    loom.check(|| play(IN_TURN, &[&[WAIT][..], &[WAIT], &[ONE, WAIT, ONE]]));
}

/// Any two threads' waits and notifies lose no wake-up and race on nothing.
#[check]
fn any_two_threads_lose_nothing() {
    programs().check_with_loom(12, Loom::default().share(12));
}
