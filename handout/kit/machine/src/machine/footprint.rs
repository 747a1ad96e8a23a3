//! What a step touches, from which a search can tell whether the order of two steps matters.
//!
//! Plain memory is left out. Two plain accesses that conflict are a data race, which the machine
//! finds in whichever order they run.

use super::Id;

/// Something that steps of different threads can share.
#[derive(Clone, Copy)]
pub enum Resource {
    Word(Id),
    /// The threads that sleep on this address.
    Sleepers(usize),
    /// `SeqCst` fences write this, and `SeqCst` accesses read it.
    SeqCstOrder,
    /// Heavy fences write this, and light ones read it.
    HeavyFences,
    /// The scenario's own records, and the queue of threads that wait for the others to settle.
    Scenario,
}

impl Resource {
    /// Two resources may share a bit. That makes a search larger, and loses nothing.
    #[inline]
    fn bit(self) -> u128 {
        1 << match self {
            Self::SeqCstOrder => 0,
            Self::HeavyFences => 1,
            Self::Scenario => 2,
            // Only the offset in a page is the same in every process.
            Self::Sleepers(address) => 3 + address % 4096 % 29,
            Self::Word(id) => 32 + id % 96,
        }
    }
}

/// A bit for each resource that is read, and for each that is written.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Footprint {
    pub reads: u128,
    pub writes: u128,
}

impl Footprint {
    pub const EVERYTHING: Self = Self { reads: 0, writes: u128::MAX };

    #[inline]
    pub fn touch(&mut self, resource: Resource, writes: bool) {
        *(if writes { &mut self.writes } else { &mut self.reads }) |= resource.bit();
    }

    #[inline]
    pub fn add(&mut self, other: Self) {
        self.reads |= other.reads;
        self.writes |= other.writes;
    }

    /// Parts it into what concerns the order of fences, and the rest.
    #[inline]
    pub fn split(self) -> (Self, Self) {
        let fences = Resource::SeqCstOrder.bit() | Resource::HeavyFences.bit();
        let within = |mask| Self { reads: self.reads & mask, writes: self.writes & mask };
        (within(fences), within(!fences))
    }

    /// Whether one of the two writes something that the other uses.
    #[inline]
    pub fn conflicts_with(self, other: Self) -> bool {
        self.writes & (other.reads | other.writes) != 0 || self.reads & other.writes != 0
    }

    /// Whether all that conflicts with `other` conflicts with this too.
    pub fn covers(self, other: Self) -> bool {
        other.writes & !self.writes == 0 && other.reads & !(self.reads | self.writes) == 0
    }
}
