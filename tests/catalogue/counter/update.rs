//! The loops that the atomics already have.

use crate::sys::atomic::AtomicU64;
use crate::sys::atomic::Ordering::{AcqRel, Acquire};

pub struct Counter(AtomicU64);

impl Counter {
    pub fn new(count: u64) -> Self {
        Self(AtomicU64::new(count))
    }

    pub fn get(&self) -> u64 {
        self.0.load(Acquire)
    }

    pub fn add(&self, amount: u64) -> u64 {
        self.0.fetch_add(amount, AcqRel)
    }

    pub fn add_up_to(&self, amount: u64, limit: u64) -> Option<u64> {
        let sum = |count: u64| count.checked_add(amount).filter(|&sum| sum <= limit);
        self.0.fetch_update(AcqRel, Acquire, sum).ok()
    }
}
