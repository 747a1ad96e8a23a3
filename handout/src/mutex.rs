//! A mutex: waiters give up their core and sleep.
//!
//! # Promises
//!
//! These add to "What every part promises" in `chapters/reference.md`. For example, a guard may be
//! forgotten.
//!
//! - One thread holds the mutex at a time, and it sees all that earlier holders wrote.
//! - A waiter sleeps, with `thread::park` or `futex::wait`, within 1,000 polls. Both may return for
//!   no reason.
//! - No wake-up is lost. Unlocking may hand the mutex to a waiter, or let a newcomer barge in.
//! - A panic in a critical section releases the mutex. There is no poisoning and no re-entry.
//! - *Cost:* with no contention, locking and unlocking make no call that sleeps or wakes.
//!
//! You may use `crate::sys`, `crate::spinlock`, and whatever in `std` does not synchronize. The
//! checks supply a spinlock of their own, so this part does not depend on yours.

// Remove this once no `todo!()` is left.
#![allow(unused_variables)]

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

/// A lock whose waiters sleep.
pub struct Mutex<T> {
    // Replace this with your fields.
    placeholder: PhantomData<fn() -> T>,
}

// Yours to write: `Mutex<T>` must be `Send` and `Sync` exactly when `T` is `Send`. See what your
// fields give you, and add any `unsafe impl` with the reason why it is sound.

impl<T> Mutex<T> {
    /// Makes a free mutex around `value`.
    pub fn new(value: T) -> Self {
        todo!("mutex: new")
    }

    /// Takes the mutex, sleeping until it is free.
    ///
    /// The caller sees everything that earlier holders wrote.
    pub fn lock(&self) -> MutexGuard<'_, T> {
        todo!("mutex: lock")
    }

    /// Takes the mutex if it is free.
    ///
    /// Never waits for the holder, though it may wait briefly for an inner lock. It must succeed on
    /// a free mutex if every other use of the mutex happened before this call.
    pub fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        todo!("mutex: try_lock")
    }

    /// The value, for the mutex's only user.
    pub fn get_mut(&mut self) -> &mut T {
        todo!("mutex: get_mut")
    }

    /// Unwraps the value.
    pub fn into_inner(self) -> T {
        todo!("mutex: into_inner")
    }
}

impl<T: Default> Default for Mutex<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

/// Access to the value of a held [`Mutex`]. Dropping it unlocks.
///
/// It need not be `Send` or `Sync`, and must not be for a `T` that makes it unsound. Because of
/// [`MutexGuard::mutex`], it may be `Sync` only if `T` is both `Send` and `Sync`.
#[must_use = "dropping the guard unlocks at once"]
pub struct MutexGuard<'a, T> {
    // Replace this with your fields.
    placeholder: PhantomData<&'a T>,
}

impl<'a, T> MutexGuard<'a, T> {
    /// The mutex that `guard` holds, so that a condition variable can take it again.
    pub fn mutex(guard: &Self) -> &'a Mutex<T> {
        todo!("mutex: mutex")
    }
}

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        todo!("mutex: MutexGuard::deref")
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        todo!("mutex: MutexGuard::deref_mut")
    }
}

impl<T> Drop for MutexGuard<'_, T> {
    fn drop(&mut self) {
        // TODO: unlock. (Left empty, because a panic here during another panic aborts.)
    }
}
