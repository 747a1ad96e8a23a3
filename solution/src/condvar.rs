//! A condition variable: a spinlock-guarded queue of sleepers.
//!
//! A thread is waiting exactly while it is in the queue, and only a notify takes it out. It joins
//! *before* it releases the mutex, so whoever changes the condition afterwards finds it there. Each
//! notify goes to particular threads, so a later waiter cannot take an earlier one's wake-up.
//!
//! There is no atomic here: the spinlock orders the queue, and the mutex orders the caller's data.

use std::collections::VecDeque;
use std::mem;

use crate::mutex::MutexGuard;
use crate::spinlock::SpinLock;
use crate::sys::thread::{self, Thread};

/// Lets threads sleep until the data behind a mutex changes.
pub struct Condvar {
    /// The threads that wait and have not been notified, oldest first.
    waiters: SpinLock<VecDeque<Thread>>,
}

impl Condvar {
    /// Makes a condition variable with no waiters.
    pub fn new() -> Self {
        Self { waiters: SpinLock::new(VecDeque::new()) }
    }

    /// Releases the mutex, sleeps until notified, and takes the mutex again.
    ///
    /// Another thread may get the mutex first, so test the condition in a loop.
    pub fn wait<'a, T>(&self, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
        let mutex = MutexGuard::mutex(&guard);
        self.waiters.lock().push_back(thread::current());
        drop(guard);

        // `park` may return for no reason, so the queue has the last word. A notify between the
        // test and the `park` leaves a token, and the `park` returns at once.
        while self.is_waiting() {
            thread::park();
        }
        mutex.lock()
    }

    /// Wakes the thread that has waited longest, if there is one.
    pub fn notify_one(&self) {
        // Let go of the spinlock first: waking is a system call.
        let first = self.waiters.lock().pop_front();
        if let Some(waiter) = first {
            waiter.unpark();
        }
    }

    /// Wakes every waiting thread.
    pub fn notify_all(&self) {
        let all = mem::take(&mut *self.waiters.lock());
        for waiter in all {
            waiter.unpark();
        }
    }

    fn is_waiting(&self) -> bool {
        let me = thread::current().id();
        self.waiters.lock().iter().rev().any(|waiter| waiter.id() == me)
    }
}

impl Default for Condvar {
    fn default() -> Self {
        Self::new()
    }
}
