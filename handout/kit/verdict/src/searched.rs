//! How far a systematic search got.

use serde::{Deserialize, Serialize};

/// The lowest bounds that all of a check's scenarios were searched to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Searched {
    /// How many executions were run, over all scenarios.
    pub executions: u64,
    /// Every execution with up to this many preemptions, and up to `unusual` unusual steps, was
    /// covered.
    pub preemptions: u32,
    /// Stale reads, late stores, and spurious failures and wake-ups.
    pub unusual: u32,
    /// Whether every scenario was searched with no bound.
    pub complete: bool,
}

impl Searched {
    /// The result of one search.
    pub fn new(executions: u64, preemptions: u32, unusual: u32, complete: bool) -> Self {
        Self { executions, preemptions, unusual, complete }
    }
}
