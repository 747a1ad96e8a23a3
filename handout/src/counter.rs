//! A non-blocking integer: the warm-up.
//!
//! # Promises
//!
//! These add to "What every part promises" in `chapters/reference.md`. For example, two counters
//! share nothing.
//!
//! - Each addition takes effect at one instant, so no update is lost. `get` and a refusal may go
//!   by an old count, but not by one older than the thread has already seen.
//! - `add_up_to` never takes the count past its limit, not even for a moment, and refuses only if
//!   the amount does not fit.
//! - It is lock-free: with one thread stopped at any step, the others finish, and however the
//!   threads take turns, some call returns.
//!
//! The counter need not order any other memory.
//!
//! You may use `crate::sys`, and whatever in `std` does not synchronize.

// Remove this once no `todo!()` is left.
#![allow(unused_variables)]

use std::marker::PhantomData;

/// An integer that many threads can add to at once. It must be `Send` and `Sync`, which let
/// threads share it. A struct of atomics is both.
pub struct Counter {
    // Replace this with your fields.
    placeholder: PhantomData<()>,
}

impl Counter {
    /// Makes a counter that starts at `count`.
    pub fn new(count: u64) -> Self {
        todo!("counter: new")
    }

    /// The count.
    pub fn get(&self) -> u64 {
        todo!("counter: get")
    }

    /// Adds `amount`, wrapping around at 2⁶⁴, and returns the count from just before.
    pub fn add(&self, amount: u64) -> u64 {
        todo!("counter: add")
    }

    /// Adds `amount` if the true sum is at most `limit`, and returns the count from just before.
    ///
    /// Otherwise it changes nothing and returns `None`. It never wraps around.
    pub fn add_up_to(&self, amount: u64, limit: u64) -> Option<u64> {
        todo!("counter: add_up_to")
    }
}
