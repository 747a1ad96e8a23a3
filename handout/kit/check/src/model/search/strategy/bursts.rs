//! Stays with a thread for a random number of steps, or until another becomes ready, and then picks
//! any. Real schedules are like this, and so are bugs that need a whole call between two steps.

use super::dice::Dice;
use super::{Point, Strategy};
use crate::model::machine::{Offer, Random};
use crate::model::search::script::OfferId;

pub struct Bursts {
    /// How many steps a burst has on average.
    pub length: usize,
    dice: Dice,
    /// How many threads were ready at the last pick.
    were_ready: usize,
}

impl Bursts {
    pub fn new(length: usize, random: Random) -> Self {
        Self { length, dice: Dice::new(random), were_ready: 0 }
    }
}

impl Strategy for Bursts {
    fn begin(&mut self) -> bool {
        self.dice.begin();
        self.were_ready = 0;
        true
    }

    fn pick(&mut self, Point { ready, staying, .. }: Point<'_>) -> usize {
        self.dice.count_pick();
        let no_newcomer = ready.len() <= std::mem::replace(&mut self.were_ready, ready.len());
        let random = &mut self.dice.random;
        staying
            .filter(|_| no_newcomer && random.below(self.length) != 0)
            .unwrap_or_else(|| ready[random.below(ready.len())])
    }

    fn accepts(&mut self, offer: Offer, _: OfferId) -> bool {
        self.dice.accepts(offer.kind)
    }
}
