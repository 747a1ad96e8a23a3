//! Simulated cores: the one whose clock is lowest steps next, and nothing unusual happens.

use super::{Point, Strategy};
use crate::model::machine::Offer;
use crate::model::search::script::Chance;

pub struct LowestClock;

impl Strategy for LowestClock {
    fn pick(&mut self, Point { machine, ready, .. }: Point<'_>) -> usize {
        let lowest = ready.iter().min_by_key(|&&thread| machine.threads[thread].cycles);
        *lowest.expect("some thread is ready")
    }

    fn accepts(&mut self, _: Offer, _: Chance) -> bool {
        false
    }
}
