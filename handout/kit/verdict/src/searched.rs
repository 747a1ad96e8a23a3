//! How far a systematic search got.

use serde::{Deserialize, Serialize};

/// The lowest bounds that all of a check's scenarios were searched to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Searched {
    /// How many executions were run, over all scenarios.
    pub executions: u64,
    /// How many of them differ in what some thread reads from whom, or in who sleeps and is woken.
    #[serde(default)]
    pub distinct: u64,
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
        Self { executions, distinct: 0, preemptions, unusual, complete }
    }

    /// Says how many of its executions were distinct.
    #[must_use]
    pub fn with_distinct(self, distinct: u64) -> Self {
        Self { distinct, ..self }
    }

    /// The result of this search and `other` together. A complete search has covered every bound,
    /// so it lowers none.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        let bound = |ours: u32, theirs: u32| match (self.complete, other.complete) {
            (false, false) => ours.min(theirs),
            (false, true) => ours,
            (true, false) => theirs,
            (true, true) => ours.max(theirs),
        };
        Self {
            executions: self.executions.saturating_add(other.executions),
            distinct: self.distinct.saturating_add(other.distinct),
            preemptions: bound(self.preemptions, other.preemptions),
            unusual: bound(self.unusual, other.unusual),
            complete: self.complete && other.complete,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_searches_cover_the_lower_of_each_bound() {
        let (wide, deep) = (Searched::new(10, 2, 2, false), Searched::new(5, 3, 1, false));
        assert_eq!(wide.and(deep), Searched::new(15, 2, 1, false));
    }

    #[test]
    fn a_complete_search_lowers_no_bound() {
        let (whole, deep) = (Searched::new(4, 1, 0, true), Searched::new(5, 3, 1, false));
        assert_eq!([whole.and(deep), deep.and(whole)], [Searched::new(9, 3, 1, false); 2]);
        assert_eq!(whole.and(Searched::new(1, 0, 2, true)), Searched::new(5, 1, 2, true));
    }
}
