//! Each thread sleeps on a futex word of its own, which it reuses. The newest waiter goes first.

use crate::mutex::{Mutex, MutexGuard};
use crate::sys::atomic::{AtomicU32, Ordering};
use crate::sys::{Arc, futex};

const SILENT: u32 = 0;
const RUNG: u32 = 1;

crate::sys::thread_local! {
    static BELL: Arc<AtomicU32> = Arc::new(AtomicU32::new(SILENT));
}

/// The wake may come late, during the thread's next wait, which then sleeps again.
fn ring(bell: Arc<AtomicU32>) {
    bell.store(RUNG, Ordering::Release);
    futex::wake_one(Arc::as_ptr(&bell));
}

pub struct Condvar {
    bells: Mutex<Vec<Arc<AtomicU32>>>,
}

impl Condvar {
    pub fn new() -> Self {
        Self { bells: Mutex::new(Vec::new()) }
    }

    pub fn wait<'a, T>(&self, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
        let mutex = MutexGuard::mutex(&guard);
        let bell = BELL.with(Arc::clone);
        bell.store(SILENT, Ordering::Relaxed);
        self.bells.lock().push(Arc::clone(&bell));
        drop(guard);
        while bell.load(Ordering::Acquire) == SILENT {
            futex::wait(&bell, SILENT);
        }
        mutex.lock()
    }

    pub fn notify_one(&self) {
        if let Some(bell) = self.bells.lock().pop() {
            ring(bell);
        }
    }

    pub fn notify_all(&self) {
        self.bells.lock().drain(..).for_each(ring);
    }
}
