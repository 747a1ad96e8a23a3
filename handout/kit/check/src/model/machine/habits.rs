//! Notices that a thread is waiting, from what it does and with no need for a hint.
//!
//! A search cannot branch at every turn of a wait loop. So once a thread repeats itself it runs on
//! alone and unrecorded, for long enough that a bounded spin gives up and goes to sleep. If it is
//! still repeating after that, it is set aside until something changes.
//!
//! - A *poll* changes nothing. A thread that only polls is blocked until a polled word changes.
//! - A *lap* writes as it waits (add, then undo). Such a thread runs when no other can.

use super::{Id, Machine, Memory, Operation, Result, Site, What};
use std::sync::atomic::Ordering;

/// Twice the 1,000 polls that a waiter may make before it sleeps.
pub const PATIENCE: u32 = 2000;
/// The patience for a loop that has already outlasted the full amount.
const SHORT_PATIENCE: u32 = 16;
/// The patience for a thread that would otherwise be called deadlocked.
const LAST_PATIENCE: u32 = 200_000;
/// How many polls and laps are explored like any other step.
const EXPLORED_POLLS: u32 = 2;
const EXPLORED_LAPS: u32 = 3;

/// How a step is to be run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// Let the engine switch threads first.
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

/// What a thread has done since its current call began.
#[derive(Default)]
pub struct Habits {
    spots: Vec<Spot>,
    lapping: bool,
    /// Its polls, or its laps, have outlasted the patience.
    polled_out: bool,
    lapped_out: bool,
    pub last_chance: bool,
    /// The machine's count of progress when the laps began.
    progress: u32,
}

/// One line of source, applied to one object.
struct Spot {
    site: Option<Site>,
    id: Id,
    polls: u32,
    laps: u32,
    /// The object's version, the machine's turn and the ordering, at the last visit.
    version: u32,
    visit: (u32, Ordering),
}

impl Habits {
    #[inline]
    fn spot(&self, site: Option<Site>, id: Id) -> Option<usize> {
        self.spots.iter().rposition(|spot| spot.id == id && same(spot.site, site))
    }

    pub fn reset(&mut self) {
        self.spots.clear();
        self.forget_waiting();
    }

    fn forget_waiting(&mut self) {
        self.forget_laps();
        (self.polled_out, self.lapped_out, self.last_chance) = (false, false, false);
    }

    pub fn forget_polls(&mut self) {
        self.spots.iter_mut().for_each(|spot| spot.polls = 0);
    }

    fn forget_laps(&mut self) {
        self.spots.iter_mut().for_each(|spot| spot.laps = 0);
        self.lapping = false;
    }

    pub fn polls(&self, id: Id) -> bool {
        self.spots.iter().any(|spot| spot.id == id && spot.polls > 0)
    }
}

#[inline]
fn same(a: Option<Site>, b: Option<Site>) -> bool {
    a.map(std::ptr::from_ref) == b.map(std::ptr::from_ref)
}

impl Machine {
    /// Decides how to run the running thread's next step, which is `op` on object `id`.
    #[inline]
    pub fn pace(&mut self, id: Id, op: &Operation<'_>) -> Pace {
        if self.settings.memory == Memory::Timed {
            return Pace::Explore;
        }
        let (newest, version) = (self.newest(id), self.objects[id].version);
        let me = &mut self.threads[self.me];
        let habits = &mut me.habits;
        let Some(index) = habits.spot(op.site, id) else { return self.pace_of_new(op.site) };
        let spot = &mut habits.spots[index];
        let fruitless = op.update.over(newest).is_none_or(|new| new == newest);
        if !(fruitless && spot.version == version && spot.polls >= EXPLORED_POLLS) {
            let laps = spot.laps;
            return self.pace_of_lap(laps);
        }
        if std::mem::take(&mut me.stops_at_a_spin) {
            me.steps_left = Some(0);
            return Pace::Explore;
        }
        let patience = match (habits.last_chance, habits.polled_out) {
            (true, _) => LAST_PATIENCE,
            (false, true) => SHORT_PATIENCE,
            (false, false) => self.settings.patience,
        };
        if spot.polls >= patience {
            habits.polled_out = true;
            Pace::Block
        } else if me.quiet && spot.visit == (self.turn, op.order) {
            spot.polls += 1;
            self.effort += u64::from(spot.polls.is_multiple_of(16));
            crate::harness::beat();
            Pace::Skip
        } else {
            Pace::Quiet
        }
    }

    fn pace_of_new(&mut self, site: Option<Site>) -> Pace {
        let habits = &mut self.threads[self.me].habits;
        habits.forget_polls();
        if habits.spots.iter().any(|spot| same(spot.site, site)) {
            return self.pace_of_lap(0);
        }
        habits.forget_waiting();
        self.make_progress();
        Pace::Explore
    }

    fn pace_of_lap(&mut self, laps: u32) -> Pace {
        let habits = &mut self.threads[self.me].habits;
        if habits.progress != self.waiting.progress {
            habits.progress = self.waiting.progress;
            habits.forget_laps();
        }
        habits.lapped_out |= habits.lapping && laps >= self.settings.patience;
        match (habits.lapping, habits.lapped_out) {
            (false, _) => Pace::Explore,
            (true, false) => Pace::Quiet,
            (true, true) => Pace::Defer,
        }
    }

    /// Starts or stops recording the running thread's steps.
    pub fn set_quiet(&mut self, quiet: bool) -> Result<()> {
        if quiet && !self.threads[self.me].quiet {
            self.remark(None, What::Repeats)?;
        }
        self.threads[self.me].quiet = quiet;
        self.turn += u32::from(!quiet);
        Ok(())
    }

    /// Notes what a step turned out to do. An `odd` one was stale or spurious, and proves nothing.
    pub fn form_habit(&mut self, id: Id, op: &Operation<'_>, changed: bool, odd: bool) {
        let (version, visit) = (self.objects[id].version, (self.turn, op.order));
        let habits = &mut self.threads[self.me].habits;
        let index = habits.spot(op.site, id).unwrap_or_else(|| {
            // A long walk over many objects must not make every step slow.
            if habits.spots.len() == 512 {
                habits.spots.drain(64..256);
            }
            habits.spots.push(Spot { site: op.site, id, polls: 0, laps: 0, version, visit });
            habits.spots.len() - 1
        });
        if changed || odd || habits.spots[index].version != version {
            habits.forget_polls();
        }
        let spot = &mut habits.spots[index];
        (spot.version, spot.visit) = (version, visit);
        spot.laps += u32::from(changed);
        spot.polls += u32::from(!changed && !odd);
        habits.lapping |= spot.laps >= EXPLORED_LAPS;
    }
}
