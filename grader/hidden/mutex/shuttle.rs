//! Hidden scenarios for `mutex`.

include!("../common/lock_shuttle.rs");

/// A waiter goes to sleep within 1,000 polls, however many others wait.
///
/// On every path through your wait loop, what does the thread's core do during a long hold?
#[check]
fn waiters_sleep() {
    Shuttle::runs(12)
        .check(|| Room::new().play_with(FREE, &[&[LOCK; 3][..]; 7], &super::all_waiters_sleep));
}
