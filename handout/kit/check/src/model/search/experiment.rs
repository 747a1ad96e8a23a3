//! Finds the simplest form of a failure, and what it depends on, by running it again with changes.
//!
//! The verdict is settled before any of this begins. Experiments change only how it is told.

use super::driver::{Found, Plan};
use super::script::Script;
use super::strategy::replay::Replay;
use super::strategy::systematic::{LEVELS, Systematic};
use super::threads::on_shuttle;
use super::{diagnose, shrink};
use crate::harness::{self, orderings};
use crate::model::explain::Diagnosis;
use crate::model::machine::{Random, Settings};
use crate::model::runtime;
use synclab_verdict::Failure;

/// What starting an execution costs, in steps.
const OVERHEAD: u64 = 100;
/// A failure that took more steps than this is too slow to run again and again.
const LONGEST: u64 = 100_000;

/// Runs a scenario with changes until a budget of steps is spent.
pub struct Experiments<'a> {
    pub scenario: &'a dyn Fn(),
    pub budget: u64,
}

impl Experiments<'_> {
    pub fn is_spent(&self) -> bool {
        self.budget == 0
    }

    /// Replays `script` and, if that passes, tries random schedules: `runs` executions in all.
    pub fn run(&mut self, script: &Script, settings: Settings, runs: u64) -> Option<Found> {
        let plan = Plan { scenario: self.scenario, settings, runs, budget: self.budget.max(1) };
        let outcome = on_shuttle::run(plan, &mut Replay::new(script, Random(self.budget)));
        let spent = match &outcome {
            Ok(spent) => spent.steps + spent.executions * OVERHEAD,
            Err(_) => runtime::with(|machine| machine.effort) + OVERHEAD,
        };
        self.budget = self.budget.saturating_sub(spent);
        outcome.err().map(|found| *found)
    }

    /// Whether the items that `script` kept fail with one preemption and one unusual step, as far as
    /// so many `steps` can tell.
    pub fn fails_nearby(&mut self, script: &Script, settings: Settings, steps: u64) -> bool {
        let steps = steps.min(self.budget);
        let mut search = Systematic::new(LEVELS.map(|it| steps * u64::from(it.preemptions <= 1)));
        search.skipped.clone_from(&script.skipped);
        let fails = on_shuttle::run(Plan::unlimited(self.scenario, settings), &mut search).is_err();
        self.budget = self.budget.saturating_sub(search.steps);
        fails
    }
}

/// Explains `found`, which must be the last execution that has run.
pub fn investigate(scenario: &dyn Fn(), found: Found) -> Failure {
    let first = found.explain(&Diagnosis::default());
    if runtime::with(|machine| machine.effort) > LONGEST {
        return first;
    }
    // Whether the part counts as unsafe must not depend on which story is told.
    let breaks_safety = first.breaks_safety;
    let save = |failure: Failure| {
        let failure = Failure { breaks_safety, ..failure };
        harness::save_failure(Some(failure.clone()));
        failure
    };
    let mut best = save(first);
    let mut retell = |found: &Found, diagnosis: &Diagnosis| {
        let settings = Settings { detailed: true, trusts_earlier_runs: false, ..found.settings };
        let again = harness::experiment(|| {
            Experiments { scenario, budget: 1 }.run(&found.script, settings, 1)
        });
        if let Some(again) = again.filter(|again| again.fault.cause == found.fault.cause) {
            best = save(again.explain(diagnosis));
        }
    };
    // Whoever has replaced the orderings wants to see what comes of just those.
    let may_reorder = !orderings::are_replaced();
    // A panic ends the process, so the best failure so far is saved after each stage.
    let found = harness::experiment(|| shrink::run(scenario, found));
    retell(&found, &Diagnosis::default());
    if may_reorder {
        let found = harness::experiment(|| diagnose::plainest(scenario, found));
        retell(&found, &harness::experiment(|| diagnose::orderings(scenario, &found)));
    }
    harness::save_failure(None);
    best
}
