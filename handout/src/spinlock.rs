//! A spinlock: waiters keep their core and poll.
//!
//! # Promises
//!
//! These add to "What every part promises" in `chapters/reference.md`. For example, a caller may
//! pass a guard to `mem::forget`, so that it is never dropped.
//!
//! - One thread holds the lock at a time, and it sees all that earlier holders wrote.
//! - A waiter may offer its core to other threads, with `thread::yield_now`. It never sleeps, which
//!   means that it never needs another thread to wake it.
//! - If the holder panics, the lock is released and goes on working. A holder must not lock again.
//! - *Cost:* during a long hold, waiters cause under a tenth of the cache-line transfers that plain
//!   test-and-set does.
//!
//! You may use `crate::sys`, and whatever in `std` does not synchronize.

// Remove this once no `todo!()` is left.
#![allow(unused_variables)]

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

/// A lock whose waiters spin.
pub struct SpinLock<T> {
    // Replace this with your fields.
    placeholder: PhantomData<fn() -> T>,
}

// Yours to write: `SpinLock<T>` must be `Send` and `Sync` exactly when `T` is `Send`. See what your
// fields give you, and add any `unsafe impl` with the reason why it is sound.

impl<T> SpinLock<T> {
    /// Makes a free lock around `value`.
    pub fn new(value: T) -> Self {
        todo!("spinlock: new")
    }

    /// Takes the lock, spinning until it is free.
    ///
    /// The caller sees everything that earlier holders wrote.
    pub fn lock(&self) -> SpinLockGuard<'_, T> {
        todo!("spinlock: lock")
    }

    /// Takes the lock if it is free.
    ///
    /// Never waits for the holder. It must succeed on a free lock if every other use of the lock
    /// happened before this call.
    pub fn try_lock(&self) -> Option<SpinLockGuard<'_, T>> {
        todo!("spinlock: try_lock")
    }

    /// The value, for the lock's only user.
    pub fn get_mut(&mut self) -> &mut T {
        todo!("spinlock: get_mut")
    }

    /// Unwraps the value.
    pub fn into_inner(self) -> T {
        todo!("spinlock: into_inner")
    }
}

impl<T: Default> Default for SpinLock<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

/// Access to the value of a held [`SpinLock`]. Dropping it unlocks.
///
/// It need not be `Send` or `Sync`, and must not be for a `T` that makes it unsound.
#[must_use = "dropping the guard unlocks at once"]
pub struct SpinLockGuard<'a, T> {
    // Replace this with your fields.
    placeholder: PhantomData<&'a T>,
}

impl<T> Deref for SpinLockGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        todo!("spinlock: SpinLockGuard::deref")
    }
}

impl<T> DerefMut for SpinLockGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        todo!("spinlock: SpinLockGuard::deref_mut")
    }
}

impl<T> Drop for SpinLockGuard<'_, T> {
    fn drop(&mut self) {
        // TODO: unlock. (Left empty, because a panic here during another panic aborts.)
    }
}
