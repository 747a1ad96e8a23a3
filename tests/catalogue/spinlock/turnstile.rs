//! Waiters line up at a turnstile, so that only the first of them watches the lock itself.
//! A newcomer may barge past them.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use crate::sys::atomic::{AtomicBool, Ordering};
use crate::sys::cell::UnsafeCell;
use crate::sys::{CachePadded, hint};

fn raise(flag: &AtomicBool, order: Ordering) {
    while flag.fetch_update(order, Ordering::Relaxed, |up| (!up).then_some(true)).is_err() {
        hint::spin_loop();
    }
}

pub struct SpinLock<T> {
    held: CachePadded<AtomicBool>,
    /// Guards no data, so it needs no ordering.
    turnstile: CachePadded<AtomicBool>,
    value: UnsafeCell<T>,
}

// SAFETY: the lock lends the value to one thread at a time.
unsafe impl<T: Send> Sync for SpinLock<T> {}

impl<T> SpinLock<T> {
    pub fn new(value: T) -> Self {
        Self {
            held: CachePadded::new(AtomicBool::default()),
            turnstile: CachePadded::new(AtomicBool::default()),
            value: UnsafeCell::new(value),
        }
    }

    pub fn lock(&self) -> SpinLockGuard<'_, T> {
        self.try_lock().unwrap_or_else(|| {
            raise(&self.turnstile, Ordering::Relaxed);
            raise(&self.held, Ordering::Acquire);
            self.turnstile.store(false, Ordering::Relaxed);
            self.guard()
        })
    }

    pub fn try_lock(&self) -> Option<SpinLockGuard<'_, T>> {
        (!self.held.fetch_or(true, Ordering::Acquire)).then(|| self.guard())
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
        self.lock.held.fetch_and(false, Ordering::Release);
    }
}
