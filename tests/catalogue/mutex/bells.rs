//! A fair mutex. Waiters draw tickets, and sleep on one of a ring of futex words.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use crate::sys::atomic::Ordering::SeqCst;
use crate::sys::atomic::{AtomicU32, AtomicU64};
use crate::sys::cell::UnsafeCell;
use crate::sys::futex;

const BELLS: usize = 16;

struct Raw {
    next: AtomicU64,
    serving: AtomicU64,
    bells: [AtomicU32; BELLS],
}

impl Raw {
    fn new() -> Self {
        Self {
            next: AtomicU64::new(0),
            serving: AtomicU64::new(0),
            bells: std::array::from_fn(|_| AtomicU32::new(0)),
        }
    }

    fn bell(&self, ticket: u64) -> &AtomicU32 {
        &self.bells[(ticket % BELLS as u64) as usize]
    }

    fn try_lock(&self) -> bool {
        let shown = self.serving.load(SeqCst);
        self.next.compare_exchange(shown, shown + 1, SeqCst, SeqCst).is_ok()
    }

    fn lock(&self) {
        let mine = self.next.fetch_add(1, SeqCst);
        let bell = self.bell(mine);
        loop {
            let rings = bell.load(SeqCst);
            if self.serving.load(SeqCst) == mine {
                return;
            }
            futex::wait(bell, rings);
        }
    }

    fn unlock(&self) {
        let turn = self.serving.fetch_add(1, SeqCst) + 1;
        if self.next.load(SeqCst) != turn {
            let bell = self.bell(turn);
            bell.fetch_add(1, SeqCst);
            futex::wake_all(bell);
        }
    }
}

pub struct Mutex<T> {
    raw: Raw,
    value: UnsafeCell<T>,
}

// SAFETY: the lock owns its value, and lends it only as `Raw` allows.
unsafe impl<T: Send> Send for Mutex<T> {}
// SAFETY: the lock lends the value to one thread at a time.
unsafe impl<T: Send> Sync for Mutex<T> {}

impl<T> Mutex<T> {
    pub fn new(value: T) -> Self {
        Self { raw: Raw::new(), value: UnsafeCell::new(value) }
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.raw.lock();
        MutexGuard { lock: self, lends: PhantomData }
    }

    pub fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        self.raw.try_lock().then(|| MutexGuard { lock: self, lends: PhantomData })
    }

    pub fn get_mut(&mut self) -> &mut T {
        self.value.get_mut()
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}

impl<T: Default> Default for Mutex<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

#[must_use = "dropping the guard unlocks at once"]
pub struct MutexGuard<'a, T> {
    lock: &'a Mutex<T>,
    lends: PhantomData<&'a mut T>,
}

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: while this guard lives, no other thread writes the value.
        self.lock.value.with(|value| unsafe { &*value })
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: while this guard lives, no other thread uses the value.
        self.lock.value.with_mut(|value| unsafe { &mut *value })
    }
}

impl<T> Drop for MutexGuard<'_, T> {
    fn drop(&mut self) {
        self.lock.raw.unlock();
    }
}

impl<'a, T> MutexGuard<'a, T> {
    pub fn mutex(guard: &Self) -> &'a Mutex<T> {
        guard.lock
    }
}
