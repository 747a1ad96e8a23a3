//! Follows a schedule that people can type, and then leaves the decisions to another strategy.
//!
//! Where the schedule cannot be followed, it pauses the execution and says why.

use super::{Point, Strategy};
use crate::model::machine::{Fault, Machine, Offer, State, Unusual, name};
use crate::model::search::script::{OfferId, Stretch};
use crate::model::{explain, runtime};
use synclab_verdict::steering::{Choice, Length, Misfit, Schedule, Turn};

/// No failure with more items than this is cut down, so no more are ever left out.
const MOST_ITEMS: usize = 100_000;

pub struct Typed<'a> {
    turns: &'a [Turn],
    skipped: Vec<Stretch>,
    /// Whether a more urgent thread keeps the others waiting.
    ranked: bool,
    rest: &'a mut dyn Strategy,
    place: Place,
    pub misfit: Option<Misfit>,
    pub executions: u64,
}

/// How far an execution has followed the schedule.
#[derive(Default)]
struct Place {
    turn: usize,
    /// The steps that the turn's thread had taken when it began, and when it was last picked.
    first_step: Option<u64>,
    last_step: u64,
    /// How often it has been picked since its last step.
    picks: u32,
    /// The steps of all earlier turns.
    steps: u64,
    /// Whether the other strategy has taken over.
    is_over: bool,
}

/// Why an execution cannot go on as the schedule says.
enum Obstacle {
    Misfit(String),
    Fault(Box<Fault>),
}

impl<'a> Typed<'a> {
    pub fn new(schedule: &'a Schedule, ranked: bool, rest: &'a mut dyn Strategy) -> Self {
        let skipped = schedule.left_out.iter().flat_map(|(thread, numbers)| {
            numbers.clone().map(|number| Stretch { thread: *thread, number })
        });
        let (turns, skipped) = (&schedule.turns, skipped.take(MOST_ITEMS).collect());
        Self { turns, skipped, ranked, rest, place: Place::default(), misfit: None, executions: 0 }
    }

    /// The thread to pick, unless the schedule is at its end. Once the execution has finished, this
    /// finds a step that the schedule has too many.
    pub fn follow(&mut self, machine: &mut Machine) -> Option<usize> {
        if self.misfit.is_some() {
            return Some(pause(machine));
        }
        while let Some(&word) = self.turns.get(self.place.turn) {
            let goes_on = self.goes_on(machine, word);
            let Place { turn, first_step, last_step, steps, .. } = self.place;
            let steps = steps + first_step.map_or(0, |first| last_step - first);
            match goes_on {
                Ok(true) => {
                    self.place.picks += 1;
                    return Some(word.thread);
                }
                Ok(false) => self.place = Place { turn: turn + 1, steps, ..Place::default() },
                Err(Obstacle::Fault(fault)) => return Some(machine.halt(Err(fault))),
                Err(Obstacle::Misfit(why)) => {
                    self.misfit = Some(Misfit { turn, word, step: steps + 1, why });
                    return Some(pause(machine));
                }
            }
        }
        None
    }

