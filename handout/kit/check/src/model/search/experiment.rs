//! Finds the simplest form of a failure, and what it depends on, by running it again with changes.
//!
//! The verdict is settled before any of this begins. Experiments change only how it is told.

use super::driver::{Found, Plan};
use super::script::Script;
use super::strategy::replay::Replay;
use super::strategy::systematic::{LEVELS, Systematic};
use super::threads::{on_shuttle, spare};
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
/// One with up to this many is still run once more, for the details that name its objects.
const LONGEST_REPLAY: u64 = 1_000_000;

/// Runs a scenario with changes until a budget of steps is spent.
pub struct Experiments<'a> {
    pub scenario: &'a dyn Fn(),
    pub budget: u64,
}

impl Experiments<'_> {
    pub fn is_spent(&self) -> bool {
        self.budget == 0 || spare::is_used_up()
    }

    /// Replays `script` and, if that passes, tries random schedules: `runs` executions in all.
    pub fn run(&mut self, script: &Script, settings: Settings, runs: u64) -> Option<Found> {
        self.follow(Replay::new(script, Random(self.budget)), settings, runs)
    }

    /// Likewise, but no call is ever preempted.
    pub fn run_whole_calls(&mut self, found: &Found, runs: u64) -> Option<Found> {
        let mut replay = Replay::new(&found.script, Random(self.budget));
        replay.keeps_calls_whole = true;
        self.follow(replay, found.settings, runs)
    }

    fn follow(&mut self, mut replay: Replay<'_>, settings: Settings, runs: u64) -> Option<Found> {
        let plan = Plan { scenario: self.scenario, settings, runs, budget: self.budget.max(1) };
        let outcome = on_shuttle::run(plan, &mut replay);
        let spent = match &outcome {
            Ok(spent) => spent.steps + spent.executions * OVERHEAD,
            Err(_) => runtime::with(|machine| machine.effort) + OVERHEAD,
        };
        self.budget = self.budget.saturating_sub(spent);
        outcome.err().map(|found| *found)
    }

    /// A failure of the items that `script` kept, with one preemption and one unusual step, as far as
    /// so many `steps` can tell.
    pub fn nearby(&mut self, script: &Script, settings: Settings, steps: u64) -> Option<Found> {
        let steps = steps.min(self.budget);
        let mut search = Systematic::new(LEVELS.map(|it| steps * u64::from(it.preemptions <= 1)));
        search.skipped.clone_from(&script.skipped);
        let outcome = on_shuttle::run(Plan::unlimited(self.scenario, settings), &mut search);
        self.budget = self.budget.saturating_sub(search.steps);
        outcome.err().map(|found| *found)
    }
}

/// Explains `found`, which must be the last execution that has run.
pub fn investigate(scenario: &dyn Fn(), mut found: Found) -> Failure {
    let first = found.explain(&Diagnosis::default());
    let effort = runtime::with(|machine| machine.effort);
    if effort > LONGEST_REPLAY || !harness::explains() {
        return first;
    }
    harness::save_failure(Some(first.clone()));
    found.settings.is_hasty = runtime::with(|machine| machine.has_waited_in_vain());
    let restore = harness::checkpoint();
    let retell = || {
        restore();
        retell(scenario, found.clone(), first.clone(), effort <= LONGEST, &restore)
    };
    spare::with_rescue(&|_| retell(), retell)
}

fn retell(
    scenario: &dyn Fn(),
    found: Found,
    mut best: Failure,
    is_short: bool,
    restore: &dyn Fn(),
) -> Failure {
    let mut tell = |found: &Found, diagnosis: &Diagnosis| {
        let settings = Settings {
            detailed: true,
            is_hasty: false,
            trusts_earlier_runs: false,
            ..found.settings
        };
        let again = Experiments { scenario, budget: 1 }.run(&found.script, settings, 1);
        restore();
        if let Some(again) = again.filter(|again| again.fault.cause == found.fault.cause) {
            // Whether the part counts as unsafe must not depend on which story is told.
            best = Failure { breaks_safety: best.breaks_safety, ..again.explain(diagnosis) };
            harness::save_failure(Some(best.clone()));
        }
    };
    // A replay in another process has no earlier runs to trust.
    let settings = Settings { trusts_earlier_runs: false, ..found.settings };
    let afresh = || Experiments { scenario, budget: 1 }.run(&found.script, settings, 1);
    let afresh = (is_short && found.settings.trusts_earlier_runs).then(afresh).flatten();
    let found = afresh.filter(|it| it.fault.cause == found.fault.cause).unwrap_or(found);
    // An abort or a hang ends the process, so the best failure so far is saved after each stage.
    let found = if is_short { shrink::run(scenario, found) } else { found };
    tell(&found, &Diagnosis::default());
    // Whoever has replaced the orderings wants to see what comes of just those.
    if is_short && !orderings::are_replaced() {
        let mut found = diagnose::plainest(scenario, found);
        let diagnosis = diagnose::run(scenario, &mut found);
        tell(&found, &diagnosis);
    }
    harness::save_failure(None);
    best
}
