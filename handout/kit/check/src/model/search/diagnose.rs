//! Finds out what a failure needs: a spurious event, weak memory, one ordering that is too weak,
//! a call that is preempted.

use super::driver::Found;
use super::experiment::Experiments;
use super::{nearest, shrink};
use crate::harness::orderings;
use crate::model::explain::Diagnosis;
use crate::model::machine::{Event, Settings, Unusual};
use crate::model::runtime;
use synclab_verdict::{Operand, Replacement, Role, Strength};

/// The executions and the steps with which to look for a failure under other rules.
const RUNS: u64 = 200;
const BUDGET: u64 = 80_000;

/// A failure of the same scenario without spurious events or weak memory, as far as there is one.
pub fn plainest(scenario: &dyn Fn(), mut found: Found) -> Found {
    let fails_under = |found: Found, settings| {
        let experiments = || Experiments { scenario, budget: BUDGET };
        (experiments().run(&found.script, settings, RUNS))
            .or_else(|| experiments().nearby(&found.script, settings, BUDGET))
            .map_or(found, |it| shrink::run(scenario, it))
    };
    if is_spurious(&found) {
        let settings = Settings { spurious: false, ..found.settings };
        found = fails_under(found, settings);
    }
    if found.settings.is_weak() {
        let spurious = is_spurious(&found);
        let settings = Settings { all_seq_cst: true, spurious, ..found.settings };
        found = fails_under(found, settings);
    }
    found
}

fn is_spurious(found: &Found) -> bool {
    found.script.unusual.iter().any(|id| id.kind == Unusual::Spurious)
}

/// What a failure needs that [`plainest`] has left. It may be changed for one that shows that better.
pub fn run(scenario: &dyn Fn(), found: &mut Found) -> Diagnosis {
    if found.settings.is_weak() {
        return orderings(scenario, found);
    }
    let (partings, needs_preemption) = if is_spurious(found) {
        (Vec::new(), false)
    } else {
        let whole = Experiments { scenario, budget: BUDGET }.run_whole_calls(found, RUNS / 4);
        (nearest::partings(scenario, found), whole.is_none())
    };
    Diagnosis::NotOrderings { partings, needs_preemption }
}

/// Which orderings must be stronger.
fn orderings(scenario: &dyn Fn(), found: &Found) -> Diagnosis {
    let mut experiments = Experiments { scenario, budget: 8 * BUDGET };
    let mut passes = |table: &[Replacement], runs| {
        let earlier = orderings::replace(Some(table.to_vec()));
        // Once the budget is spent, the replay alone decides.
        let runs = if experiments.is_spent() { 1 } else { runs };
        let passes = experiments.run(&found.script, found.settings, runs).is_none()
            && (runs == 1
                || experiments.nearby(&found.script, found.settings, BUDGET / 8).is_none());
        orderings::replace(earlier);
        passes
    };
    passes(&[], 1);
    let mut operands =
        runtime::with(|machine| Vec::from_iter(machine.events.iter().filter_map(Event::operand)));
    operands.sort_unstable();
    operands.dedup();

    // A change may stop this run by luck. The real cure stops other schedules too, if there is one.
    for (runs, needs_seq_cst) in [(RUNS / 2, false), (RUNS / 2, true), (1, false), (1, true)] {
        let stronger = |&operand: &Operand| {
            let strength = if needs_seq_cst { Strength::SeqCst } else { paired(operand.role) };
            (operand.written < strength).then_some((operand, strength))
        };
        let mut table: Vec<_> = operands.iter().filter_map(stronger).collect();
        if table.is_empty() || !passes(&table, runs) {
            continue;
        }
        let mut cures = table.clone();
        cures.retain(|&change| passes(&[change], runs));
        let any_one = !cures.is_empty();
        if any_one {
            table = cures;
        } else {
            for change in table.clone() {
                let others: Vec<_> = table.iter().copied().filter(|&it| it != change).collect();
                table = if passes(&others, runs) { others } else { table };
            }
        }
        let operands = table.into_iter().map(|(operand, _)| operand).collect();
        return Diagnosis::TooWeak { operands, any_one, needs_seq_cst };
    }
    Diagnosis::Unknown
}

/// The strongest ordering short of `SeqCst` that an operation can have.
fn paired(role: Role) -> Strength {
    match role {
        Role::Load => Strength::Acquire,
        Role::Store => Strength::Release,
        Role::Update | Role::Fence => Strength::AcqRel,
    }
}
