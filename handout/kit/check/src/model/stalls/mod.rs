//! A search for bugs that need a call to stall: ABA, a waiter that oversleeps, livelock.
//!
//! Such a bug takes few switches, but many calls between them, so neither a bound on preemptions
//! nor a random schedule reaches it. This search switches threads only at a few *stops*, and runs
//! whole calls in the *gaps* between.
//!
//! It is guided by coverage, as a fuzzer is. Each execution's trace suggests *leads*: beginnings
//! of schedules that get to something new, such as a step in front of which no call has been
//! stopped yet. The search takes the lead on which it has spent least, gives it a random ending,
//! runs that, and reads the trace for more. So it gets one stop deeper at a time.
//!
//! | File | Job |
//! |---|---|
//! | `schedule` | A schedule as data |
//! | `director` | Runs one |
//! | `leads` | Finds the leads in a trace |
//! | `corpus` | Keeps the leads, and picks the next |
//! | `endings` | Makes a schedule of a lead |
//! | `livelock` | Makes up schedules in which calls spoil each other's attempts |
//! | `shrink` | Cuts a failing schedule down |
//!
//! It ignores the check's seed, and a thorough search begins as an ordinary one does. So what an
//! official grade finds here, `--thorough` finds at home.

mod corpus;
mod director;
mod endings;
mod leads;
mod livelock;
mod schedule;
mod shrink;

pub use director::Waiters;
pub use schedule::Schedule;

use super::machine::Random;
use super::runtime::with;
use super::search::{Search, Telling, spare};
use crate::generate::Op;
use crate::harness::{self, replay};
use corpus::{Corpus, Shares};
use endings::Endings;
use livelock::Frontier;
use std::cell::Cell;
use synclab_verdict::Failure;

/// What starting an execution costs, in steps.
const OVERHEAD: u64 = 50;
/// The search forgets its leads after this many steps, since an unlucky one can stand in for
/// better ones for good.
const RESTART: u64 = 1_000_000;
/// The steps to spend on cutting a failure down. Only one with a long gap needs them all.
const SHRINKING: u64 = 2_000_000;

/// How many steps a search may take.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Budget(u64);

impl Budget {
    /// So many steps in an `ordinary` grade, and so many in a `thorough` or official one.
    pub fn steps(ordinary: u64, thorough: u64) -> Self {
        Self(if harness::is_thorough() { thorough } else { ordinary })
    }
}

/// The schedules that can be made up for a part, and how to run one.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Stalls<'a> {
    ops: &'static [Op],
    rounds: &'static [&'static [Op]],
    run: &'a dyn Fn(&Schedule),
}

