//! The systematic search: every execution up to rising bounds, less those that only reorder steps
//! which do not affect each other.
//!
//! It is dynamic partial-order reduction (Flanagan and Godefroid, POPL 2005) with sleep sets, under
//! a bound on preemptions (Musuvathi and Qadeer, PLDI 2007; Coons, Musuvathi and McKinley, OOPSLA
//! 2013).
//!
//! # Naming an execution
//!
//! By default a thread runs until it waits or ends, the first ready thread follows it, and no step
//! is unusual. Every other execution is named by its *departures* from that:
//!
//! | Departure | Costs | Is tried if | And afterwards |
//! |---|---|---|---|
//! | Take an unusual step | 1 unusual step | the machine offers one | |
//! | Preempt the running thread | 1 preemption | its next step races with a later one | it sleeps until another thread's step conflicts with that step |
//! | Pass over the thread that would follow | nothing | its *run*, up to where it waits or ends, races with a later step | its next run must conflict with a step taken meanwhile |
//!
//! Two steps *conflict* if one writes what the other uses, and *race* if nothing else orders them.
//! [`races`] finds those. [`tree`] keeps the executions that are still to run, the cheapest first,
//! so raising a bound repeats nothing.
//!
//! # Why nothing is lost
//!
//! Suppose that a thread is preempted before a step that conflicts with nothing until the thread
//! goes on. It could as well have taken that step first: every load gives the same value, and there
//! are no more preemptions. Likewise for a whole run that was passed over. Repeating such moves turns
//! any execution into one that the table allows, within the same bounds.
//!
//! Two more rules put some executions off to a higher bound. With no bound they lose nothing either.
//!
//! - Many a stale read gives what another order of the steps gives too. It is a shortcut, which costs
//!   one unusual step where that order would cost up to two preemptions. Shortcuts are taken only up
//!   to three preemptions and one unusual step. Beyond that they would mostly repeat executions.
//! - The order of two fences changes no value unless a later load is stale, and fences race all the
//!   time. So it is reversed only if it has ruled out a stale read that is no shortcut.

mod execution;
mod races;
#[cfg(test)]
mod tests;
mod tree;

pub use tree::{Bounds, LEVELS};

use super::{Point, Strategy};
use crate::model::machine::{Machine, Offer};
use crate::model::search::coverage::Distinct;
use crate::model::search::script::{OfferId, Stretch};
use execution::{Execution, does_not_repeat};
use tree::Tree;

/// What starting an execution costs, in steps.
const OVERHEAD: u64 = 60;

/// For each of the [`LEVELS`], how many steps may have been spent in all before it is given up.
pub type Budgets = [u64; LEVELS.len()];

pub struct Systematic {
    budgets: Budgets,
    pub steps: u64,
    pub distinct: Distinct,
    /// The scenario's items to leave out.
    pub skipped: Vec<Stretch>,
    /// Whether it takes over from another strategy, and so cannot reorder the first steps.
    pub starts_midway: bool,
    /// Whether it is still finding out which wait loops never give up, as it does in the first level.
    is_learning: bool,
    execution: Execution,
}

impl Systematic {
    pub fn new(budgets: Budgets) -> Self {
        let (distinct, execution) = Default::default();
        let (skipped, starts_midway) = Default::default();
        Self { budgets, steps: 0, distinct, skipped, starts_midway, is_learning: true, execution }
    }

    /// How many of the [`LEVELS`] have been searched to their end.
    pub fn levels_finished(&self) -> usize {
        self.execution.tree.level()
    }
}

impl Strategy for Systematic {
    fn begin(&mut self) -> bool {
        self.execution.clear();
        self.execution.has_late_store = self.starts_midway;
        self.execution.tree.begin(|level| self.steps < self.budgets[level])
    }

    fn pick(&mut self, Point { machine, ready, staying, .. }: Point<'_>) -> usize {
        machine.settings.trusts_earlier_runs = !self.is_learning;
        self.execution.finish_step(machine);
        let staying = staying.filter(|&thread| self.execution.stays(thread, ready));
        staying.unwrap_or_else(|| self.execution.begin_run(ready))
    }

    fn accepts(&mut self, offer: Offer, _: OfferId) -> bool {
        self.execution.accepts(offer)
    }

    fn skipped(&self) -> &[Stretch] {
        &self.skipped
    }

    fn end(&mut self, machine: &mut Machine) {
        self.execution.finish_step(machine);
        self.steps += OVERHEAD + machine.effort;
        self.distinct.add(&machine.events);
        let tree = &mut self.execution.tree;
        if !tree.has_taken_every_departure() {
            does_not_repeat();
        }
        if self.is_learning && tree.has_finished_its_level() {
            self.is_learning = false;
            // Those loops now run differently, so the decisions that were recorded no longer fit.
            if machine.endless_loops.any() {
                *tree = Tree::default();
            }
        }
    }
}
