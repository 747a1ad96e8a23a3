//! Hidden scenarios for `spinlock`.

include!("../common/lock_shuttle.rs");

/// A waiter may yield, but never sleeps, however many others wait.
///
/// Where a spinlock is needed, could the thread be put to sleep at all?
#[check]
fn waiters_never_sleep() {
    Shuttle::runs(3).check(|| {
        let meter = kit::model::Meter::start();
        Room::play(QUEUED, &[[LOCK; 2]; 8]);
        ensure!(meter.sleeps().count == 0.0, "a waiter called `park` or `futex::wait`.");
    });
}
