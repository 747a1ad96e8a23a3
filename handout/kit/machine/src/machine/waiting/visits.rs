//! The steps that a thread has taken in its current call, by line of source and word.

use crate::machine::{Caller, Id, NumberMap};
use std::sync::atomic::Ordering;

/// One line of source, applied to one word.
#[derive(Clone, Copy)]
pub struct Visit {
    pub word: Id,
    /// How often it has left the word as it was, and how often it has changed it.
    pub polls: Count,
    pub retries: Count,
    /// The word's version and value after the last time.
    pub version: u32,
    pub value: u64,
    /// The machine's epoch and the step's ordering at that time.
    pub context: (u32, Ordering),
}

/// A count that is valid during one streak. Beginning a new streak thus clears every count at once.
#[derive(Clone, Copy, Default)]
pub struct Count {
    streak: u32,
    count: u32,
}

impl Count {
    #[inline]
    pub fn during(self, streak: u32) -> u32 {
        if self.streak == streak { self.count } else { 0 }
    }

    /// Adds one, and returns the new count.
    #[inline]
    pub fn add(&mut self, streak: u32) -> u32 {
        *self = Self { streak, count: self.during(streak) + 1 };
        self.count
    }
}

/// It forgets nothing until the call ends, so a loop may read any number of words.
#[derive(Default)]
pub struct Visits {
    visits: NumberMap<(usize, Id), Visit>,
    sites: NumberMap<usize, ()>,
}

#[inline]
fn address(site: Option<Caller>) -> usize {
    site.map_or(0, |site| std::ptr::from_ref(site).addr())
}

impl Visits {
    #[inline]
    pub fn get(&mut self, site: Option<Caller>, word: Id) -> Option<&mut Visit> {
        self.visits.get_mut(&(address(site), word))
    }

    #[inline]
    pub fn get_or_insert(&mut self, site: Option<Caller>, new: Visit) -> &mut Visit {
        self.visits.entry((address(site), new.word)).or_insert_with(|| {
            self.sites.insert(address(site), ());
            new
        })
    }

    /// Whether `site` has been applied to any word.
    pub fn has_site(&self, site: Option<Caller>) -> bool {
        self.sites.contains_key(&address(site))
    }

    pub fn of(&self, word: Id) -> impl Iterator<Item = &Visit> {
        self.visits.values().filter(move |visit| visit.word == word)
    }

    pub fn is_small(&self) -> bool {
        self.visits.capacity() < 128
    }

    pub fn clear(&mut self) {
        self.visits.clear();
        self.sites.clear();
    }
}
