//! `condvar` on many real threads.

use crate::condvar::Condvar;
use crate::mutex::Mutex;
use kit::real::{AssumeSync, alive, crowd, hammer};
use kit::{check, ensure_safe};

/// Threads that share a few permits through a condition variable all keep getting them.
///
/// Does anything in your design assume that threads are few?
#[check(two_threads(2), twelve_threads(12))]
fn permits_keep_circulating(threads: usize) {
    let permits = threads / 2;
    let free = Mutex::new(permits);
    // SAFETY: a `Condvar` promises to be `Sync`.
    let returned = unsafe { AssumeSync::new(Condvar::new()) };
    hammer(threads, &|_, _| {
        let mut guard = free.lock();
        while *guard == 0 {
            guard = returned.wait(guard);
        }
        *guard -= 1;
        drop(guard);
        std::thread::yield_now();
        *free.lock() += 1;
        returned.notify_one();
    });
    let left = free.into_inner();
    ensure_safe!(left == permits, "{permits} permits went round, and {left} came back.");
}

/// One `notify_all` wakes hundreds of waiters.
///
/// How many waiters can you keep track of?
#[check]
fn notify_all_wakes_hundreds() {
    const THREADS: usize = 300;
    let arrived = Mutex::new(0);
    // SAFETY: a `Condvar` promises to be `Sync`.
    let all_here = unsafe { AssumeSync::new(Condvar::new()) };
    crowd(THREADS, &|_| {
        let mut guard = arrived.lock();
        *guard += 1;
        alive();
        if *guard == THREADS {
            all_here.notify_all();
        }
        while *guard < THREADS {
            guard = all_here.wait(guard);
        }
    });
    ensure_safe!(arrived.into_inner() == THREADS, "some threads' arrivals were lost.");
}
