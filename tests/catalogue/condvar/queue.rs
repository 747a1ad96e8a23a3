//! A queue of parked threads, each with a flag of its own. It never returns spuriously.

use std::collections::VecDeque;
use std::mem;

use crate::mutex::MutexGuard;
use crate::spinlock::SpinLock;
use crate::sys::atomic::{AtomicBool, Ordering};
use crate::sys::{Arc, thread};

struct Waiter {
    thread: thread::Thread,
    ready: AtomicBool,
}

impl Waiter {
    fn new() -> Arc<Self> {
        Arc::new(Self { thread: thread::current(), ready: AtomicBool::new(false) })
    }

    fn suspend(&self) {
        while !self.ready.load(Ordering::Acquire) {
            thread::park();
        }
    }

    fn make_ready(&self) {
        self.ready.store(true, Ordering::Release);
        self.thread.unpark();
    }
}

struct Waiting(SpinLock<VecDeque<Arc<Waiter>>>);

impl Default for Waiting {
    fn default() -> Self {
        Self(SpinLock::new(VecDeque::new()))
    }
}

#[derive(Default)]
pub struct Condvar {
    waiting: Waiting,
}

impl Condvar {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn wait<'a, T>(&self, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
        let mutex = MutexGuard::mutex(&guard);
        let me = Waiter::new();
        self.waiting.0.lock().push_back(Arc::clone(&me));
        drop(guard);
        me.suspend();
        mutex.lock()
    }

    pub fn notify_one(&self) {
        let first = self.waiting.0.lock().pop_front();
        if let Some(waiter) = first {
            waiter.make_ready();
        }
    }

    pub fn notify_all(&self) {
        let all = mem::take(&mut *self.waiting.0.lock());
        for waiter in all {
            waiter.make_ready();
        }
    }
}
