//! The state machine that says whether one thread is waiting. The rule is in [the parent](super).

use super::visits::{Count, Visit, Visits};
use crate::machine::{Caller, Id};
use std::sync::atomic::Ordering;

/// How many polls, and how many retries, a search explores like any other step.
pub const EXPLORED_POLLS: u32 = 2;
const EXPLORED_RETRIES: u32 = 3;
/// The repeats for [`Patience::Spent`] and [`Patience::Cut`], and those for [`Patience::Last`].
pub const FEW_REPEATS: u32 = 16;
const LAST_REPEATS: u32 = 200_000;
/// How many branches of back-off use up as much patience as one repeat.
const BRANCHES_A_REPEAT: u64 = 64;
/// The most back-off, in branches, for a thread on which a verdict depends.
const LONGEST_BACK_OFF: u64 = 1 << 27;
/// How many new records use up a last chance. A loop that allocates and frees leaves some in each round.
const LAST_RECORDS: u64 = 1 << 17;

/// What a thread's next step is, given its earlier steps in the same call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repetition {
    /// The call comes to this line for the first time.
    First,
    /// It has been here before, but not often enough to count as waiting.
    Again,
    /// It has made this poll so many times in a row.
    Poll(u32),
    /// It is in a loop that writes, where this line has changed this word so many times.
    Retry(u32),
}

/// How long a thread may go on repeating itself before it is set aside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Patience {
    /// Enough for a bounded spin to give up, unless its back-off is very long.
    #[default]
    Full,
    /// It has used that up. From now on it gets only a few repeats.
    Spent,
    /// Like `Spent`, but it was set aside early, and so might still have gone to sleep.
    Cut,
    /// A check wants to know whether it would. It gets all its repeats, with any back-off.
    Restored,
    /// No other thread can run, so this is its last chance to leave the loop by itself.
    Last,
}

/// What a step did to its word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    Nothing,
    Changed,
    /// It was stale or spurious, and so says nothing of what the next try will find.
    Unusual,
}

/// One thread's record of its current call.
#[derive(Default)]
pub struct LoopDetector {
    visits: Visits,
    pub patience: Patience,
    /// The branches of back-off since the thread's last explored step.
    pub back_off: u64,
    /// Polls and retries are counted only within their current streaks.
    poll_streak: u32,
    retry_streak: u32,
    /// The most retries that any visit has in this streak.
    most_retries: u32,
}

impl LoopDetector {
    /// A new one with this one's memory, unless that has grown so large that it is slow to clear.
    pub fn recycle(mut self) -> Option<Self> {
        self.visits.clear();
        self.visits.is_small().then(|| Self { visits: self.visits, ..Self::default() })
    }

    /// Forgets all, as a new call begins.
    pub fn reset(&mut self) {
        self.visits.clear();
        self.start_over(Patience::Full);
    }

    pub fn start_over(&mut self, patience: Patience) {
        self.forget_retries();
        self.patience = patience;
    }

    pub fn forget_polls(&mut self) {
        self.poll_streak += 1;
    }

    pub fn forget_retries(&mut self) {
        (self.retry_streak, self.most_retries) = (self.retry_streak + 1, 0);
    }

    /// Classifies the step at `site`, which `changes` its word or not. That now has this `version`.
    #[inline]
    pub fn classify(
        &mut self,
        site: Option<Caller>,
        (word, version): (Id, u32),
        changes: bool,
    ) -> Repetition {
        let retries = if let Some(visit) = self.visits.get(site, word) {
            let polls = visit.polls.during(self.poll_streak);
            if !changes && visit.version == version && polls >= EXPLORED_POLLS {
                return Repetition::Poll(polls);
            }
            visit.retries.during(self.retry_streak)
        } else {
            self.forget_polls();
            if !self.visits.has_site(site) {
                self.start_over(Patience::Full);
                return Repetition::First;
            }
            0
        };
        if self.most_retries >= EXPLORED_RETRIES {
            Repetition::Retry(retries)
        } else {
            Repetition::Again
        }
    }

    /// Whether the thread is to be set aside after so many `repeats`. `full` is the number that
    /// [`Patience::Full`] allows.
    #[inline]
    pub fn runs_out(&mut self, repeats: u32, full: u32) -> bool {
        let with_back_off = |repeats| (repeats, BRANCHES_A_REPEAT * u64::from(repeats));
        let (most_repeats, most_back_off) = match self.patience {
            Patience::Full => with_back_off(full),
            Patience::Spent | Patience::Cut => with_back_off(FEW_REPEATS.min(full)),
            Patience::Restored => (full, LONGEST_BACK_OFF),
            Patience::Last => (LAST_REPEATS, LONGEST_BACK_OFF),
        };
        if repeats < most_repeats && self.back_off < most_back_off {
            return false;
        }
        self.patience = match self.patience {
            Patience::Full if repeats < most_repeats => Patience::Cut,
            Patience::Full | Patience::Restored => Patience::Spent,
            unchanged => unchanged,
        };
        true
    }

    /// Hears that the machine keeps `count` more records of objects or memory for this thread.
    #[inline]
    pub fn note_records(&mut self, count: usize) {
        if self.patience == Patience::Last {
            self.back_off += count as u64 * (LONGEST_BACK_OFF / LAST_RECORDS);
        }
    }

    /// Records a step that has run, and left its word with this `version` and `value`.
    #[inline]
    pub fn record(
        &mut self,
        site: Option<Caller>,
        (word, version, value): (Id, u32, u64),
        effect: Effect,
        context: (u32, Ordering),
    ) {
        let (polls, retries) = (Count::default(), Count::default());
        let now = Visit { word, polls, retries, version, value, context };
        let visit = self.visits.get_or_insert(site, now);
        if effect != Effect::Nothing || visit.version != version {
            self.poll_streak += 1;
        }
        *visit = Visit { polls: visit.polls, retries: visit.retries, ..now };
        match effect {
            Effect::Nothing => _ = visit.polls.add(self.poll_streak),
            Effect::Changed => {
                self.most_retries = self.most_retries.max(visit.retries.add(self.retry_streak));
            }
            Effect::Unusual => {}
        }
    }

    /// Counts the poll at `site` without running it, if it last ran in this same `context`.
    #[inline]
    pub fn skip(&mut self, site: Option<Caller>, word: Id, context: (u32, Ordering)) -> bool {
        let visit = self.visits.get(site, word).filter(|visit| visit.context == context);
        visit.map(|visit| visit.polls.add(self.poll_streak)).is_some()
    }

    /// Whether the thread's loop reads `word`.
    pub fn polls(&self, word: Id) -> bool {
        self.visits.of(word).any(|visit| visit.polls.during(self.poll_streak) > 0)
    }

    /// The version and the value of `word` when the call last used it.
    pub fn last_seen(&self, word: Id) -> Option<(u32, u64)> {
        self.visits.of(word).map(|visit| (visit.version, visit.value)).max()
    }
}

#[cfg(test)]
mod tests;
