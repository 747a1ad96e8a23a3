//! The executions that have run or are still to run. Each is its parent with one more departure.

use crate::model::machine::{Footprint, NumberMap};
use std::collections::VecDeque;

/// How many preemptions and unusual steps an execution has, or may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bounds {
    pub preemptions: u8,
    pub unusual: u8,
}

const fn bounds(preemptions: u8, unusual: u8) -> Bounds {
    Bounds { preemptions, unusual }
}

/// In the order searched. A mistake that needs nothing unusual is best shown without, and the last
/// level has no bound.
pub const LEVELS: [Bounds; 9] = [
    bounds(1, 0),
    bounds(1, 1),
    bounds(2, 1),
    bounds(3, 1),
    bounds(3, 2),
    bounds(4, 2),
    bounds(5, 3),
    bounds(6, 4),
    bounds(u8::MAX, u8::MAX),
];

/// The last of the levels in which an execution may have a [shortcut](Departure::Unusual).
pub const LAST_WITH_SHORTCUTS: usize = 3;

/// A decision that goes against the default.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Departure {
    /// A *shortcut* is a stale step that could instead have run before the store that it misses.
    Unusual {
        is_shortcut: bool,
    },
    /// With what the thread's next step would have touched.
    Preempt(Footprint),
    PassOver,
}

/// A decision that went the default way.
#[derive(Clone, Copy, Default)]
pub struct Decision {
    /// The node of the last departure before it.
    parent: u32,
    /// How many decisions, and how many steps, came before it.
    number: u32,
    step: u32,
}

#[derive(Clone, Copy, Default)]
struct Node {
    decision: Decision,
    /// An index into the tree's departures, of which there are few different ones.
    departure: u32,
    cost: Bounds,
    has_shortcut: bool,
}

pub struct Tree {
    /// The first has no departure.
    nodes: Vec<Node>,
    departures: Vec<Departure>,
    indices: NumberMap<Departure, u32>,
    /// The departure that has been added at each parent's decision, if it is a switch.
    switches: NumberMap<(u32, u32), u32>,
    /// The nodes still to run, by level. Those before `level` are done.
    pending: [VecDeque<u32>; LEVELS.len()],
    level: usize,
    /// The nodes whose departures this execution has still to take, the next one last.
    ahead: Vec<u32>,
    /// Its next decision, but for the step.
    next: Decision,
}

impl Default for Tree {
    fn default() -> Self {
        let (departures, indices, switches, ahead, next) = Default::default();
        let pending = std::array::from_fn(|level| VecDeque::from_iter((level == 0).then_some(0)));
        let nodes = vec![Node::default()];
        Self { nodes, departures, indices, switches, pending, level: 0, ahead, next }
    }
}

impl Tree {
    /// The level that is being searched.
    pub fn level(&self) -> usize {
        self.level
    }

    pub fn has_finished_its_level(&self) -> bool {
        self.pending[self.level].is_empty()
    }

    /// Moves on to the next execution, if there is one and its level is `affordable`.
    pub fn begin(&mut self, affordable: impl Fn(usize) -> bool) -> bool {
        while self.pending.get(self.level).is_some_and(VecDeque::is_empty) {
            self.level += 1;
        }
        let pending = self.pending.get_mut(self.level).filter(|_| affordable(self.level));
        let Some(node) = pending.and_then(VecDeque::pop_front) else { return false };
        let parent = |&node: &u32| Some(self.nodes[node as usize].decision.parent);
        self.ahead.clear();
        self.ahead.extend(std::iter::successors(Some(node), parent).take_while(|&node| node != 0));
        self.next = Decision::default();
        true
    }

    /// Comes to a decision after so many steps. Returns the departure if this execution takes one.
    #[inline]
    pub fn ask(&mut self, steps: usize) -> Result<Decision, Departure> {
        let decision = Decision { step: steps as u32, ..self.next };
        self.next.number += 1;
        let is_due = |node: &mut u32| {
            let due = self.nodes[*node as usize].decision;
            (due.number, due.step) == (decision.number, decision.step)
        };
        let Some(node) = self.ahead.pop_if(is_due) else { return Ok(decision) };
        self.next.parent = node;
        Err(self.departures[self.nodes[node as usize].departure as usize])
    }

    /// Whether the execution has come to each decision that it was to change.
    pub fn has_taken_every_departure(&self) -> bool {
        self.ahead.is_empty()
    }

    /// Adds the execution that takes `departure` at `decision`, unless it has been added.
    #[inline]
    pub fn add(&mut self, decision: Decision, mut departure: Departure) {
        let key = (decision.parent, decision.number);
        let known = || self.switches.get(&key).map(|&index| self.departures[index as usize]);
        match &mut departure {
            // The parent's own execution has added it.
            Departure::Unusual { .. } if !self.ahead.is_empty() => return,
            Departure::Unusual { .. } => {}
            // A step may touch more when it is unusual, and the thread must then wake sooner.
            Departure::Preempt(next) => match known() {
                Some(Departure::Preempt(known)) if known.covers(*next) => return,
                Some(Departure::Preempt(known)) => next.add(known),
                _ => {}
            },
            Departure::PassOver if known().is_some() => return,
            Departure::PassOver => {}
        }
        self.insert(decision, departure);
    }

    fn insert(&mut self, decision: Decision, departure: Departure) {
        let index = *self.indices.entry(departure).or_insert_with(|| {
            self.departures.push(departure);
            self.departures.len() as u32 - 1
        });
        let Node { mut cost, mut has_shortcut, .. } = self.nodes[decision.parent as usize];
        if let Departure::Unusual { is_shortcut } = departure {
            cost.unusual = cost.unusual.saturating_add(1);
            has_shortcut |= is_shortcut;
        } else {
            let preempts = departure != Departure::PassOver;
            cost.preemptions = cost.preemptions.saturating_add(preempts.into());
            self.switches.insert((decision.parent, decision.number), index);
        }
        let fits = |&level: &usize| {
            cost.preemptions <= LEVELS[level].preemptions && cost.unusual <= LEVELS[level].unusual
        };
        let level = (self.level..LEVELS.len()).find(fits).expect("the last level has no bound");
        if !has_shortcut || level <= LAST_WITH_SHORTCUTS {
            self.pending[level].push_back(self.nodes.len() as u32);
            self.nodes.push(Node { decision, departure: index, cost, has_shortcut });
        }
    }
}
