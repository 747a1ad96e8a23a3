//! A futex word beside a count of waiters. Each side writes one and then reads the other, so both
//! need `SeqCst`.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use crate::sys::atomic::{AtomicU32, AtomicUsize, Ordering};
use crate::sys::cell::UnsafeCell;
use crate::sys::futex;

pub struct Mutex<T> {
    held: AtomicU32,
    waiters: AtomicUsize,
    value: UnsafeCell<T>,
}

// SAFETY: the lock lends the value to one thread at a time.
unsafe impl<T: Send> Sync for Mutex<T> {}

impl<T> Mutex<T> {
    pub fn new(value: T) -> Self {
        Self {
            held: AtomicU32::new(0),
            waiters: AtomicUsize::new(0),
            value: UnsafeCell::new(value),
        }
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.try_lock().unwrap_or_else(|| {
            self.waiters.fetch_add(1, Ordering::SeqCst);
            while self.held.swap(1, Ordering::SeqCst) == 1 {
                futex::wait(&self.held, 1);
            }
            self.waiters.fetch_sub(1, Ordering::Relaxed);
            self.guard()
        })
    }

    pub fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        (self.held.swap(1, Ordering::Acquire) == 0).then(|| self.guard())
    }

    fn guard(&self) -> MutexGuard<'_, T> {
        MutexGuard { lock: self, lends: PhantomData }
    }

    pub fn get_mut(&mut self) -> &mut T {
        self.value.get_mut()
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}

pub struct MutexGuard<'a, T> {
    lock: &'a Mutex<T>,
    lends: PhantomData<&'a mut T>,
}

impl<'a, T> MutexGuard<'a, T> {
    pub fn mutex(guard: &Self) -> &'a Mutex<T> {
        guard.lock
    }
}

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: no other thread writes while this guard lives.
        self.lock.value.with(|value| unsafe { &*value })
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this is the only guard.
        self.lock.value.with_mut(|value| unsafe { &mut *value })
    }
}

impl<T> Drop for MutexGuard<'_, T> {
    fn drop(&mut self) {
        self.lock.held.store(0, Ordering::SeqCst);
        if self.lock.waiters.load(Ordering::SeqCst) > 0 {
            futex::wake_one(&self.lock.held);
        }
    }
}
