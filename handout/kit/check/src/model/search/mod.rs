//! The searches. Each decides which thread steps next and when to take an unusual step; the machine
//! decides what a step does.
//!
//! | Module | Job |
//! |---|---|
//! | [`Loom`], [`Shuttle`] | What a check asks for: a systematic search, or a sampled one |
//! | `steer` | Answers a request for one execution, in place of a search |
//! | `experiment`, `shrink`, `diagnose`, `nearest` | Simplify a failure, and find out what it needs |
//! | `threads` | Run the scenario's threads, on loom or on shuttle |
//! | `driver` | Puts each decision to a strategy, and writes it down as a `script` |
//! | `strategy` | The ways to decide |

mod coverage;
mod diagnose;
mod driver;
mod experiment;
mod loom;
mod nearest;
mod script;
mod shrink;
mod shuttle;
mod steer;
mod strategy;
mod threads;

pub use self::loom::Loom;
pub use self::shuttle::Shuttle;
pub use steer::Steering;
pub use strategy::breadth_first::{Path, SETTINGS as PLAYGROUND, every_execution};
pub use threads::spare;

use synclab_verdict::Failure;

/// A way to try many executions of a scenario.
pub trait Search {
    /// Returns a failure, if it finds one.
    fn search(&self, scenario: &dyn Fn(), telling: Telling) -> Option<Box<Failure>>;
}

/// How much is said of a failure. Each takes far longer than the one before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Telling {
    /// Its cause and summary, which is enough to know whether a smaller scenario still fails.
    Cause,
    /// With the timeline of the execution that was found.
    AsFound,
    /// With that of the simplest execution that fails in the same way.
    Simplest,
}
