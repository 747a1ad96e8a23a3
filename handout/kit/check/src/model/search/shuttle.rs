//! The sampled search: seeded random schedules, for more threads and longer runs than loom can
//! afford, and the one schedule of simulated cores.

use super::driver::{Found, Plan};
use super::strategy::Strategy;
use super::strategy::bursts::Bursts;
use super::strategy::lowest_clock::LowestClock;
use super::strategy::shuttles_own::ShuttlesOwn;
use super::threads::{on_shuttle, spare};
use super::{Search, Steering, Telling, coverage, experiment};
use crate::harness::{self, replay};
use crate::model::explain::Diagnosis;
use crate::model::machine::{MAX_THREADS, Memory, Random, Settings};
use std::cell::Cell;
use synclab_verdict::Failure;

/// A run may cost this many steps on average before the search is cut short.
const STEPS_A_RUN: u64 = 3000;

/// Tries a fixed sample of interleavings. By default every access runs as `SeqCst`.
#[derive(Clone, Copy)]
pub struct Shuttle {
    settings: Settings,
    runs: u64,
    /// Takes the place of the check's seed.
    seed: Option<u64>,
    wakes_newest: bool,
}

impl Shuttle {
    /// A search of `runs` executions.
    pub fn runs(runs: u64) -> Self {
        Self { settings: Settings::DEFAULT, runs, seed: None, wakes_newest: false }
    }

    /// Makes the search the same whatever the check's seed.
    pub(crate) fn seeded(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// One execution on simulated cores, where the core whose clock is lowest always steps next.
    /// `memory` is [`Memory::Counted`] or [`Memory::Timed`].
    pub fn cores(memory: Memory) -> Self {
        Self::runs(1).memory(memory).nothing_spurious()
    }

    /// On [simulated cores](Self::cores), has a wake pick the thread that went to sleep last.
    #[must_use]
    pub fn waking_the_newest(self) -> Self {
        Self { wakes_newest: true, ..self }
    }

    /// Sets how memory is modelled.
    #[must_use]
    pub fn memory(mut self, memory: Memory) -> Self {
        self.settings.memory = memory;
        self
    }

    /// Rules out spurious failures and wake-ups.
    #[must_use]
    pub fn nothing_spurious(mut self) -> Self {
        self.settings.spurious = false;
        self
    }

    /// Has every execution hand out freed addresses again. Otherwise a third of them do.
    #[must_use]
    pub fn reusing_addresses(mut self) -> Self {
        self.settings.reuse = true;
        self
    }

    /// Lets a thread poll this often before it counts as spinning for good.
    #[must_use]
    pub fn patience(mut self, polls: u32) -> Self {
        self.settings.patience = polls;
        self
    }

    /// Lets an execution take this many steps before it counts as endless.
    #[must_use]
    pub fn most_steps(mut self, steps: usize) -> Self {
        self.settings.most_steps = steps;
        self
    }

    /// Searches `scenario`, and ends the check if it fails.
    pub fn check(&self, scenario: impl Fn()) {
        self.check_erased(&scenario);
    }

    fn check_erased(&self, scenario: &dyn Fn()) {
        if let Some(failure) = self.search(scenario, Telling::Simplest) {
            harness::reject(*failure);
        }
    }

    /// Searches `scenario`, and returns how it fails, if it does. The failure is not cut down, so
    /// the scenario only ever runs as it is written, and may collect its outcomes.
    pub fn failure(&self, scenario: impl Fn()) -> Option<Failure> {
        self.search(&scenario, Telling::AsFound).map(|failure| *failure)
    }

    /// Searches `scenario(steps)` for `steps` = 0, 1, 2 and so on. The scenario stops some thread
    /// after that many steps, and says whether the thread got so far.
    pub fn check_every_stop(&self, scenario: impl Fn(u32) -> bool) {
        self.check_all_stops(|[steps]| [scenario(steps)]);
    }

    /// Like [`check_every_stop`](Self::check_every_stop), for every way to stop `N` threads.
    pub fn check_all_stops<const N: usize>(&self, scenario: impl Fn([u32; N]) -> [bool; N]) {
        self.check_stops_erased(N, &|steps, stopped| {
            stopped.copy_from_slice(&scenario(*steps.first_chunk().expect("there are N")));
        });
    }

    fn check_stops_erased(&self, threads: usize, scenario: &dyn Fn(&[u32], &mut [bool])) {
        let rebuild = |data: replay::Data<'_>| {
            let steps = Vec::from_iter(data.map(|steps| steps as u32));
            let run = || scenario(&steps, &mut [false; MAX_THREADS][..threads]);
            (steps.len() == threads).then(|| self.check(run))
        };
        replay::numbered(|| self.try_each_stop(threads, scenario), rebuild);
    }

