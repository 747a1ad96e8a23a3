//! A ticket lock whose waiters sleep. A wake picks any sleeper, so unlock wakes them all.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use crate::sys::atomic::{AtomicU32, Ordering};
use crate::sys::cell::UnsafeCell;
use crate::sys::futex;

pub struct Mutex<T> {
    next: AtomicU32,
    serving: AtomicU32,
    value: UnsafeCell<T>,
}

// SAFETY: the lock lends the value to one thread at a time.
unsafe impl<T: Send> Sync for Mutex<T> {}

impl<T> Mutex<T> {
    pub fn new(value: T) -> Self {
        Self { next: AtomicU32::new(0), serving: AtomicU32::new(0), value: UnsafeCell::new(value) }
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        let ticket = self.next.fetch_add(1, Ordering::SeqCst);
        loop {
            let now = self.serving.load(Ordering::SeqCst);
            if now == ticket {
                return self.guard();
            }
            futex::wait(&self.serving, now);
        }
    }

    pub fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        let now = self.serving.load(Ordering::Acquire);
        let take = |next: u32| (next == now).then(|| next.wrapping_add(1));
        self.next.fetch_update(Ordering::SeqCst, Ordering::Relaxed, take).ok().map(|_| self.guard())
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
        let now = self.lock.serving.fetch_add(1, Ordering::SeqCst).wrapping_add(1);
        if self.lock.next.load(Ordering::SeqCst) != now {
            futex::wake_all(&self.lock.serving);
        }
    }
}
