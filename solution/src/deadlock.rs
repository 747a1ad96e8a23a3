//! Two ways to hold several locks without deadlock.
//!
//! A deadlock needs a cycle of threads, each of which holds one lock while it waits for another.
//! The table rules out the cycle: every lawyer takes the lower-numbered fork first. `lock_both` and
//! `lock_all` cannot impose an order on other code, so they rule out the holding: they wait for one
//! mutex with empty hands, and only *try* the rest.
//!
//! After a failed try they wait for the mutex that was in the way. Waiting for the same one as
//! before would succeed at once, and the loop would burn a core for as long as the other is held.

use std::ptr;

use crate::mutex::{Mutex, MutexGuard};

/// A round table of lawyers, with one fork between each two.
pub struct Table<F> {
    forks: Vec<Mutex<F>>,
}

impl<F> Table<F> {
    /// Lays a table with as many seats as `forks`.
    ///
    /// # Panics
    ///
    /// If there are fewer than two.
    pub fn new(forks: Vec<F>) -> Self {
        assert!(forks.len() >= 2, "a table needs at least two forks");
        Self { forks: forks.into_iter().map(Mutex::new).collect() }
    }

    /// Waits for the two forks beside `seat`, and calls `meal` with the left and the right one.
    ///
    /// # Panics
    ///
    /// If there is no such seat.
    pub fn dine<R>(&self, seat: usize, meal: impl FnOnce(&mut F, &mut F) -> R) -> R {
        assert!(seat < self.forks.len(), "the table has no seat {seat}");
        let (mut left, mut right);
        if let Some(next) = self.forks.get(seat + 1) {
            left = self.forks[seat].lock();
            right = next.lock();
        } else {
            // The last lawyer's right fork is fork 0, the lowest of all.
            right = self.forks[0].lock();
            left = self.forks[seat].lock();
        }
        meal(&mut left, &mut right)
    }
}

/// Takes both mutexes, and returns their guards in the order given.
///
/// # Panics
///
/// If they are the same mutex.
pub fn lock_both<'a, A, B>(
    a: &'a Mutex<A>,
    b: &'a Mutex<B>,
) -> (MutexGuard<'a, A>, MutexGuard<'a, B>) {
    assert!(!ptr::addr_eq(a, b), "`lock_both` was given the same mutex twice");
    loop {
        if let Some(guards) = lock_then_try(a, b) {
            return guards;
        }
        if let Some((b, a)) = lock_then_try(b, a) {
            return (a, b);
        }
    }
}

/// Waits for `first` and tries `second`. Returns holding both or neither.
fn lock_then_try<'a, A, B>(
    first: &'a Mutex<A>,
    second: &'a Mutex<B>,
) -> Option<(MutexGuard<'a, A>, MutexGuard<'a, B>)> {
    Some((first.lock(), second.try_lock()?))
}

/// Takes all the mutexes, and returns their guards in the order given.
///
/// # Panics
///
/// If any two are the same mutex.
pub fn lock_all<'a, T>(mutexes: &[&'a Mutex<T>]) -> Vec<MutexGuard<'a, T>> {
    assert!(are_distinct(mutexes), "`lock_all` was given the same mutex twice");
    let mut guards = Vec::with_capacity(mutexes.len());
    // The mutex to wait for. The others are tried from there on, round to the one before it.
    let mut first = 0;
    while guards.len() < mutexes.len() {
        let next = (first + guards.len()) % mutexes.len();
        if guards.is_empty() {
            guards.push(mutexes[next].lock());
        } else if let Some(guard) = mutexes[next].try_lock() {
            guards.push(guard);
        } else {
            guards.clear();
            first = next;
        }
    }
    guards.rotate_right(first);
    guards
}

fn are_distinct<T>(mutexes: &[&Mutex<T>]) -> bool {
    let mut addresses: Vec<_> = mutexes.iter().map(|&mutex| ptr::from_ref(mutex)).collect();
    addresses.sort_unstable();
    addresses.windows(2).all(|pair| pair[0] != pair[1])
}