    fn try_each_stop(&self, threads: usize, scenario: &dyn Fn(&[u32], &mut [bool])) {
        const MOST_STEPS: u32 = 150;
        const MOST_SEARCHES: u32 = 4000;
        let mut steps = vec![0; threads];
        for _ in 0..MOST_SEARCHES {
            replay::set_data(steps.iter().copied().map(u64::from));
            let reached = Cell::new([false; MAX_THREADS]);
            self.check(|| {
                let mut stopped = [false; MAX_THREADS];
                scenario(&steps, &mut stopped[..threads]);
                reached.update(|reached| std::array::from_fn(|i| reached[i] || stopped[i]));
            });
            // Like an odometer: the last thread that can be stopped later is, and those after it
            // start again.
            let reached = reached.get();
            let Some(next) = (0..threads).rfind(|&i| reached[i] && steps[i] < MOST_STEPS) else {
                if reached.contains(&true) {
                    break;
                }
                return;
            };
            steps[next] += 1;
            steps[next + 1..].fill(0);
        }
        harness::note(format!("The budget ended the stops at steps {steps:?}."));
    }

    fn counts_cycles(&self) -> bool {
        matches!(self.settings.memory, Memory::Counted | Memory::Timed)
    }

    /// Splits the runs between strategies that are good at different bugs.
    fn mix(&self) -> Vec<(Box<dyn Strategy>, u64, Settings)> {
        let Self { settings, runs, seed, wakes_newest } = *self;
        if self.counts_cycles() {
            return vec![(Box::new(LowestClock { wakes_newest }), runs, settings)];
        }
        let (seed, share) = (seed.unwrap_or_else(harness::seed), runs / 6);
        let random = |salt| Random(seed.wrapping_mul(8).wrapping_add(salt));
        let pct = |depth: usize, salt| {
            Box::new(ShuttlesOwn::pct(depth, seed.wrapping_add(depth as u64), random(salt)))
        };
        let last = Box::new(Bursts::new(5, random(5)));
        if share == 0 {
            return vec![(last, runs, settings)];
        }
        let later = Settings { trusts_earlier_runs: true, ..settings };
        let with_gaps = Settings { gaps: true, ..later };
        let with_reuse = Settings { reuse: true, ..later };
        vec![
            (pct(2, 0), share, settings),
            (pct(3, 1), share, with_gaps),
            (pct(5, 2), share, with_reuse),
            (Box::new(ShuttlesOwn::uniform(seed, random(3))), share, with_reuse),
            (Box::new(Bursts::new(12, random(4))), share, with_gaps),
            (last, runs - 5 * share, later),
        ]
    }
}

impl Search for Shuttle {
    fn search(&self, scenario: &dyn Fn(), telling: Telling) -> Option<Box<Failure>> {
        let steering = Steering::new(scenario, self.settings);
        replay::numbered(|| self.sample(scenario, telling), |_| steering.serve())
    }
}

impl Shuttle {
    fn sample(&self, scenario: &dyn Fn(), telling: Telling) -> Option<Box<Failure>> {
        let simplifies = telling == Telling::Simplest;
        let explain = |found: Found| match telling {
            Telling::Cause => found.fault.in_short(),
            _ if simplifies && !self.counts_cycles() => experiment::investigate(scenario, found),
            _ => found.explain(&Diagnosis::default()),
        };
        let mut executions = 0;
        for (mut strategy, runs, settings) in self.mix() {
            let plan = Plan { scenario, settings, runs, budget: runs * STEPS_A_RUN };
            let mut run = || on_shuttle::run(plan, &mut *strategy);
            match if simplifies { spare::with_rescue(&explain, run) } else { run() } {
                Ok(spent) => executions += spent.executions,
                Err(found) => return Some(Box::new(explain(*found))),
            }
        }
        coverage::sampled(executions, executions < self.runs);
        None
    }
}
