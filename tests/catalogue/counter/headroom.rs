//! A counter on one word.

use crate::sys::atomic::{AtomicU64, Ordering::Relaxed};

/// Small additions that are this far below their limit take a short cut.
const SMALL: u64 = 16;
const HEADROOM: u64 = 1 << 16;

pub struct Counter {
    count: AtomicU64,
}

impl Counter {
    pub fn new(count: u64) -> Self {
        Self { count: AtomicU64::new(count) }
    }

    pub fn get(&self) -> u64 {
        self.count.load(Relaxed)
    }

    pub fn add(&self, amount: u64) -> u64 {
        self.count.fetch_add(amount, Relaxed)
    }

    pub fn add_up_to(&self, amount: u64, limit: u64) -> Option<u64> {
        let mut seen = self.count.load(Relaxed);
        if amount <= SMALL && limit.saturating_sub(seen) >= HEADROOM {
            match self.count.compare_exchange(seen, seen + amount, Relaxed, Relaxed) {
                Ok(before) => return Some(before),
                Err(now) => seen = now,
            }
        }
        loop {
            let sum = seen.checked_add(amount).filter(|&sum| sum <= limit)?;
            match self.count.compare_exchange_weak(seen, sum, Relaxed, Relaxed) {
                Ok(before) => return Some(before),
                Err(now) => seen = now,
            }
        }
    }
}
