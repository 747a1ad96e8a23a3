//! What the rules leave open. The machine asks, and a search answers.

use super::{Caller, Machine, Tick};
use synclab_verdict::steering::Choice;

/// A way for a step to go that the rules allow, and that a simple machine would not take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unusual {
    /// A load reads an older store, or a store takes effect before a newer one.
    Stale,
    /// A weak compare-exchange fails, or a sleep ends, for no reason.
    Spurious,
    /// A wake passes over the oldest sleeper.
    Sleeper,
}

/// A chance for the running thread to take an unusual step.
#[derive(Clone, Copy)]
pub struct Offer {
    pub thread: usize,
    pub kind: Unusual,
    pub site: Option<Caller>,
    /// For a stale step: the first of the stores that it would miss, or land before.
    pub missed: Option<Tick>,
    /// If that step only reads: the store that it would read.
    pub read: Option<Tick>,
    /// How a schedule asks for it.
    pub choice: Choice,
}

/// What the machine needs from a search.
pub trait Choices {
    /// Decides whether to take the unusual step.
    fn accepts(&self, offer: Offer) -> bool;
}

impl Machine {
    pub(super) fn offer(&self, kind: Unusual, site: Option<Caller>) -> Offer {
        let choice = Choice { spurious: kind == Unusual::Spurious, ..Choice::default() };
        Offer { thread: self.me, kind, site, missed: None, read: None, choice }
    }

    /// Asks the search whether the running thread takes an unusual step.
    pub(super) fn takes(&self, offer: Offer) -> bool {
        let allowed = self.settings.spurious || offer.kind != Unusual::Spurious;
        let takes = allowed && !self.threads[self.me].quiet && self.choices.accepts(offer);
        if takes {
            self.journal.borrow_mut().choose(offer.choice);
        }
        takes
    }
}

/// A small generator (SplitMix64) whose sequence no dependency's upgrade can change.
#[derive(Clone, Copy, Default)]
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }
}
