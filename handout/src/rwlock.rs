//! A readers-writer lock that starves nobody.
//!
//! # Promises
//!
//! These add to "What every part promises" in `chapters/reference.md`. For example, a full count of
//! readers lets no writer in.
//!
//! - Readers share the lock, and a writer is alone. A holder sees all that earlier writers wrote.
//! - A waiter sleeps within 1,000 polls.
//! - Once a thread sleeps waiting for the holder, only a bounded number of later arrivals of the
//!   other kind enter first, even if the sleeper, once woken, runs only when no other thread can.
//!   Writers may overtake writers.
//! - A `try_` call never waits for the holder, though it may wait briefly for an inner lock.
//! - A panic in a critical section releases the lock. There is no poisoning, and no re-entry even
//!   for readers.
//!
//! You may use `crate::sys`, `crate::spinlock`, `crate::mutex`, `crate::condvar`, and whatever in
//! `std` does not synchronize. The checks supply their own three, so this part does not depend on
//! yours. Rely only on what those parts promise: a mutex may barge, and a condition variable may
//! wake any waiter, or wake one for no reason.

// Remove this once no `todo!()` is left.
#![allow(unused_variables)]

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

/// A lock for many readers or one writer.
pub struct RwLock<T> {
    // Replace this with your fields.
    placeholder: PhantomData<fn() -> T>,
}

// Yours to write: `RwLock<T>` must be `Send` exactly when `T` is `Send`, and `Sync` exactly when
// `T` is both. See what your fields give you, and add any `unsafe impl` with the reason why it is
// sound.

impl<T> RwLock<T> {
    /// Makes a free lock around `value`.
    pub fn new(value: T) -> Self {
        todo!("rwlock: new")
    }

    /// Takes the lock for reading, beside any other readers.
    pub fn read(&self) -> ReadGuard<'_, T> {
        todo!("rwlock: read")
    }

    /// Takes the lock for writing, alone.
    pub fn write(&self) -> WriteGuard<'_, T> {
        todo!("rwlock: write")
    }

    /// Takes the lock for reading, if that needs no waiting.
    ///
    /// If every other use of the lock happened before this call, it must succeed when the lock is
    /// free, and when only readers hold it and no writer waits.
    pub fn try_read(&self) -> Option<ReadGuard<'_, T>> {
        todo!("rwlock: try_read")
    }

    /// Takes the lock for writing, if that needs no waiting.
    ///
    /// It must succeed on a free lock if every other use of the lock happened before this call.
    pub fn try_write(&self) -> Option<WriteGuard<'_, T>> {
        todo!("rwlock: try_write")
    }

    /// The value, for the lock's only user.
    pub fn get_mut(&mut self) -> &mut T {
        todo!("rwlock: get_mut")
    }

    /// Unwraps the value.
    pub fn into_inner(self) -> T {
        todo!("rwlock: into_inner")
    }
}

impl<T: Default> Default for RwLock<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

/// Shared access to the value of an [`RwLock`]. Dropping it unlocks.
///
/// It need not be `Send` or `Sync`, and must not be for a `T` that makes it unsound.
#[must_use = "dropping the guard unlocks at once"]
pub struct ReadGuard<'a, T> {
    // Replace this with your fields.
    placeholder: PhantomData<&'a T>,
}

impl<T> Deref for ReadGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        todo!("rwlock: ReadGuard::deref")
    }
}

impl<T> Drop for ReadGuard<'_, T> {
    fn drop(&mut self) {
        // TODO: unlock. (Left empty, because a panic here during another panic aborts.)
    }
}

/// Exclusive access to the value of an [`RwLock`]. Dropping it unlocks.
///
/// It need not be `Send` or `Sync`, and must not be for a `T` that makes it unsound.
#[must_use = "dropping the guard unlocks at once"]
pub struct WriteGuard<'a, T> {
    // Replace this with your fields.
    placeholder: PhantomData<&'a T>,
}

impl<T> Deref for WriteGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        todo!("rwlock: WriteGuard::deref")
    }
}

impl<T> DerefMut for WriteGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        todo!("rwlock: WriteGuard::deref_mut")
    }
}

impl<T> Drop for WriteGuard<'_, T> {
    fn drop(&mut self) {
        // TODO: unlock. (Left empty, because a panic here during another panic aborts.)
    }
}
