//! Choices that follow from a seed, and are the same on every machine.

use crate::files::fingerprint;
use serde::Serialize;
use std::cell::Cell;

pub struct Dice {
    seed: String,
    throws: Cell<u64>,
}

impl Dice {
    pub fn new(seed: impl Serialize) -> Self {
        Self { seed: fingerprint::of(seed), throws: Cell::new(0) }
    }

    /// The next number. Neither the seed nor another number can be worked out from it.
    pub fn throw(&self) -> u32 {
        let digest = fingerprint::of((&self.seed, self.throws.replace(self.throws.get() + 1)));
        u32::from_str_radix(&digest[..8], 16).expect("a fingerprint is hexadecimal")
    }

    pub fn below(&self, bound: u32) -> u32 {
        self.throw() % bound
    }

    pub fn shuffled<T>(&self, items: impl IntoIterator<Item = T>) -> Vec<T> {
        let mut items = Vec::from_iter(items.into_iter().map(|item| (self.throw(), item)));
        items.sort_by_key(|&(place, _)| place);
        items.into_iter().map(|(_, item)| item).collect()
    }
}
