//! A non-blocking queue, after Michael and Scott.
//!
//! # Promises
//!
//! These add to "What every part promises" in `chapters/reference.md`. For example, a value's
//! destructor may panic.
//!
//! - It is unbounded, first-in first-out and linearizable: each call seems to take effect at one
//!   instant while it runs. That includes a `pop` that finds the queue empty.
//! - It is lock-free: with one thread stopped at any step, the others finish, and under any
//!   schedule some call returns. An allocation or an `Arena::push` counts as one step.
//! - There is no data race and no use of freed memory. Every value is dropped exactly once, also
//!   when the queue drops with values in it, and nothing leaks.
//! - *Cost:* while no thread is stopped, live memory stays within a constant factor of the greatest
//!   length reached, plus 1 MiB.
//!
//! Counted pointers with a free list, hazard pointers and epochs are all right. For the first,
//! `sys::Arena` gives nodes 32-bit addresses.
//!
//! You may use `crate::sys`, and whatever in `std` does not synchronize.

// Remove this once no `todo!()` is left.
#![allow(unused_variables)]

use std::marker::PhantomData;

/// An unbounded, lock-free, first-in first-out queue.
pub struct Queue<T> {
    // Replace this with your fields.
    placeholder: PhantomData<fn() -> T>,
}

// Yours to write: `Queue<T>` must be `Send` and `Sync` exactly when `T` is `Send`. See what your
// fields give you, and add any `unsafe impl` with the reason why it is sound.

impl<T> Queue<T> {
    /// Makes an empty queue.
    pub fn new() -> Self {
        todo!("queue: new")
    }

    /// Adds `value` at the back.
    ///
    /// The thread that pops it sees everything that the caller wrote before.
    pub fn push(&self, value: T) {
        todo!("queue: push")
    }

    /// Takes the value at the front, or returns `None` if the queue is empty.
    pub fn pop(&self) -> Option<T> {
        todo!("queue: pop")
    }
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self::new()
    }
}
