//! Cuts a failure down: drops a thread, a call, an unusual step or a switch, and keeps the cut if
//! it still fails.

use super::driver::Found;
use super::experiment::Experiments;
use super::script::{Script, Stretch};

/// The steps to spend.
const BUDGET: u64 = 500_000;
/// A script with no more picks than this also gets random schedules, when a cut spoils its own.
const SHORT: usize = 120;
const RANDOM_RUNS: u64 = 16;
/// An unusual step often makes its thread try again. This many steps may go with it.
const LONGEST_RETRY: usize = 3;

/// Returns the simplest failure of the same kind that small changes to the script lead to.
pub fn run(scenario: &dyn Fn(), mut best: Found) -> Found {
    let mut experiments = Experiments { scenario, budget: BUDGET };
    loop {
        let before = size(&best.script);
        drop_items(&mut experiments, &mut best);
        while simpler(&best.script.clone())
            .any(|script| improve(&mut experiments, &mut best, script, 1))
        {}
        if size(&best.script) == before {
            return best;
        }
    }
}

/// Makes the failure of `script` the `best`, if there is one and it is simpler.
fn improve(experiments: &mut Experiments<'_>, best: &mut Found, script: Script, runs: u64) -> bool {
    if experiments.is_spent() {
        return false;
    }
    let is_better = |found: &Found| {
        found.fault.cause == best.fault.cause && size(&found.script) < size(&best.script)
    };
    let better = experiments.run(&script, best.settings, runs).filter(is_better);
    better.map(|better| *best = better).is_some()
}

/// An unusual step is harder to follow than any number of plain steps.
fn size(script: &Script) -> (usize, usize) {
    let Script { picks, unusual, items, .. } = script;
    let switches = picks.chunk_by(|a, b| a.thread == b.thread).count();
    (script.stale_or_spurious(), picks.len() + 2 * switches + unusual.len() + items.len())
}

/// Leaves out each thread's items: all of them, then halves, quarters and so on.
fn drop_items(experiments: &mut Experiments<'_>, best: &mut Found) {
    let threads = best.script.items.iter().map(|item| item.thread + 1).max().unwrap_or(0);
    let mut length = best.script.items.len().next_power_of_two();
    while length > 0 {
        for thread in (0..threads).rev() {
            let own = best.script.items.iter().copied().filter(|item| item.thread == thread);
            let own: Vec<Stretch> = own.collect();
            // A longer cut was the same as this one.
            if length > 1 && own.len() <= length / 2 {
                continue;
            }
            for items in own.rchunks(length) {
                let runs = if best.script.picks.len() <= SHORT { RANDOM_RUNS } else { 1 };
                let script = best.script.without(items);
                improve(experiments, best, script, runs);
            }
        }
        length /= 2;
    }
}

/// Scripts with one unusual step or one switch fewer, or with one thread held back to the end.
fn simpler(script: &Script) -> impl Iterator<Item = Script> {
    let Script { picks, unusual, .. } = script;
    let with_picks = |picks| Script { picks, ..script.clone() };
    let threads = picks.iter().map(|pick| pick.thread + 1).max().unwrap_or(0);
    let held_back = (0..threads).map(move |thread| {
        with_picks(picks.iter().copied().filter(|pick| pick.thread != thread).collect())
    });
    let without_an_unusual_step = (0..unusual.len() * (1 + LONGEST_RETRY)).map(|change| {
        let mut script = script.clone();
        let offer = script.unusual.remove(change / (1 + LONGEST_RETRY));
        script.drop_picks_after(offer, change % (1 + LONGEST_RETRY));
        script
    });
    let runs: Vec<_> = picks.chunk_by(|a, b| a.thread == b.thread).collect();
    let without_a_switch = (0..3 * runs.len()).rev().filter_map(move |change| {
        let (index, mut runs) = (change / 3, runs.clone());
        let thread = runs[index][0].thread;
        let next = (index + 1..runs.len()).find(|&later| runs[later][0].thread == thread);
        match change % 3 {
            0 => runs[index + 1..=next?].rotate_right(1),
            1 => runs[index..next?].rotate_left(1),
            _ => drop(runs.remove(index)),
        }
        Some(with_picks(runs.concat()))
    });
    without_an_unusual_step.chain(held_back).chain(without_a_switch)
}
