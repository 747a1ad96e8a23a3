//! Waiters sleep on a count of notifications. The mutex does all the ordering.

use crate::mutex::MutexGuard;
use crate::sys::atomic::{AtomicU32, Ordering};
use crate::sys::futex;

#[derive(Default)]
pub struct Condvar {
    sequence: AtomicU32,
}

impl Condvar {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn wait<'a, T>(&self, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
        let mutex = MutexGuard::mutex(&guard);
        let seen = self.sequence.load(Ordering::Relaxed);
        drop(guard);
        futex::wait(&self.sequence, seen);
        mutex.lock()
    }

    pub fn notify_one(&self) {
        self.sequence.fetch_add(1, Ordering::Relaxed);
        futex::wake_one(&self.sequence);
    }

    pub fn notify_all(&self) {
        self.sequence.fetch_add(1, Ordering::Relaxed);
        futex::wake_all(&self.sequence);
    }
}
