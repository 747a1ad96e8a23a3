//! The search that goes on after a failure, and knows whether it has seen every execution.
//!
//! The *plain* execution switches threads only when it must, and takes no unusual step. Every other
//! is named by its *departures*: the decisions at which it does otherwise. This search runs them
//! breadth first, so the simplest come first and none comes twice. It is for the playground, whose
//! programs also print. So unlike the [systematic](super::systematic) search, it skips nothing.

use super::{Point, Strategy};
use crate::model::machine::{Memory, Offer, Settings, Unusual};
use crate::model::runtime;
use crate::model::search::driver::{Found, Plan};
use crate::model::search::script::OfferId;
use crate::model::search::threads::on_shuttle;
use std::collections::VecDeque;
use synclab_verdict::Reach;

/// The steps to spend, and what starting an execution costs in steps.
const BUDGET: u64 = 6_000_000;
const OVERHEAD: u64 = 200;
/// A wait loop could read a stale value any number of times.
const MOST_UNUSUAL_STEPS: usize = 6;

pub const SETTINGS: Settings =
    Settings { memory: Memory::Weak, most_steps: 10_000, ..Settings::DEFAULT };

/// An execution.
#[derive(Clone, Default)]
pub struct Path {
    departures: Vec<Departure>,
}

#[derive(Clone, Copy)]
struct Departure {
    /// Which of the execution's decisions it is, and which option it takes. The plain one is 0.
    decision: usize,
    option: usize,
    is_unusual: bool,
}

impl Path {
    /// How many stale reads, late stores and spurious events it has.
    pub fn unusual_steps(&self) -> usize {
        self.departures.iter().filter(|it| it.is_unusual).count()
    }

    /// Returns how it fails, if it does, and the departures that could come after its own.
    fn run(&self, scenario: &dyn Fn()) -> (Option<Box<Found>>, Vec<Departure>) {
        let mut walk = Walk { path: self.clone(), ..Walk::default() };
        let plan = Plan { scenario, settings: SETTINGS, runs: 1, budget: 1 };
        let found = on_shuttle::run(plan, &mut walk);
        (found.err(), walk.further)
    }
}

/// Tells `visit` of each execution as it ends. Returns how many there were, and which.
pub fn every_execution(
    scenario: &dyn Fn(),
    visit: &mut dyn FnMut(&Path, Option<Box<Found>>),
) -> (u64, Reach) {
    let mut queue = VecDeque::from([Path::default()]);
    let (mut executions, mut spent, mut reach) = (0, 0, Reach::All);
    while let Some(path) = queue.pop_front() {
        if spent >= BUDGET {
            return (executions, Reach::Departures(path.departures.len() - 1));
        }
        let (found, further) = path.run(scenario);
        executions += 1;
        spent += OVERHEAD + runtime::with(|machine| machine.effort);
        visit(&path, found);
        for departure in further {
            if departure.is_unusual && path.unusual_steps() == MOST_UNUSUAL_STEPS {
                reach = Reach::UnusualSteps(MOST_UNUSUAL_STEPS);
            } else if queue.len() as u64 <= BUDGET / OVERHEAD {
                // The budget would end before any more had their turn.
                queue.push_back(Path { departures: [&path.departures[..], &[departure]].concat() });
            }
        }
    }
    (executions, reach)
}

/// Makes the decisions of one execution.
#[derive(Default)]
struct Walk {
    path: Path,
    decisions: usize,
    /// The options that were passed over after the path's last departure.
    further: Vec<Departure>,
    started: Vec<usize>,
    /// If the last decision started a thread: the threads that were ready then.
    ready_at_the_start: Option<Vec<usize>>,
}

impl Strategy for Walk {
    fn pick(&mut self, Point { ready, staying, .. }: Point<'_>) -> usize {
        let mut ready = ready.to_vec();
        // Starting a thread only brings it to its first step. To switch there would repeat the
        // executions in which it starts later.
        let has_only_started = self.ready_at_the_start.take().as_ref() == Some(&ready);
        if let Some(thread) = staying.filter(|_| has_only_started) {
            return thread;
        }
        let as_given = ready.clone();
        if let Some(place) = ready.iter().position(|&thread| Some(thread) == staying) {
            ready[..=place].rotate_right(1);
        }
        let thread = ready[self.decide(ready.len(), false)];
        if !self.started.contains(&thread) {
            self.started.push(thread);
            self.ready_at_the_start = Some(as_given);
        }
        thread
    }

    /// A real wake may pick any sleeper, so that does not count as an unusual step here.
    fn accepts(&mut self, offer: Offer, _: OfferId) -> bool {
        self.decide(2, offer.kind != Unusual::Sleeper) == 1
    }
}

impl Walk {
    fn decide(&mut self, options: usize, is_unusual: bool) -> usize {
        let (decision, departures) = (self.decisions, &self.path.departures);
        self.decisions += 1;
        if departures.last().is_none_or(|last| last.decision < decision) {
            self.further.extend((1..options).map(|option| Departure {
                decision,
                option,
                is_unusual,
            }));
        }
        departures.iter().find(|it| it.decision == decision).map_or(0, |it| it.option)
    }
}