impl<'a> Stalls<'a> {
    /// A schedule makes calls from `ops`, and may repeat one of `rounds` many times. The first
    /// round should leave the object as it found it. List an item twice to have it picked twice as
    /// often.
    ///
    /// `run` is the scenario. It makes the object, has the schedule [play](Schedule::play), and
    /// checks the answers.
    pub fn new(
        ops: &'static [Op],
        rounds: &'static [&'static [Op]],
        run: &'a dyn Fn(&Schedule),
    ) -> Self {
        Self { ops, rounds, run }
    }

    /// Stops a call once or several times, while others make up to hundreds of calls and may leave
    /// one unfinished. Like the other searches, it ends the check if a schedule fails.
    pub fn check_for_aba(&self, budget: Budget) {
        self.follow_leads(corpus::ONE_STOP, corpus::SEVERAL_STOPS, budget);
    }

    /// The same for calls that wait. It spends more on resuming a waiter after each of some twenty
    /// rounds of the others, and on the paths that only such a waiter takes.
    pub fn check_waiters(&self, budget: Budget) {
        self.follow_leads(corpus::WAITERS, corpus::WAITERS, budget);
    }

    /// Stops two or three calls at once, with short gaps.
    pub fn check_overlapping(&self, budget: Budget) {
        self.follow_leads(corpus::OVERLAP, corpus::OVERLAP, budget);
    }

    /// Looks for a schedule under which calls run for ever and none returns, and ends the check if
    /// there is one. This is only for a part that promises to be lock-free.
    pub fn check_for_livelock(&self, budget: Budget) {
        replay::numbered(|| self.chase(budget), |data| self.run_again(data));
    }

    fn chase(&self, Budget(mut left): Budget) {
        harness::describe(format_args!("calls take turns, and are switched at the worst steps"));
        let mut frontier = Frontier::new(self.ops);
        while left > 0
            && let Some((calls, schedule)) = frontier.pop()
        {
            let steps = self.check(&schedule);
            left = left.saturating_sub(steps);
            frontier.extend(&calls, &schedule);
        }
        harness::describe(format_args!(""));
    }

    /// Shares out the steps by `first` until the first restart, and then by `later`.
    fn follow_leads(&self, first: &Shares, later: &Shares, budget: Budget) {
        replay::numbered(|| self.explore(first, later, budget), |data| self.run_again(data));
    }

    fn explore(&self, first: &Shares, later: &Shares, Budget(mut left): Budget) {
        harness::describe(format_args!("calls are stopped partway, while others go on"));
        let mut endings = Endings::new(self.ops, self.rounds, Random::default());
        let mut corpus = Corpus::new(first);
        while left > 0 {
            if corpus.spent() > RESTART {
                corpus = Corpus::new(later);
            }
            let (kind, lead) = corpus.pick();
            let schedule = endings.complete(kind, lead);
            let steps = self.check(&schedule);
            left = left.saturating_sub(steps);
            corpus.add(&schedule, steps);
        }
        harness::describe(format_args!(""));
    }

    /// Every call that a schedule can make.
    fn calls(&self) -> Vec<Op> {
        [self.ops, &self.rounds.concat()].concat()
    }

    /// Runs the one schedule that was written down as `data`.
    fn run_again(&self, data: replay::Data<'_>) -> Option<()> {
        Schedule::from_data(data, &self.calls())
            .map(|schedule| _ = self.execute(&schedule, Telling::AsFound))
    }

    /// Runs `schedule` once, and gives the steps that it took. If it fails, the check ends.
    fn check(&self, schedule: &Schedule) -> u64 {
        let outcome = spare::with_rescue(
            &|found| self.reject(schedule, found.explain(&Default::default())),
            || self.execute(schedule, Telling::AsFound),
        );
        outcome.unwrap_or_else(|failure| self.reject(schedule, *failure))
    }

    /// Runs `schedule` once.
    fn execute(&self, schedule: &Schedule, telling: Telling) -> Result<u64, Box<Failure>> {
        replay::set_data(schedule.to_data(&self.calls()));
        let steps = Cell::new(0);
        let scenario = || {
            (self.run)(schedule);
            steps.set(with(|machine| machine.effort));
        };
        schedule.shuttle().search(&scenario, telling).map_or(Ok(steps.get() + OVERHEAD), Err)
    }

    /// Ends the check with the simplest form of `failure`.
    fn reject(&self, schedule: &Schedule, failure: Failure) -> ! {
        if !harness::explains() {
            harness::reject(failure);
        }
        harness::save_failure(Some(failure.clone()));
        let restore = harness::checkpoint();
        let left = Cell::new(SHRINKING);
        let fails = |schedule: &Schedule| {
            if spare::is_used_up() || left.get() == 0 {
                return false;
            }
            let outcome = self.execute(schedule, Telling::Cause);
            left.update(|left| left.saturating_sub(OVERHEAD + with(|machine| machine.effort)));
            restore();
            outcome.is_err_and(|it| {
                (it.cause, it.breaks_safety) == (failure.cause, failure.breaks_safety)
            })
        };
        let begin_again = |_| {
            restore();
            self.reject(schedule, failure.clone())
        };
        let mut schedule =
            spare::with_rescue(&begin_again, || shrink::run(schedule.copy(), &fails));
        schedule.is_shown = true;
        replay::set_data(schedule.to_data(&self.calls()));
        schedule.shuttle().check(|| (self.run)(&schedule));
        harness::reject(failure)
    }
}
