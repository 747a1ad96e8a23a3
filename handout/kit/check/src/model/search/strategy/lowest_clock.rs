//! Simulated cores: the one whose clock is lowest steps next. No load is stale, and nothing is
//! spurious.

use super::{Point, Strategy};
use crate::model::machine::{Offer, Unusual};
use crate::model::search::script::OfferId;

pub struct LowestClock {
    /// Whether a wake picks the thread that went to sleep last, and not first.
    pub wakes_newest: bool,
}

impl Strategy for LowestClock {
    fn pick(&mut self, Point { machine, ready, .. }: Point<'_>) -> usize {
        let lowest = ready.iter().min_by_key(|&&thread| machine.threads[thread].cycles);
        *lowest.expect("some thread is ready")
    }

    fn accepts(&mut self, offer: Offer, _: OfferId) -> bool {
        self.wakes_newest && offer.kind == Unusual::Sleeper
    }
}