    /// Whether the thread of `turn` is to be picked once more.
    fn goes_on(&mut self, machine: &mut Machine, turn: Turn) -> Result<bool, Obstacle> {
        let Turn { thread, length, choice } = turn;
        let Some(now) = machine.threads.get(thread) else {
            let (wanted, last) = (name(thread), name(machine.threads.len() - 1));
            let why = format!("There is no thread {wanted}: the last to start so far is {last}.");
            return Err(Obstacle::Misfit(why));
        };
        let (state, taken, is_at_a_step) = (now.state, now.steps.taken, now.steps.is_at_a_step);
        let is_new = self.place.first_step.is_none();
        let first_step = *self.place.first_step.get_or_insert(taken);
        if std::mem::replace(&mut self.place.last_step, taken) != taken {
            self.place.picks = 0;
        }
        let ranked = self.ranked;
        let can_run = |machine: &Machine| machine.ready(ranked).contains(&thread);
        let cannot_run =
            |machine: &Machine| Obstacle::Misfit(explain::doing(machine, thread, ranked));

        let (count, most_picks) = match length {
            Length::Steps(count) => (count, u32::MAX),
            Length::Exactly(count, picks) => (count, picks),
            Length::All if is_new && state == State::Ready && !can_run(machine) => {
                return Err(cannot_run(machine));
            }
            Length::All if is_new && now.steps.is_stopped_for_good => {
                return Err(cannot_run(machine));
            }
            Length::All => {
                machine.threads[thread].steps.due = u64::MAX;
                return Ok(can_run(machine));
            }
            Length::Stop if state == State::Done || now.steps.is_stopped_for_good => {
                return Ok(false);
            }
            Length::Stop => {
                return machine.stop_for_good(thread).map(|()| false).map_err(Obstacle::Fault);
            }
        };
        let due = first_step + u64::from(count);
        machine.threads[thread].steps.due = due;
        if taken >= due {
            return Ok(can_run(machine) && !is_at_a_step && self.place.picks < most_picks);
        }
        let is_open = |machine: &mut Machine| {
            turn.is_usual() || machine.ways(thread).iter().any(|way| way.choice == choice)
        };
        if state == State::Asleep && choice.spurious && is_open(machine) {
            machine.wake_for_no_reason(thread).map_err(Obstacle::Fault)?;
            return self.goes_on(machine, turn);
        }
        machine.rouse(thread);
        if !can_run(machine) {
            return Err(cannot_run(machine));
        } else if is_at_a_step && !is_open(machine) {
            return Err(Obstacle::Misfit(other_ways(machine, thread, ranked)));
        }
        Ok(true)
    }
}

/// Pauses the execution, for a strategy that is to pick a thread. A thread cannot be left in the
/// middle of unwinding, so that goes first.
pub fn pause(machine: &mut Machine) -> usize {
    let ready = machine.ready(false);
    match (runtime::unwinder(), ready.first()) {
        (Some(thread), Some(&first)) => {
            if ready.contains(&thread) {
                thread
            } else {
                first
            }
        }
        _ => machine.halt(Ok(())),
    }
}

/// Says how the step that `thread` has come to can go.
fn other_ways(machine: &mut Machine, thread: usize, ranked: bool) -> String {
    let it = explain::thread(machine, thread, ranked);
    let step = it.next.map_or(String::new(), |next| match next.site {
        Some(site) => format!(", `{}` at {site},", next.text),
        None => format!(", `{}`,", next.text),
    });
    let ways = Vec::from_iter(it.options.iter().map(|it| format!("`{}` ({})", it.turn, it.text)));
    format!("{}'s next step{step} can only go as {}.", it.name, ways.join(" or "))
}

impl Strategy for Typed<'_> {
    fn begin(&mut self) -> bool {
        self.place = Place::default();
        self.rest.begin()
    }

    fn pick(&mut self, Point { machine, staying, tasks, .. }: Point<'_>) -> usize {
        if machine.threads.len() == 1 && !machine.settings.is_from_start {
            return 0;
        } else if let Some(thread) = self.follow(machine) {
            return thread;
        }
        let was_over = std::mem::replace(&mut self.place.is_over, true);
        machine.threads.iter_mut().for_each(|thread| thread.steps.due = u64::MAX);
        let ready = &machine.ready(self.ranked);
        let staying = staying.filter(|_| was_over);
        let thread = self.rest.pick(Point { machine, ready, staying, tasks });
        // Whoever follows this execution's schedule will have had no earlier runs.
        machine.settings.trusts_earlier_runs = false;
        thread
    }

    fn accepts(&mut self, offer: Offer, id: OfferId) -> bool {
        if self.place.is_over {
            return self.rest.accepts(offer, id);
        }
        let has_begun = self.place.first_step.is_some() && self.misfit.is_none();
        let turn = self.turns.get(self.place.turn).filter(|_| has_begun);
        let wanted = turn.map_or(Choice::default(), |turn| turn.choice);
        match offer.kind {
            Unusual::Stale => wanted.older == offer.choice.older,
            Unusual::Spurious => wanted.spurious,
            Unusual::Sleeper => wanted.wakes == offer.choice.wakes,
        }
    }

    fn end(&mut self, machine: &mut Machine) {
        self.executions += 1;
        self.rest.end(machine);
    }

    fn skipped(&self) -> &[Stretch] {
        &self.skipped
    }
}
