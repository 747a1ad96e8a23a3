//! Two ways to hold several locks without deadlock: take them in one order, or all at once.
//!
//! # Promises
//!
//! These add to "What every part promises" in `chapters/reference.md`. For example, guards may be
//! forgotten.
//!
//! [`Table`], for any number of seats from two up:
//!
//! - It never deadlocks, and neighbours never eat together. A lawyer sees all that earlier users
//!   of the two forks wrote.
//! - Whenever no two of the lawyers in `dine` are neighbours, all of them eat at the same time.
//! - A panic during a meal puts both forks back.
//!
//! [`lock_both`] and [`lock_all`]:
//!
//! - They never deadlock, whatever order other callers name the mutexes in, even against code that
//!   takes them one by one in an order of its own.
//! - While a mutex is held by another thread, the caller sleeps within 1,000 polls, and holds none
//!   of the mutexes while it sleeps. Waiting in `Mutex::lock` is sleeping.
//! - Given one mutex twice, they panic with a message that contains `same mutex`, and leave every
//!   mutex free.
//!
//! You may use `crate::sys`, `crate::spinlock`, `crate::mutex`, `crate::condvar`, and whatever in
//! `std` does not synchronize. The checks supply their own, so this part does not depend on yours.

// Remove this once no `todo!()` is left.
#![allow(unused_variables)]

use std::marker::PhantomData;

use crate::mutex::{Mutex, MutexGuard};

/// A round table of lawyers, with one fork between each two.
///
/// It must be `Send` and `Sync` exactly when `F` is `Send`.
pub struct Table<F> {
    // Replace this with your fields.
    placeholder: PhantomData<fn() -> F>,
}

impl<F> Table<F> {
    /// Lays a table with as many seats as `forks`. You may assume that there are at least two.
    pub fn new(forks: Vec<F>) -> Self {
        todo!("deadlock: Table::new")
    }

    /// Waits for the two forks beside `seat`, and calls `meal` with the left and the right one.
    ///
    /// The left fork is number `seat`. The right one is the next, or fork 0 for the last seat. You
    /// may assume that the seat exists, and that one thread uses it at a time.
    pub fn dine<R>(&self, seat: usize, meal: impl FnOnce(&mut F, &mut F) -> R) -> R {
        todo!("deadlock: dine")
    }
}

/// Takes both mutexes, and returns their guards in the order given.
pub fn lock_both<'a, A, B>(
    a: &'a Mutex<A>,
    b: &'a Mutex<B>,
) -> (MutexGuard<'a, A>, MutexGuard<'a, B>) {
    todo!("deadlock: lock_both")
}

/// Takes all the mutexes, however many or few, and returns their guards in the order given.
pub fn lock_all<'a, T>(mutexes: &[&'a Mutex<T>]) -> Vec<MutexGuard<'a, T>> {
    todo!("deadlock: lock_all")
}
