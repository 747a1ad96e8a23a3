//! A test-and-test-and-set lock.
//!
//! Whoever changes `held` from false to true owns the value until it stores false. A test-and-set
//! is a write even when it fails, and takes the cache line from every other core. So a waiter only
//! reads, from its own copy of the line, and tries again once the lock looks free.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use crate::sys::atomic::AtomicBool;
use crate::sys::atomic::Ordering::{Acquire, Relaxed, Release};
use crate::sys::cell::UnsafeCell;
use crate::sys::{hint, thread};

/// After this many polls, a waiter suspects that the holder needs its core.
const POLLS_BEFORE_YIELDING: u32 = 100;

/// A lock whose waiters spin.
pub struct SpinLock<T> {
    /// True while a guard exists.
    held: AtomicBool,
    value: UnsafeCell<T>,
}

// SAFETY: the lock lends the value to one thread at a time, so `T` need only be `Send`.
unsafe impl<T: Send> Sync for SpinLock<T> {}

impl<T> SpinLock<T> {
    /// Makes a free lock around `value`.
    pub fn new(value: T) -> Self {
        Self { held: AtomicBool::new(false), value: UnsafeCell::new(value) }
    }

    /// Takes the lock, spinning until it is free.
    #[inline]
    pub fn lock(&self) -> SpinLockGuard<'_, T> {
        if !self.try_acquire() {
            self.lock_contended();
        }
        SpinLockGuard { lock: self, lends: PhantomData }
    }

    /// Takes the lock if it is free.
    #[inline]
    pub fn try_lock(&self) -> Option<SpinLockGuard<'_, T>> {
        // The guard is built only on success: dropping a spare one would unlock.
        self.try_acquire().then(|| SpinLockGuard { lock: self, lends: PhantomData })
    }

    /// The value, for the lock's only user.
    pub fn get_mut(&mut self) -> &mut T {
        self.value.get_mut()
    }

    /// Unwraps the value.
    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }

    #[inline]
    fn try_acquire(&self) -> bool {
        // Acquire: pairs with the Release in the guard's `drop`, so we see earlier holders' writes.
        !self.held.swap(true, Acquire)
    }

    #[cold]
    fn lock_contended(&self) {
        let mut polls = 0;
        // The load is only a hint. The swap decides, and does the ordering.
        while self.held.load(Relaxed) || !self.try_acquire() {
            if polls < POLLS_BEFORE_YIELDING {
                polls += 1;
                hint::spin_loop();
            } else {
                thread::yield_now();
            }
        }
    }
}

impl<T: Default> Default for SpinLock<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

/// Access to the value of a held [`SpinLock`]. Dropping it unlocks.
#[must_use = "dropping the guard unlocks at once"]
pub struct SpinLockGuard<'a, T> {
    lock: &'a SpinLock<T>,
    /// Sharing the guard shares the value, so the guard may be `Sync` only if `T` is.
    lends: PhantomData<&'a mut T>,
}

impl<T> Deref for SpinLockGuard<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: this is the only guard, and the reference cannot outlive it.
        self.lock.value.with(|value| unsafe { &*value })
    }
}

impl<T> DerefMut for SpinLockGuard<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this is the only guard, and the reference borrows it exclusively.
        self.lock.value.with_mut(|value| unsafe { &mut *value })
    }
}

impl<T> Drop for SpinLockGuard<'_, T> {
    #[inline]
    fn drop(&mut self) {
        // Release: pairs with the Acquire in `try_acquire`, so the next holder sees our writes.
        self.lock.held.store(false, Release);
    }
}
