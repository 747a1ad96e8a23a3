//! Whoever raises a count from zero holds the lock; everyone else takes their claim back.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use crate::sys::atomic::{AtomicUsize, Ordering};
use crate::sys::cell::UnsafeCell;
use crate::sys::hint;

pub struct SpinLock<T> {
    claims: AtomicUsize,
    value: UnsafeCell<T>,
}

// SAFETY: the lock lends the value to one thread at a time.
unsafe impl<T: Send> Sync for SpinLock<T> {}

impl<T> SpinLock<T> {
    pub fn new(value: T) -> Self {
        Self { claims: AtomicUsize::new(0), value: UnsafeCell::new(value) }
    }

    pub fn lock(&self) -> SpinLockGuard<'_, T> {
        loop {
            if let Some(guard) = self.try_lock() {
                return guard;
            }
            hint::spin_loop();
        }
    }

    pub fn try_lock(&self) -> Option<SpinLockGuard<'_, T>> {
        // Without this look, failed claims could keep the count above zero for ever.
        if self.claims.load(Ordering::Relaxed) != 0 {
            return None;
        }
        if self.claims.fetch_add(1, Ordering::Acquire) == 0 {
            return Some(self.guard());
        }
        // A read-modify-write passes on the last holder's Release.
        self.claims.fetch_sub(1, Ordering::Relaxed);
        None
    }

    fn guard(&self) -> SpinLockGuard<'_, T> {
        SpinLockGuard { lock: self, lends: PhantomData }
    }

    pub fn get_mut(&mut self) -> &mut T {
        self.value.get_mut()
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}

pub struct SpinLockGuard<'a, T> {
    lock: &'a SpinLock<T>,
    lends: PhantomData<&'a mut T>,
}

impl<T> Deref for SpinLockGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: no other thread writes while this guard lives.
        self.lock.value.with(|value| unsafe { &*value })
    }
}

impl<T> DerefMut for SpinLockGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this is the only guard.
        self.lock.value.with_mut(|value| unsafe { &mut *value })
    }
}

impl<T> Drop for SpinLockGuard<'_, T> {
    fn drop(&mut self) {
        self.lock.claims.fetch_sub(1, Ordering::Release);
    }
}
