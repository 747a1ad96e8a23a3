//! Directed scenarios for unusual but safe uses: a crowd of waiters, and a mutex that goes first.

use super::limits::{CROWD, check_once, gather, moved, outrank_the_crowd, start, with_threads};
use super::scenario::{ALL, IN_TURN, ONE, WAIT, play};
use crate::condvar::Condvar;
use crate::mutex::{Mutex, MutexGuard};
use kit::ensure;
use kit::model::{Worker, allow_leaks, call, note, signal};

fn wait<'a>(condvar: &Condvar, mutex: &'a Mutex<bool>) -> MutexGuard<'a, bool> {
    let guard = mutex.lock();
    call(WAIT, || condvar.wait(guard))
}

fn notify(condvar: &Condvar, op: &'static str) {
    signal(op, || if op == ONE { condvar.notify_one() } else { condvar.notify_all() });
}

/// Has more threads wait than an 8-bit count or ticket can tell apart. A call may panic instead of
/// waiting, but none may return early or be left behind.
pub fn wake_a_crowd() {
    for &(count, op) in &[(CROWD, ONE), (256, ALL)] {
        check_once(format_args!("up to {count} threads wait, and are woken by `{op}`"), &|| {
            outrank_the_crowd();
            let (notified, condvar) = (Mutex::new(false), Condvar::new());
            let wait = |_| {
                let was_notified = *wait(&condvar, &notified);
                ensure!(
                    was_notified,
                    call = WAIT,
                    "{}'s `wait` returned without a notify.",
                    Worker::me()
                );
                // Each wakes the next, so that there is a notify at every count.
                if op == ONE {
                    notify(&condvar, ONE);
                }
            };
            with_threads(&mut |scope| {
                gather(scope, count, &wait, &|| ());
                *notified.lock() = true;
                notify(&condvar, op);
            });
        });
    }
    // Enough for a design that wakes in batches to need several.
    check_once(format_args!("70 threads wait, and wait again while `{ALL}` is under way"), &|| {
        play(IN_TURN, &[&[&[WAIT, WAIT][..]; 70][..], &[&[ALL]]].concat());
    });
}

/// Forgets the guard that `wait` returned, drops the mutex, and goes on using the condition variable.
pub fn outlive_the_mutex() {
    check_once(format_args!("the guard from `wait` is forgotten, and its mutex dropped"), &|| {
        allow_leaks();
        let (mutex, condvar) = (Box::new(Mutex::new(false)), Box::new(Condvar::new()));
        let wait = || std::mem::forget(wait(&condvar, &mutex));
        with_threads(&mut |scope| {
            start(scope, &wait);
            notify(&condvar, ONE);
        });
        ensure!(
            mutex.try_lock().is_none(),
            call = WAIT,
            "`wait` returned without holding the mutex."
        );
        note(format_args!("drops the mutex, and moves the condition variable"));
        drop(mutex);
        let condvar = moved(condvar);
        notify(&condvar, ONE);
        notify(&condvar, ALL);
    });
}
