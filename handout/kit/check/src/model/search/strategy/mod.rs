//! The ways to decide which thread steps next, and whether it takes an unusual step.

pub mod breadth_first;
pub mod bursts;
mod dice;
pub mod lowest_clock;
pub mod replay;
pub mod shuttles_own;
pub mod systematic;
pub mod typed;

use super::script::{OfferId, Stretch};
use crate::model::machine::{Machine, Offer};
use shuttle::scheduler::Task;

/// A moment at which any of several threads could go on.
pub struct Point<'a> {
    pub machine: &'a mut Machine,
    /// The threads that can, by rising index.
    pub ready: &'a [usize],
    /// The running thread, if it is among them. To pick another is then a *preemption*.
    pub staying: Option<usize>,
    /// Shuttle's records of them, for a strategy that [needs those](Strategy::needs_tasks).
    pub tasks: &'a [&'a Task],
}

pub trait Strategy {
    /// Prepares for an execution, or returns `false` to end the search.
    fn begin(&mut self) -> bool {
        true
    }

    /// The thread that steps next.
    fn pick(&mut self, point: Point<'_>) -> usize;

    /// Whether to take an unusual step. A script knows this offer as `id`.
    fn accepts(&mut self, offer: Offer, id: OfferId) -> bool;

    /// Looks at an execution that has ended.
    fn end(&mut self, _: &mut Machine) {}

    /// The scenario's items to leave out.
    fn skipped(&self) -> &[Stretch] {
        &[]
    }

    /// Whether `pick` uses [`Point::tasks`], which makes each step slower.
    fn needs_tasks(&self) -> bool {
        false
    }
}
