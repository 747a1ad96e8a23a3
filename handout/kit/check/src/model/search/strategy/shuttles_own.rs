//! Shuttle's own schedulers: PCT, and a uniform random walk.
//!
//! PCT (Burckhardt and others, ASPLOS 2010) runs the thread of highest priority, and lowers that
//! thread's priority at `depth - 1` random steps. It finds any bug that needs `depth` steps in a
//! certain order, with a probability that has a lower bound.

use super::dice::Dice;
use super::{Point, Strategy};
use crate::model::machine::{Offer, Random};
use crate::model::search::script::OfferId;
use shuttle::scheduler::{PctScheduler, RandomScheduler, Scheduler, TaskId};
use std::mem::ManuallyDrop;

pub struct ShuttlesOwn {
    scheduler: Algorithm,
    dice: Dice,
    /// The last pick of this execution.
    current: Option<TaskId>,
    /// PCT refuses to begin again until it has had more than one thread to pick from.
    may_begin: bool,
    has_begun: bool,
}

enum Algorithm {
    Pct(Box<PctScheduler>),
    /// Never dropped, or it would print its seed as a failing one.
    Uniform(ManuallyDrop<RandomScheduler>),
}

impl ShuttlesOwn {
    pub fn pct(depth: usize, seed: u64, random: Random) -> Self {
        Self::new(
            Algorithm::Pct(PctScheduler::new_from_seed(seed, depth, usize::MAX).into()),
            random,
        )
    }

    pub fn uniform(seed: u64, random: Random) -> Self {
        let scheduler = ManuallyDrop::new(RandomScheduler::new_from_seed(seed, usize::MAX));
        Self::new(Algorithm::Uniform(scheduler), random)
    }

    fn new(scheduler: Algorithm, random: Random) -> Self {
        let dice = Dice::new(random);
        Self { scheduler, dice, current: None, may_begin: false, has_begun: false }
    }

    fn scheduler(&mut self) -> &mut dyn Scheduler {
        match &mut self.scheduler {
            Algorithm::Pct(scheduler) => &mut **scheduler,
            Algorithm::Uniform(scheduler) => &mut **scheduler,
        }
    }
}

impl Strategy for ShuttlesOwn {
    fn begin(&mut self) -> bool {
        if self.may_begin || !self.has_begun {
            self.scheduler().new_execution();
        }
        (self.current, self.has_begun) = (None, true);
        self.dice.begin();
        true
    }

    fn pick(&mut self, point: Point<'_>) -> usize {
        self.may_begin |= point.tasks.len() > 1;
        self.dice.count_pick();
        let current = self.current;
        self.current = self.scheduler().next_task(point.tasks, current, false);
        self.current.expect("these schedulers never stop an execution").into()
    }

    fn accepts(&mut self, offer: Offer, _: OfferId) -> bool {
        self.dice.accepts(offer.kind)
    }

    fn needs_tasks(&self) -> bool {
        true
    }
}
