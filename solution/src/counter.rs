//! A non-blocking integer: one atomic word and a compare-and-swap loop.
//!
//! A thread works out the new count in private, and installs it only if the word still holds the
//! count that it started from. A stopped thread therefore holds nothing that another could need.
//!
//! Every ordering is `Relaxed`: the word publishes no other memory, and all threads agree on the
//! order of the writes to one word, whatever their orderings.

use crate::sys::atomic::AtomicU64;
use crate::sys::atomic::Ordering::Relaxed;

/// An integer that many threads can add to at once.
pub struct Counter {
    count: AtomicU64,
}

impl Counter {
    /// Makes a counter that starts at `count`.
    pub fn new(count: u64) -> Self {
        Self { count: AtomicU64::new(count) }
    }

    /// The count.
    #[inline]
    pub fn get(&self) -> u64 {
        self.count.load(Relaxed)
    }

    /// Adds `amount`, wrapping around at 2⁶⁴, and returns the count from just before.
    #[inline]
    pub fn add(&self, amount: u64) -> u64 {
        // This is `fetch_add`, spelled out.
        let mut seen = self.get();
        while let Err(newer) = self.replace(seen, seen.wrapping_add(amount)) {
            seen = newer;
        }
        seen
    }

    /// Adds `amount` if the true sum is at most `limit`, and returns the count from just before.
    #[inline]
    pub fn add_up_to(&self, amount: u64, limit: u64) -> Option<u64> {
        let mut seen = self.get();
        loop {
            // The test is inside the loop, because it holds only for the count that we replace.
            let sum = seen.checked_add(amount).filter(|&sum| sum <= limit)?;
            match self.replace(seen, sum) {
                Ok(before) => return Some(before),
                Err(newer) => seen = newer,
            }
        }
    }

    /// May fail for no reason, which costs a caller that loops only one more turn.
    #[inline]
    fn replace(&self, seen: u64, new: u64) -> Result<u64, u64> {
        self.count.compare_exchange_weak(seen, new, Relaxed, Relaxed)
    }
}
