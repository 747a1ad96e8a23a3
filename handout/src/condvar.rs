//! A condition variable: sleep until the data behind a mutex changes.
//!
//! # Promises
//!
//! These add to "What every part promises" in `chapters/reference.md`. For example, the mutex may
//! be dropped first.
//!
//! - `wait` releases the mutex and starts waiting as one step, so no notify falls in between.
//! - A waiter sleeps, with `thread::park` or `futex::wait`, within 1,000 polls.
//! - A notify works whether or not its caller holds the mutex.
//! - A notify with no waiter is not remembered, and a thread that begins to wait after a notify
//!   cannot take the wake-up of one that waited before.
//!
//! You may assume that one condition variable is used with one mutex.
//!
//! You may use `crate::sys`, `crate::spinlock`, `crate::mutex`, and whatever in `std` does not
//! synchronize. The checks supply locks of their own, so this part does not depend on yours.

// Remove this once no `todo!()` is left.
#![allow(unused_variables)]

use std::marker::PhantomData;

use crate::mutex::MutexGuard;

/// Lets threads sleep until the data behind a mutex changes. It must be `Send` and `Sync`.
pub struct Condvar {
    // Replace this with your fields.
    placeholder: PhantomData<()>,
}

impl Condvar {
    /// Makes a condition variable with no waiters.
    pub fn new() -> Self {
        todo!("condvar: new")
    }

    /// Releases the mutex, sleeps, and returns holding the mutex again.
    ///
    /// It returns only after a notify, or after a spurious wake-up from `sys`.
    pub fn wait<'a, T>(&self, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
        todo!("condvar: wait")
    }

    /// Wakes at least one waiter, if there is any. It may be one that arrived during this call.
    pub fn notify_one(&self) {
        todo!("condvar: notify_one")
    }

    /// Wakes every thread that began to wait before this call.
    pub fn notify_all(&self) {
        todo!("condvar: notify_all")
    }
}

impl Default for Condvar {
    fn default() -> Self {
        Self::new()
    }
}
