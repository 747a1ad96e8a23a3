//! Makes up schedules in which calls spoil each other's attempts, so that none returns.
//!
//! Two or three calls, the *rivals*, take turns. A turn ends at one of the rival's breakpoints, not
//! after a fixed number of steps, since a retry takes longer whenever it opens a new node.
//!
//! The search begins with no breakpoints. Whenever a rival returns, it tries each point on that
//! rival's way out as one more. Schedules with few breakpoints and few calls before them go first.

use super::director::Director;
use super::leads::{hash, hash_site};
use super::schedule::{Schedule, Turn, Variant};
use crate::generate::Op;
use crate::model::machine::{Caller, Event, MAX_THREADS, NumberMap, What};
use crate::model::runtime::{unwatched, with};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

/// Calls that take this many steps with none returning are in a livelock. A lock-free design may
/// lose a bounded number of attempts first, such as one for each slot of a node. This allows it
/// tens of thousands.
const MOST_STEPS: u32 = 1_000_000;
/// The turns that a timeline shows of them.
const TURNS_SHOWN: usize = 6;
/// A longer trace is dropped, so that it stays small.
const LONGEST_TRACE: usize = 20_000;
/// The most whole calls before the rivals begin.
const MOST_CALLS: usize = 3;

/// A point in a call: a hash of the next step's site, and of the last two steps with whether they
/// wrote. One site would not do, since a helper's is the same wherever it is called from.
type Point = u64;

/// A few different points, in rising order.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Points(pub Vec<Point>);

