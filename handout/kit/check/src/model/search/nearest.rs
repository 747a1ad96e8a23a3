//! Finds the nearest execution that passes: the same calls, with one switch a step later.
//!
//! No rule can know which line of a logic bug is the wrong one. But the step at which a failing
//! execution and a passing one part is evidence.

use super::driver::Found;
use super::experiment::Experiments;
use super::script::Script;
use crate::model::explain::Parting;
use crate::model::machine::Event;
use crate::model::runtime;

/// The steps to spend, and how far to move one switch.
const BUDGET: u64 = 200_000;
const FURTHEST: usize = 16;

/// Puts off each switch of `found` for as long as it still fails. Gives the steps at which it then
/// passes, and leaves the switches just in front of those.
pub fn partings(scenario: &dyn Fn(), found: &mut Found) -> Vec<Parting> {
    let mut experiments = Experiments { scenario, budget: BUDGET };
    let (mut partings, mut from) = (Vec::new(), 1);
    while let Some(switch) = next_switch(&found.script, from).filter(|_| !experiments.is_spent()) {
        from = switch + 1;
        if let Some((moved, later, parting)) = put_off(&mut experiments, found, switch) {
            (*found, from) = (later, from + moved);
            partings.push(parting);
        }
    }
    partings
}

fn next_switch(script: &Script, from: usize) -> Option<usize> {
    (from..script.picks.len()).find(|&at| script.picks[at - 1].thread != script.picks[at].thread)
}

/// How far the `switch` can move, the failure with the switch there, and what one more step does.
fn put_off(
    experiments: &mut Experiments<'_>,
    found: &Found,
    switch: usize,
) -> Option<(usize, Found, Parting)> {
    let pick = found.script.picks[switch - 1];
    let mut failing = experiments.run(&found.script, found.settings, 1)?;
    for at in switch..switch + FURTHEST {
        let before = steps(|event| event.thread);
        let mut script = failing.script.clone();
        if let Some(next) = script.picks[at..].iter().position(|it| it.thread == pick.thread) {
            script.picks.remove(at + next);
        }
        script.picks.insert(at, pick);
        let Some(still) = experiments.run(&script, found.settings, 1) else {
            let after = steps(|event| (event.thread, event.site, event.object));
            let shared = before.iter().zip(&after).take_while(|(a, b)| **a == b.0).count();
            let &(thread, site, object) = after.get(shared).filter(|it| it.0 == pick.thread)?;
            let taken = before[..shared].iter().filter(|&&it| it == thread).count();
            return Some((at - switch, failing, Parting { thread, taken, site: site?, object }));
        };
        // A thread that waits or has ended cannot take another step.
        let has_moved = still.script.picks.get(at).is_some_and(|it| it.thread == pick.thread);
        if !has_moved
            || still.fault.cause != found.fault.cause
            || at + 1 >= still.script.picks.len()
        {
            return None;
        }
        failing = still;
    }
    None
}

/// Something about each step of the last execution.
fn steps<T>(about: fn(&Event) -> T) -> Vec<T> {
    runtime::with(|it| it.events.iter().filter(|it| Parting::counts(it)).map(about).collect())
}
