//! Writes an execution down, as it goes along, as a schedule that people can type.

use super::{Machine, State, emptied};
use std::ops::RangeInclusive;
use synclab_verdict::steering::{Choice, Length, Rule, Schedule, Turn};

/// A schedule with more turns than this loses those at its end that go without saying.
const FEW_TURNS: usize = 12;
/// How many single steps are cut off one turn.
const MOST_CUTS: u32 = 200;

#[derive(Clone, Default)]
pub struct Journal {
    turns: Vec<Turn>,
    /// How many recorded steps there were in each of those that goes as far as it can.
    lengths: Vec<u32>,
    /// The turn that is under way, which is not among those.
    open: Option<Open>,
    /// How many turns there are up to the last one that does not simply run in order.
    needed: usize,
    /// Whether the turns before there was a second thread have been kept.
    from_start: bool,
    left_out: Vec<(usize, RangeInclusive<u32>)>,
    /// Whether the next turn is that of a thread which had been set aside.
    pub is_rousing: bool,
}

#[derive(Clone, Copy, Default)]
struct Open {
    thread: usize,
    steps: u32,
    /// Those of its steps in which it was not just repeating itself.
    recorded: u32,
    /// How often it has been picked since its last step.
    picks: u32,
    choice: Choice,
    is_roused: bool,
}

impl Open {
    fn closed(self, length: Length) -> Turn {
        Turn { thread: self.thread, length, choice: self.choice }
    }

    /// For a turn that the thread could not go on with.
    fn as_far_as_it_goes(self) -> Turn {
        let must_count = self.is_roused || self.choice != Choice::default();
        self.closed(if must_count { Length::Steps(self.steps) } else { Length::All })
    }
}

impl Journal {
    /// An empty one, with this one's memory.
    pub(super) fn recycle(self) -> Self {
        Self { turns: emptied(self.turns), lengths: emptied(self.lengths), ..Self::default() }
    }

    #[inline]
    fn open(&mut self, thread: usize) -> &mut Open {
        let is_roused = std::mem::take(&mut self.is_rousing);
        self.open.get_or_insert(Open { thread, is_roused, ..Open::default() })
    }

    #[inline]
    pub(super) fn step(&mut self, thread: usize, is_quiet: bool) {
        if let Some(open) = self.open.take_if(|open| open.choice != Choice::default()) {
            self.turns.push(open.closed(Length::Steps(1)));
        }
        let open = self.open(thread);
        (open.steps, open.picks) = (open.steps + 1, 0);
        open.recorded += u32::from(!is_quiet);
    }

    /// The latest step goes in an unusual way, and so gets a turn of its own.
    pub(super) fn choose(&mut self, Choice { older, spurious, wakes }: Choice) {
        let Some(open) = &mut self.open else { return };
        if open.steps > 1 {
            self.turns.push(open.closed(Length::Steps(open.steps - 1)));
            open.steps = 1;
        }
        open.choice = Choice { older: older.max(open.choice.older), spurious, wakes };
        // The next turn may be the same thread's, which is not in order.
        self.needed = self.turns.len() + 2;
    }

    pub(super) fn stop(&mut self, thread: usize) {
        self.turns.push(Turn::stop(thread));
        self.needed = self.turns.len();
    }

    /// A schedule begins here, unless it has had something to say already.
    pub(super) fn add_second_thread(&mut self, from_start: bool) {
        self.from_start = from_start || self.needed > 0;
        if !self.from_start {
            self.turns.clear();
            self.lengths.clear();
            self.open = None;
        }
    }

    /// `thread` leaves out the item with this `number`.
    pub fn leave_out(&mut self, thread: usize, number: u32) {
        match self.left_out.iter_mut().rfind(|it| it.0 == thread && it.1.end() + 1 == number) {
            Some((_, items)) => *items = *items.start()..=number,
            None => self.left_out.push((thread, number..=number)),
        }
    }
}

impl Machine {
    /// Notes that `thread` has been picked, and whether it was the one to run `in_order`.
    #[inline]
    pub fn note_pick(&mut self, thread: usize, in_order: bool) {
        if self.journal.get_mut().open.is_some_and(|open| open.thread != thread) {
            self.close_turn();
        }
        let journal = self.journal.get_mut();
        journal.open(thread).picks += 1;
        if !in_order {
            journal.needed = journal.turns.len() + 1;
        }
    }

    /// Ends the turn that is under way, where its thread now stands.
    pub fn close_turn(&mut self) {
        let journal = self.journal.get_mut();
        let Some(open) = journal.open.take() else { return };
        let thread = &self.threads[open.thread];
        let turn = match thread.state {
            State::Ready if thread.steps.is_at_a_step => open.closed(Length::Steps(open.steps)),
            State::Ready => open.closed(Length::Exactly(open.steps, open.picks)),
            _ => open.as_far_as_it_goes(),
        };
        journal.turns.push(turn);
        journal.lengths.extend((turn.length == Length::All).then_some(open.recorded));
    }

    /// The schedule of all that has run.
    pub fn whole_schedule(&self) -> Schedule {
        let Journal { mut turns, open, needed, from_start, left_out, .. } =
            self.journal.borrow().clone();
        turns.extend(open.map(Open::as_far_as_it_goes));
        let is_alone = self.threads.len() == 1;
        let from_start = from_start || is_alone && (needed > 0 || self.settings.is_from_start);
        if is_alone && !from_start {
            turns.clear();
        }
        let rules = [
            (Rule::SeqCst, self.settings.all_seq_cst),
            (Rule::Reuse, self.settings.reuse),
            (Rule::Gaps, self.settings.gaps),
            (Rule::FromStart, from_start),
        ];
        let rules = rules.into_iter().filter_map(|(rule, holds)| holds.then_some(rule)).collect();
        Schedule { scenario: None, rules, left_out, turns }
    }

    /// The turns of [`whole_schedule`](Self::whole_schedule), cut up into single steps. The rounds
    /// of a spin stay together, and so does the rest of a very long turn.
    pub fn single_steps(&self) -> Vec<Turn> {
        let journal = self.journal.borrow();
        let mut lengths = journal.lengths.iter().copied().chain(journal.open.map(|it| it.recorded));
        let cut_up = |turn: Turn| {
            let cut_off = |steps: u32| steps.saturating_sub(1).min(MOST_CUTS);
            let (cuts, length) = match turn.length {
                Length::Steps(steps) => (cut_off(steps), Length::Steps(steps - cut_off(steps))),
                Length::Exactly(steps, picks) => {
                    (cut_off(steps), Length::Exactly(steps - cut_off(steps), picks))
                }
                Length::All => (cut_off(lengths.next().unwrap_or(0)), Length::All),
                Length::Stop => (0, Length::Stop),
            };
            (0..cuts).map(move |_| Turn::steps(turn.thread, 1)).chain([Turn { length, ..turn }])
        };
        self.whole_schedule().turns.into_iter().flat_map(cut_up).collect()
    }

    /// A schedule that gives this execution, if what is left after it runs in order.
    pub fn schedule(&self) -> Schedule {
        let mut schedule = self.whole_schedule();
        if schedule.turns.len() > FEW_TURNS {
            schedule.turns.truncate(self.journal.borrow().needed);
        }
        schedule
    }
}
