//! Each waiter takes a ticket, and a notify calls the oldest ticket or all of them.

use crate::mutex::MutexGuard;
use crate::sys::atomic::{AtomicU32, Ordering};
use crate::sys::futex;

fn precedes(a: u32, b: u32) -> bool {
    b.wrapping_sub(a).cast_signed() > 0
}

#[derive(Default)]
pub struct Condvar {
    issued: AtomicU32,
    /// Every ticket before this one may leave.
    called: AtomicU32,
}

impl Condvar {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn wait<'a, T>(&self, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
        let mutex = MutexGuard::mutex(&guard);
        let ticket = self.issued.fetch_add(1, Ordering::Relaxed);
        drop(guard);
        loop {
            let called = self.called.load(Ordering::Relaxed);
            if precedes(ticket, called) {
                break;
            }
            futex::wait(&self.called, called);
        }
        mutex.lock()
    }

    pub fn notify_one(&self) {
        self.call(|called, _| called.wrapping_add(1));
    }

    pub fn notify_all(&self) {
        self.call(|_, issued| issued);
    }

    fn call(&self, up_to: impl Fn(u32, u32) -> u32) {
        let issued = self.issued.load(Ordering::Relaxed);
        let advance = |called| precedes(called, issued).then(|| up_to(called, issued));
        if self.called.fetch_update(Ordering::Relaxed, Ordering::Relaxed, advance).is_ok() {
            futex::wake_all(&self.called);
        }
    }
}
