//! Decides whether a thread is waiting, from what it does and with no need for a hint.
//!
//! A search cannot branch at every round of a wait loop, so the machine has to notice such loops.
//!
//! # The rule
//!
//! Within one call, a thread is waiting if it comes back to the same line and the same word, and
//!
//! - has twice found that word unchanged, and changed nothing itself since (a *poll*); or
//! - has changed one word three times from one line, as in "add, look, undo", while no thread has
//!   come to a new line (a *retry*).
//!
//! # The policy
//!
//! 1. A waiting thread runs on alone: it is not preempted, takes no unusual step, and is not
//!    recorded. That lets a bounded spin give up and go to sleep.
//! 2. When its [`Patience`] runs out, it is set aside. One that polls runs again when a word that it
//!    reads changes. One that retries runs again when some thread comes to a new line, or when no
//!    other thread can run.
//! 3. A verdict never rests on impatience. Before a check says that a thread does not sleep, the
//!    thread gets its patience back, and before the machine reports a deadlock, a hundred times more.
//!    Only a loop that keeps allocating gets less than that.
//!
//! Two things cut the patience short, to save time: a long back-off (see [`delays`]), and a loop that
//! never gave up in the search's first executions (see [`endless_loops`]).

mod delays;
mod detector;
mod endless_loops;
mod visits;

pub use delays::{BRANCHES_A_BATCH, HINT_CYCLES};
pub use detector::{Effect, LoopDetector, Patience};
pub use endless_loops::EndlessLoops;

use super::{Caller, Id, Machine, Memory, Operation, Result, Settings, State, What};
use detector::{EXPLORED_POLLS, FEW_REPEATS, Repetition};

/// Twice the 1,000 polls that a waiter may make before it sleeps.
pub const PATIENCE: u32 = 2000;
/// How many skipped polls take about as long as a step.
const POLLS_A_STEP: u32 = 4;

/// How a step is to be run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// Let the search switch threads first.
    Explore,
    /// Just run it.
    Quiet,
    /// It would only repeat the last one exactly.
    Skip,
    /// Wait for a polled word to change first.
    Block,
    /// Wait for another thread to get somewhere, or for no other to be able to run.
    Defer,
}

impl Machine {
    /// Decides how to run the running thread's next step, which is `op` on object `id`.
    #[inline(always)]
    pub fn pace(&mut self, id: Id, op: &Operation<'_>) -> Pace {
        let mut pace = self.choose_pace(id, op);
        let me = &mut self.threads[self.me];
        if matches!(pace, Pace::Quiet | Pace::Skip) && me.steps.is_due(op) {
            pace = Pace::Explore;
        }
        me.branches = 0;
        if !matches!(pace, Pace::Quiet | Pace::Skip) {
            me.loops.back_off = 0;
        }
        pace
    }

    #[inline]
    fn choose_pace(&mut self, id: Id, op: &Operation<'_>) -> Pace {
        if self.settings.memory == Memory::Timed {
            return Pace::Explore;
        }
        let (newest, version) = (self.newest(id), self.objects[id].version);
        let changes = op.update.over(newest).is_some_and(|new| new != newest);
        let me = &mut self.threads[self.me];
        if std::mem::replace(&mut me.progress_seen, self.waiting.progress) != self.waiting.progress
        {
            me.loops.forget_retries();
        }
        match me.loops.classify(op.site, (id, version), changes) {
            Repetition::First => {
                self.make_progress();
                Pace::Explore
            }
            Repetition::Again => Pace::Explore,
            Repetition::Retry(retries) => {
                let runs_out = me.loops.runs_out(retries, self.settings.patience);
                if runs_out { Pace::Defer } else { Pace::Quiet }
            }
            Repetition::Poll(_) if std::mem::take(&mut me.stops_at_a_spin) => {
                me.steps_left = Some(0);
                Pace::Explore
            }
            Repetition::Poll(polls) => self.pace_of_poll(id, op, polls),
        }
    }

    #[inline]
    fn pace_of_poll(&mut self, id: Id, op: &Operation<'_>, polls: u32) -> Pace {
        if self.has_polled_enough(op.site, polls) {
            return Pace::Block;
        }
        let me = &mut self.threads[self.me];
        if !(me.quiet && me.loops.skip(op.site, id, (self.epoch, op.order))) {
            return Pace::Quiet;
        }
        self.effort += u64::from(polls.is_multiple_of(POLLS_A_STEP));
        crate::harness::beat();
        Pace::Skip
    }

    /// Whether the running thread, which has made the poll at `site` this often, is to be set aside.
    #[inline]
    fn has_polled_enough(&mut self, site: Option<Caller>, polls: u32) -> bool {
        let Settings { patience, trusts_earlier_runs, .. } = self.settings;
        let loops = &mut self.threads[self.me].loops;
        let had_patience = loops.patience == Patience::Full;
        let runs_out = loops.runs_out(polls, patience);
        let Some(site) = site.filter(|_| had_patience) else { return runs_out };
        if !trusts_earlier_runs {
            self.endless_loops.count(site, polls == FEW_REPEATS, runs_out);
        } else if polls == EXPLORED_POLLS + 1 && self.endless_loops.contains(site) {
            loops.patience = Patience::Cut;
            return true;
        }
        runs_out
    }

    /// If `thread` was set aside early, lets it run on with all its patience, and returns `true`.
    pub fn restore_patience(&mut self, thread: usize) -> bool {
        let waiter = &mut self.threads[thread];
        let was_cut = waiter.loops.patience == Patience::Cut
            && matches!(waiter.state, State::Polling | State::Deferred);
        if was_cut {
            waiter.loops.start_over(Patience::Restored);
            self.wake(thread);
        }
        was_cut
    }

    /// Whether the word that `thread` was stopped in front of has changed since it last looked, in
    /// its current call, and holds the same value again. `None` if it has not looked.
    pub fn faces_aba(&self, thread: usize) -> Option<bool> {
        let id = self.threads[thread].stopped_before;
        let (version, value) = self.threads[thread].loops.last_seen(id)?;
        Some(version != self.objects[id].version && value == self.newest(id))
    }

    /// Starts or stops recording the running thread's steps.
    #[inline]
    pub fn set_quiet(&mut self, quiet: bool) -> Result<()> {
        if quiet && !self.threads[self.me].quiet {
            self.remark(None, What::Repeats)?;
        }
        self.threads[self.me].quiet = quiet;
        self.epoch += u32::from(!quiet);
        Ok(())
    }

    /// Tells the loop detector what the running thread's step on word `id` has done.
    #[inline]
    pub fn note_step(&mut self, id: Id, op: &Operation<'_>, effect: Effect) {
        let word = (id, self.objects[id].version, self.newest(id));
        self.threads[self.me].loops.record(op.site, word, effect, (self.epoch, op.order));
    }
}
