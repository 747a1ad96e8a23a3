//! An impostor: a ticket lock keeps the order, but every hand-off disturbs every waiter.

use crate::sys::atomic::{AtomicUsize, Ordering};
use crate::sys::cell::UnsafeCell;
use crate::sys::hint;

/// Runs its closure when dropped, so also on a panic.
struct Finally<F: FnMut()>(F);

impl<F: FnMut()> Drop for Finally<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}

pub struct McsLock<T> {
    next: AtomicUsize,
    serving: AtomicUsize,
    value: UnsafeCell<T>,
}

// SAFETY: the lock lends the value to one thread at a time.
unsafe impl<T: Send> Sync for McsLock<T> {}

impl<T> McsLock<T> {
    pub fn new(value: T) -> Self {
        Self {
            next: AtomicUsize::new(0),
            serving: AtomicUsize::new(0),
            value: UnsafeCell::new(value),
        }
    }

    pub fn with_lock<R>(&self, section: impl FnOnce(&mut T) -> R) -> R {
        let ticket = self.next.fetch_add(1, Ordering::Relaxed);
        while self.serving.load(Ordering::Acquire) != ticket {
            hint::spin_loop();
        }
        self.hold(section)
    }

    pub fn try_with_lock<R>(&self, section: impl FnOnce(&mut T) -> R) -> Option<R> {
        let now = self.serving.load(Ordering::Acquire);
        self.next
            .compare_exchange(now, now.wrapping_add(1), Ordering::Relaxed, Ordering::Relaxed)
            .ok()?;
        Some(self.hold(section))
    }

    fn hold<R>(&self, section: impl FnOnce(&mut T) -> R) -> R {
        let _release = Finally(|| self.release());
        // SAFETY: the caller has taken the lock.
        self.value.with_mut(|value| section(unsafe { &mut *value }))
    }

    fn release(&self) {
        self.serving.fetch_add(1, Ordering::Release);
    }

    pub fn get_mut(&mut self) -> &mut T {
        self.value.get_mut()
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}
