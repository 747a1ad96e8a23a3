//! A list of parked threads. A broadcast wakes them in batches, with the list unlocked.

use std::collections::VecDeque;

use crate::mutex::MutexGuard;
use crate::spinlock::SpinLock;
use crate::sys::Arc;
use crate::sys::atomic::AtomicBool;
use crate::sys::atomic::Ordering::{Acquire, Release};
use crate::sys::thread::{self, Thread};

const BATCH: usize = 32;

/// A parked thread, shared by that thread and whoever wakes it.
struct Waiter {
    thread: Thread,
    go: AtomicBool,
}

impl Waiter {
    fn new() -> Arc<Self> {
        Arc::new(Self { thread: thread::current(), go: AtomicBool::new(false) })
    }

    fn sleep(&self) {
        while !self.go.load(Acquire) {
            thread::park();
        }
    }

    fn wake(&self) {
        self.go.store(true, Release);
        self.thread.unpark();
    }
}

pub struct Condvar {
    waiters: SpinLock<VecDeque<Arc<Waiter>>>,
}

impl Condvar {
    pub fn new() -> Self {
        Self { waiters: SpinLock::new(VecDeque::new()) }
    }

    pub fn wait<'a, T>(&self, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
        let mutex = MutexGuard::mutex(&guard);
        let me = Waiter::new();
        self.waiters.lock().push_back(me.clone());
        drop(guard);
        me.sleep();
        mutex.lock()
    }

    pub fn notify_one(&self) {
        let first = self.waiters.lock().pop_front();
        if let Some(first) = first {
            first.wake();
        }
    }

    pub fn notify_all(&self) {
        let mut waiters = self.waiters.lock();
        // Counted once, so that threads which wait again cannot keep us here.
        let mut owed = waiters.len();
        while owed > 0 && !waiters.is_empty() {
            let present = waiters.len();
            let size = owed.min(present).min(BATCH);
            let batch: Vec<_> = waiters.drain(..size).collect();
            drop(waiters);
            for waiter in batch {
                waiter.wake();
            }
            owed -= size;
            if owed == 0 {
                return;
            }
            waiters = self.waiters.lock();
        }
    }
}

impl Default for Condvar {
    fn default() -> Self {
        Self::new()
    }
}
