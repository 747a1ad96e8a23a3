//! A mutex with priority inheritance: its holder runs as urgently as its most urgent waiter.
//!
//! # Promises
//!
//! These add to "What every part promises" in `chapters/reference.md`. For example, a guard may be
//! forgotten, and its mutex then dropped.
//!
//! - One thread holds the mutex at a time, and it sees all that earlier holders wrote.
//! - A waiter sleeps, with `thread::park` or `futex::wait`, within 1,000 polls. Both may return for
//!   no reason. No wake-up is lost.
//! - A panic in a critical section releases the mutex. There is no poisoning and no re-entry.
//! - Once every thread has got as far as it can, each runs at the greatest of its own priority and
//!   the priorities of those that wait for any mutex that it holds. Those priorities may be
//!   inherited too, along a chain of any length, and mutexes may be released in any order.
//! - While a thread is in `lock` or is unlocking, and the holders in its way can run, no less urgent
//!   bystander runs. That is so at whatever step those holders were preempted.
//! - Of the threads that sleep waiting for the mutex, a most urgent one gets it next. Inherited
//!   priority counts, and ties may go either way.
//!
//! You may assume that a thread sets its own priority before it first uses a mutex, that nothing
//! else sets boosts, that the thread that locked unlocks, and that callers do not deadlock.
//!
//! `crate::sys::scheduler` has the priorities, and a lock whose holder is not preempted. On real
//! threads priorities are bookkeeping only: the operating system never hears of them.
//!
//! You may use `crate::sys`, `crate::spinlock`, `crate::mutex`, `crate::condvar`, and whatever in
//! `std` does not synchronize. The checks supply their own, which know nothing of priorities.

// Remove this once no `todo!()` is left.
#![allow(unused_variables)]

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

/// A lock whose waiters sleep, and lend their priority to its holder.
pub struct PiMutex<T> {
    // Replace this with your fields.
    placeholder: PhantomData<fn() -> T>,
}

// Yours to write: `PiMutex<T>` must be `Send` and `Sync` exactly when `T` is `Send`. See what your
// fields give you, and add any `unsafe impl` with the reason why it is sound.

impl<T> PiMutex<T> {
    /// Makes a free mutex around `value`.
    pub fn new(value: T) -> Self {
        todo!("priority: new")
    }

    /// Takes the mutex, sleeping until it is free. Meanwhile the holder inherits our priority.
    ///
    /// The caller sees everything that earlier holders wrote.
    pub fn lock(&self) -> PiMutexGuard<'_, T> {
        todo!("priority: lock")
    }

    /// Takes the mutex if it is free. A call that fails lends no priority.
    ///
    /// Never waits for the holder, though it may wait briefly for an inner lock. It must succeed on
    /// a free mutex if every other use of the mutex happened before this call.
    pub fn try_lock(&self) -> Option<PiMutexGuard<'_, T>> {
        todo!("priority: try_lock")
    }

    /// The value, for the mutex's only user.
    pub fn get_mut(&mut self) -> &mut T {
        todo!("priority: get_mut")
    }

    /// Unwraps the value.
    pub fn into_inner(self) -> T {
        todo!("priority: into_inner")
    }
}

/// Access to the value of a held [`PiMutex`]. Dropping it unlocks.
///
/// It need not be `Send` or `Sync`, and must not be for a `T` that makes it unsound.
#[must_use = "dropping the guard unlocks at once"]
pub struct PiMutexGuard<'a, T> {
    // Replace this with your fields.
    placeholder: PhantomData<&'a T>,
}

impl<T> Deref for PiMutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        todo!("priority: PiMutexGuard::deref")
    }
}

impl<T> DerefMut for PiMutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        todo!("priority: PiMutexGuard::deref_mut")
    }
}

impl<T> Drop for PiMutexGuard<'_, T> {
    fn drop(&mut self) {
        // TODO: unlock. (Left empty, because a panic here during another panic aborts.)
    }
}