impl Points {
    pub fn insert(&mut self, point: Point) {
        if let Err(place) = self.0.binary_search(&point) {
            self.0.insert(place, point);
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rival {
    pub op: Op,
    pub breakpoints: Points,
}

/// How the rivals' turns ended.
#[derive(Default)]
pub struct Chase {
    /// How many ended at a breakpoint.
    turns: usize,
    /// The points that the rival passed in the next one, in which it got out.
    way_out: Points,
    /// Whether the next rival then came to a breakpoint again: most likely it had to retry.
    has_spoiled: bool,
}

/// The calls that come first, and the rivals.
type Candidate = (Vec<Op>, Vec<Rival>);

/// The schedules that have yet to be tried.
pub struct Frontier {
    /// By how complicated they are, and then by age.
    queues: Vec<VecDeque<Candidate>>,
    known: NumberMap<Candidate, ()>,
}

impl Frontier {
    pub fn new(ops: &[Op]) -> Self {
        let mut frontier = Self { queues: Vec::new(), known: NumberMap::default() };
        for (calls, rivals) in (0..=MOST_CALLS).flat_map(|calls| [(calls, 2), (calls, 3)]) {
            for number in 0..ops.len().pow((calls + rivals) as u32) {
                let op = |digit: usize| ops[number / ops.len().pow(digit as u32) % ops.len()];
                let rival = |digit| Rival { op: op(digit), breakpoints: Points::default() };
                frontier.add(
                    ((0..calls).map(op).collect(), (calls..calls + rivals).map(rival).collect()),
                    false,
                );
            }
        }
        frontier
    }

    /// A promising candidate counts as having one breakpoint fewer.
    fn add(&mut self, candidate: Candidate, is_promising: bool) {
        let (calls, rivals) = &candidate;
        let mut all = Points::default();
        rivals.iter().flat_map(|it| &it.breakpoints.0).for_each(|&point| all.insert(point));
        let rank = calls.len() + 2 * (rivals.len() + all.0.len() - usize::from(is_promising));
        if self.known.insert(candidate.clone(), ()).is_none() {
            self.queues.resize_with(self.queues.len().max(rank + 1), VecDeque::new);
            self.queues[rank].push_back(candidate);
        }
    }

    /// The simplest schedule that is left, and the calls with which it begins.
    pub fn pop(&mut self) -> Option<(Vec<Op>, Schedule)> {
        let (calls, rivals) = self.queues.iter_mut().find_map(VecDeque::pop_front)?;
        let turns = calls.iter().copied().map(Turn::call).collect();
        Some((calls, Schedule::new(turns, rivals, Variant::default())))
    }

    /// Adds the schedules that would have stopped the rival that got out of `schedule`.
    pub fn extend(&mut self, calls: &[Op], schedule: &Schedule) {
        let Chase { turns, way_out, has_spoiled } = schedule.record.take().chase;
        let (rivals, winner) = (&schedule.rivals, turns % schedule.rivals.len());
        for point in way_out.0 {
            // Two calls of one kind most likely spoil each other in the same way.
            for all_alike in [true, false] {
                let mut changed = rivals.clone();
                for (index, rival) in changed.iter_mut().enumerate() {
                    if index == winner || all_alike && rival.op == rivals[winner].op {
                        rival.breakpoints.insert(point);
                    }
                }
                self.add((calls.to_vec(), changed), has_spoiled);
            }
        }
    }
}

/// Has the schedule's rivals take turns until one returns. Fails if none does.
pub fn chase(director: &mut Director<'_, '_>, schedule: &Schedule) -> Chase {
    let (rivals, start) = (&schedule.rivals, with(|machine| machine.now()));
    let chase = unwatched(|| Rc::new(RefCell::new(Chase::default())));
    let mut threads = [0; MAX_THREADS];
    for (turn, index) in (0..rivals.len()).cycle().enumerate() {
        if turn == index {
            let Some(thread) = director.begin(rivals[index].op) else { break };
            threads[index] = thread;
            with(|machine| {
                let watch = watch(rivals[index].breakpoints.clone(), chase.clone());
                machine.threads[thread].breakpoints = Some(Box::new(watch));
            });
        }
        director.run(threads[index], None);
        // It has returned, or it waits for a stopped thread, which is another check's business.
        if !director.is_stopped(threads[index]) {
            break;
        }
        let steps = with(|machine| {
            let steps = machine.now() - start;
            // Its timeline will come from a shorter run.
            if machine.events.len() > LONGEST_TRACE || steps > MOST_STEPS {
                machine.forget_trace();
            }
            steps
        });
        if steps > MOST_STEPS || schedule.is_shown && turn + 1 == TURNS_SHOWN {
            crate::fail!(
                Promise,
                "livelock. Switched like this, the calls spoil each other's attempts: they took \
                 {MOST_STEPS} steps, and none returned."
            );
        }
    }
    let mut outcome = chase.take();
    let next = threads[(outcome.turns + 1) % rivals.len().max(1)];
    if director.is_stopped(next) {
        director.run(next, None);
        outcome.has_spoiled = director.is_stopped(next);
    }
    with(move |machine| {
        machine.threads.iter_mut().for_each(|thread| thread.breakpoints = None);
        drop(chase);
    });
    outcome
}

/// Follows one rival from step to step, and says when it is at one of its `breakpoints`.
fn watch(breakpoints: Points, chase: Rc<RefCell<Chase>>) -> impl FnMut(&[Event], Caller) -> bool {
    let (mut last_site, mut step_before) = (None, 0);
    move |events, site| {
        let Some(last_site) = last_site.replace(site) else { return false };
        let wrote = events.iter().rev().find_map(|event| match &event.what {
            What::Atomic(atomic) => Some(atomic.wrote.is_some()),
            _ => None,
        });
        let last_step = hash(&[hash_site(last_site), (wrote == Some(true)).into()]);
        let point =
            hash(&[std::mem::replace(&mut step_before, last_step), last_step, hash_site(site)]);
        let (mut chase, hits) = (chase.borrow_mut(), breakpoints.0.contains(&point));
        if hits {
            *chase = Chase { turns: chase.turns + 1, ..Chase::default() };
        } else {
            chase.way_out.insert(point);
        }
        hits
    }
}
