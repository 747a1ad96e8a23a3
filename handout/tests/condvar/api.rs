//! `condvar` with as little concurrency as it allows.

use crate::condvar::Condvar;
use crate::mutex::Mutex;
use kit::generate::{Op, sequences};
use kit::harness::describe;
use kit::real::payload::{Empty, Payload, Wide};
use kit::real::{AssumeSync, all_dropped, crowd, frees_everything, repeat};
use kit::{check, ensure_safe};
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// Has one thread wait with a guard for a `T`, until another has replaced the value.
fn wait_for_a_change<T: Payload>(condvar: &Condvar, notify: fn(&Condvar)) {
    describe(format_args!("the mutex holds {}", T::NAME));
    // SAFETY: a `Condvar` promises to be `Sync`.
    let condvar = unsafe { AssumeSync::new(condvar) };
    let mutex = Mutex::new(T::new(0));
    // The mutex guards this too, since a value of no size cannot count.
    let arrivals = AtomicU8::new(0);
    // The second thread gets the mutex only once `wait` has released it.
    crowd(2, &|_| {
        let mut guard = mutex.lock();
        let earlier = arrivals.fetch_add(1, Relaxed);
        *guard = T::new(earlier + 1);
        if earlier == 1 {
            drop(guard);
            return notify(&condvar);
        }
        while arrivals.load(Relaxed) < 2 {
            guard = condvar.wait(guard);
        }
        ensure_safe!(
            mutex.try_lock().is_none(),
            call = "wait",
            "`wait` returned without holding the mutex."
        );
        guard.verify(2);
    });
    drop(mutex);
    all_dropped();
}

/// `wait` releases the mutex, whatever it holds, and returns holding it after a notify.
///
/// While you wait, can the thread that is to wake you get the mutex?
#[check(notify_one(Condvar::notify_one), notify_all(Condvar::notify_all))]
fn wait_gives_the_lock_back(notify: fn(&Condvar)) {
    wait_for_a_change::<Wide>(&Condvar::new(), notify);
    wait_for_a_change::<Empty>(&Condvar::new(), notify);
}

/// Notifies with no waiter return at once, and leave the condition variable usable. No call leaks.
///
/// What does a notify do when there is nobody to wake?
#[kit::answers_for_leaks]
#[check]
fn notifies_without_waiters_are_harmless() {
    let condvar = Condvar::new();
    const ONE: Op = "notify_one";
    sequences(&[ONE, "notify_all"], &|sequence| {
        for &op in sequence {
            if op == ONE { condvar.notify_one() } else { condvar.notify_all() }
        }
        Ok(())
    });
    // Enough for a 16-bit counter to wrap.
    repeat(70_000, |_| condvar.notify_one());
    repeat(70_000, |_| condvar.notify_all());
    frees_everything(&|| Condvar::new().notify_all());
    wait_for_a_change::<Wide>(&condvar, Condvar::notify_one);
}

/// A `Condvar` is always `Send` and `Sync`. `wait` keeps the stub's lifetimes.
///
/// Which of your fields is neither, and what makes sharing it sound all the same?
#[cfg(not(without_bounds))]
#[check]
fn is_send_and_sync() {
    Condvar::new().notify_one();
    kit::bounds::require(&include!("claims.rs"));
}
