//! An MCS lock: first come, first served, and no slower with many waiters than with few.
//!
//! # Promises
//!
//! These add to "What every part promises" in `chapters/reference.md`. For example, calls on
//! different locks may nest.
//!
//! - One thread holds the lock at a time, and it sees all that earlier holders wrote.
//! - Threads enter in the order in which they began to wait. A thread is waiting once it sleeps,
//!   or spins without writing.
//! - A panic in a critical section releases the lock. There is no poisoning and no re-entry.
//! - No memory leaks, and none is used after it is freed. That goes for stack frames too.
//! - *Cost:* the cache-line transfers for one hand-off do not grow with the number of waiters.
//!
//! You may use `crate::sys`, and whatever in `std` does not synchronize.

// Remove this once no `todo!()` is left.
#![allow(unused_variables)]

use std::marker::PhantomData;

/// A first-come, first-served lock that scales to many waiters.
pub struct McsLock<T> {
    // Replace this with your fields.
    placeholder: PhantomData<fn() -> T>,
}

// Yours to write: `McsLock<T>` must be `Send` and `Sync` exactly when `T` is `Send`. See what your
// fields give you, and add any `unsafe impl` with the reason why it is sound.

impl<T> McsLock<T> {
    /// Makes a free lock around `value`.
    pub fn new(value: T) -> Self {
        todo!("mcs: new")
    }

    /// Waits its turn, then runs `f` holding the lock.
    ///
    /// The lock is released when `f` returns or panics.
    pub fn with_lock<R>(&self, f: impl FnOnce(&mut T) -> R) -> R {
        todo!("mcs: with_lock")
    }

    /// Runs `f` holding the lock, if the lock is free.
    ///
    /// Never waits for the holder. It must succeed on a free lock if every other use of the lock
    /// happened before this call.
    pub fn try_with_lock<R>(&self, f: impl FnOnce(&mut T) -> R) -> Option<R> {
        todo!("mcs: try_with_lock")
    }

    /// The value, for the lock's only user.
    pub fn get_mut(&mut self) -> &mut T {
        todo!("mcs: get_mut")
    }

    /// Unwraps the value.
    pub fn into_inner(self) -> T {
        todo!("mcs: into_inner")
    }
}

impl<T: Default> Default for McsLock<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}
