//! How the random strategies decide on unusual steps.

use crate::model::machine::{Random, Unusual};

pub struct Dice {
    pub random: Random,
    /// How many more unusual steps this execution may take. A sleep cannot end spuriously for ever.
    allowance: usize,
    picks: usize,
}

impl Dice {
    pub fn new(random: Random) -> Self {
        Self { random, allowance: 0, picks: 0 }
    }

    pub fn begin(&mut self) {
        (self.allowance, self.picks) = (self.random.below(5), 0);
    }

    /// A long execution gets a larger allowance, so that it is not all spent at the start.
    pub fn count_pick(&mut self) {
        self.picks += 1;
        self.allowance += usize::from(self.picks.is_multiple_of(64));
    }

    pub fn accepts(&mut self, kind: Unusual) -> bool {
        let odds = match kind {
            Unusual::Sleeper => return self.random.below(2) == 0,
            Unusual::Stale => 3,
            Unusual::Spurious => 10,
        };
        let accepts = self.allowance > 0 && self.random.below(odds) == 0;
        self.allowance -= usize::from(accepts);
        accepts
    }
}
