//! The `loom` checks: a systematic search on loom's threads, and how much it may spend.

use super::driver::Plan;
use super::strategy::systematic::{Budgets, LEVELS, Systematic};
use super::threads::{on_loom, on_shuttle, spare};
use super::{Search, Steering, Telling, coverage, experiment};
use crate::harness;
use crate::model::machine::{Memory, Settings};
use synclab_verdict::Failure;

/// How far a check may go.
struct Depth {
    /// The steps that all its searches together may spend to finish these bounds.
    two_preemptions: u64,
    three_preemptions: u64,
    /// How much of its own share a search may spend, and still go on to higher bounds.
    percent_beyond: u64,
}

const ORDINARY: Depth =
    Depth { two_preemptions: 4_000_000, three_preemptions: 2_000_000, percent_beyond: 50 };
const THOROUGH: Depth =
    Depth { two_preemptions: 24_000_000, three_preemptions: 24_000_000, percent_beyond: 250 };

/// Tries every interleaving of up to four threads, with stale loads and spurious failures.
#[derive(Clone, Copy)]
pub struct Loom {
    settings: Settings,
    /// The search's own share of the steps.
    budget: u64,
}

impl Default for Loom {
    fn default() -> Self {
        let settings = Settings { memory: Memory::Weak, most_steps: 25_000, ..Settings::DEFAULT };
        Self { settings, budget: 600_000 }
    }
}

impl Loom {
    /// Divides the budget between this many searches.
    #[must_use]
    pub fn share(self, searches: u64) -> Self {
        Self { budget: self.budget / searches, ..self }
    }

    /// Rules out spurious failures and wake-ups.
    #[must_use]
    pub fn nothing_spurious(mut self) -> Self {
        self.settings.spurious = false;
        self
    }

    /// Searches `scenario`, and ends the check at the first failure.
    pub fn check(&self, scenario: impl Fn()) {
        self.search(&scenario, Telling::Simplest);
    }

    /// Small scenarios reach the low bounds with little, so a large one may use what the check's
    /// earlier searches have left.
    fn budgets(&self) -> Budgets {
        let depth = if harness::is_thorough() { THOROUGH } else { ORDINARY };
        let left = |steps: u64| steps.saturating_sub(coverage::steps_spent()).max(self.budget);
        LEVELS.map(|bounds| match (bounds.preemptions, bounds.unusual) {
            (..=2, _) => left(depth.two_preemptions),
            (3, 1) => left(depth.three_preemptions),
            _ => self.budget * depth.percent_beyond / 100,
        })
    }
}

impl Search for Loom {
    fn search(&self, scenario: &dyn Fn(), _: Telling) -> Option<Box<Failure>> {
        let steering = Steering::new(scenario, self.settings).ignoring_priorities();
        harness::replay::numbered(|| self.explore(scenario), |_| steering.serve());
        None
    }
}

impl Loom {
    fn explore(&self, scenario: &dyn Fn()) {
        let mut search = Systematic::new(self.budgets());
        let explain = |found| experiment::investigate(scenario, found);
        let plan = Plan::unlimited(scenario, self.settings);
        on_shuttle::prepare();
        let spent = spare::with_rescue(&explain, || on_loom::run(plan, &mut search, &explain));
        coverage::systematic(coverage::Systematic {
            executions: spent.executions,
            distinct: search.distinct.count(),
            steps: search.steps,
            levels: search.levels_finished(),
        });
    }
}
