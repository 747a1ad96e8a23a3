//! The steps that a thread has taken in its current call, which the spin detector looks through at
//! each new one. It forgets none, so a wait loop may read any number of words.

use super::{Id, Site};
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};
use std::ops::{Deref, DerefMut};
use std::ptr;
use std::sync::atomic::Ordering;

/// One line of source, applied to one object.
pub struct Repeat {
    pub site: Option<Site>,
    pub id: Id,
    /// Only [`Repeats::count_poll`] may raise this.
    pub polls: u32,
    pub retries: u32,
    /// The object's version, the machine's turn and the ordering, at the last visit.
    pub version: u32,
    pub visit: (u32, Ordering),
    /// The object's value then.
    pub value: u64,
}

impl Repeat {
    #[inline]
    pub fn is_at(&self, site: Option<Site>) -> bool {
        self.site.map(ptr::from_ref) == site.map(ptr::from_ref)
    }
}

/// A list of [`Repeat`]s, the oldest first.
#[derive(Default)]
pub struct Repeats {
    list: Vec<Repeat>,
    /// The place in the list of each line and object.
    places: HashMap<(usize, Id), usize, BuildHasherDefault<Multiply>>,
    /// None before this index has polls.
    first_polled: usize,
}

/// Hashes numbers quickly, and in the same way in every run.
#[derive(Default)]
struct Multiply(u64);

impl Hasher for Multiply {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_usize(byte.into()));
    }

    #[inline]
    fn write_usize(&mut self, number: usize) {
        // 2^64 divided by the golden ratio.
        self.0 = (self.0 ^ number as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26);
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}

#[inline]
fn key(site: Option<Site>, id: Id) -> (usize, Id) {
    (site.map_or(0, |site| ptr::from_ref(site).addr()), id)
}

impl Repeats {
    #[inline]
    pub fn find(&self, site: Option<Site>, id: Id) -> Option<usize> {
        self.places.get(&key(site, id)).copied()
    }

    /// Gives the index of `repeat`.
    pub fn add(&mut self, repeat: Repeat) -> usize {
        self.places.insert(key(repeat.site, repeat.id), self.list.len());
        self.list.push(repeat);
        self.list.len() - 1
    }

    #[inline]
    pub fn count_poll(&mut self, index: usize) {
        self.list[index].polls += 1;
        self.first_polled = self.first_polled.min(index);
    }

    pub fn forget_polls(&mut self) {
        self.list[self.first_polled..].iter_mut().for_each(|repeat| repeat.polls = 0);
        self.first_polled = self.list.len();
    }

    pub fn clear(&mut self) {
        self.list.clear();
        self.places.clear();
        self.first_polled = 0;
    }
}

impl Deref for Repeats {
    type Target = [Repeat];

    fn deref(&self) -> &[Repeat] {
        &self.list
    }
}

impl DerefMut for Repeats {
    fn deref_mut(&mut self) -> &mut [Repeat] {
        &mut self.list
    }
}
