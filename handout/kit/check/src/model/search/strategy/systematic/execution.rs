//! Makes the decisions of one execution, and adds to the tree the departures that it calls for.

use super::races::Races;
use super::tree::{Departure, Question, Tree};
use crate::harness;
use crate::model::machine::{Footprint, MAX_THREADS, Machine, Offer, Site, Tick};

/// A loop could take an unusual step in every round. One line of one thread takes at most this many.
const MOST_UNUSUAL_A_LINE: usize = 2;

#[derive(Default)]
pub struct Execution {
    pub tree: Tree,
    races: Races,
    steps: Vec<Step>,
    runs: Vec<Run>,
    duties: [Duty; MAX_THREADS],
    /// For each thread that has been preempted and has not gone on: the tick at that time.
    preempted_at: [Option<Tick>; MAX_THREADS],
    /// The thread and the line of each unusual step so far.
    unusual: Vec<(usize, Option<Site>)>,
    /// Whether it has turned out to be equivalent to another. It then just runs to its end.
    is_redundant: bool,
}

/// All that a thread does between two picks.
struct Step {
    run: usize,
    /// The decision not to preempt the thread just before.
    question: Option<Question>,
    footprint: Footprint,
    /// The machine's tick at its end.
    end: Tick,
}

/// Steps of one thread in a row.
struct Run {
    thread: usize,
    /// The decision not to pass over the thread.
    question: Option<Question>,
    first_step: usize,
    /// How many threads were ready as it began, if it has touched nothing so far.
    idle_among: Option<usize>,
}

/// What must happen, after a departure, for the execution to be a new one.
#[derive(Clone, Copy, Default, PartialEq)]
enum Duty {
    #[default]
    None,
    /// The thread was preempted before this step, and sleeps until another conflicts with it.
    Sleeps(Footprint),
    /// It was passed over, and its run must conflict with this, which others have done since.
    MustConflict(Footprint),
}

impl Execution {
    /// Forgets the last execution, and keeps the tree.
    pub fn clear(&mut self) {
        self.races.clear();
        self.steps.clear();
        self.runs.clear();
        self.unusual.clear();
        (self.duties, self.preempted_at, self.is_redundant) = Default::default();
    }

    /// Takes in the step that has just ended.
    pub fn finish_step(&mut self, machine: &mut Machine) {
        let footprint = std::mem::take(&mut machine.footprint);
        let (Some(step), Some(run)) = (self.steps.last_mut(), self.runs.last_mut()) else { return };
        (step.footprint, step.end) = (footprint, machine.now());
        run.idle_among.take_if(|_| footprint != Footprint::default());
        let me = run.thread;
        self.preempted_at[me] = None;
        for (thread, duty) in self.duties.iter_mut().enumerate().take(machine.threads.len()) {
            match duty {
                Duty::Sleeps(next) if next.conflicts_with(footprint) => *duty = Duty::None,
                Duty::MustConflict(since) if thread != me => since.add(footprint),
                Duty::MustConflict(since) if since.conflicts_with(footprint) => *duty = Duty::None,
                _ => {}
            }
        }
        // If the load could run before that store, it need not be stale to miss it.
        let forced = machine.forced_by_fences.drain(..).map(|tick| self.step_at(tick));
        let forced = Vec::from_iter(forced.filter(|&store| self.races.precedes_next(store, me)));

        let Self { races, tree, steps, runs, .. } = self;
        races.add(me, footprint.split().1, |earlier, unordered_from| {
            reverse(tree, &steps[earlier], runs, unordered_from);
        });
        for store in forced {
            self.reverse_fences_after(store);
        }
        for (index, thread) in machine.threads.iter_mut().enumerate() {
            self.races.follow(index, std::mem::take(&mut thread.follows));
        }
    }

    /// The index and the thread of the step that `tick` belongs to.
    fn step_at(&self, tick: Tick) -> (usize, usize) {
        self.with_thread(self.steps.partition_point(|step| step.end < tick))
    }

    fn with_thread(&self, step: usize) -> (usize, usize) {
        (step, self.runs[self.steps[step].run].thread)
    }

    /// Fences have made the latest step see `store`. Tries the other order of any two in between.
    fn reverse_fences_after(&mut self, store: (usize, usize)) {
        let (now, races, steps) = (self.steps.len() - 1, &self.races, &self.steps);
        let fence = |step: usize| steps[step].footprint.split().0;
        let fences = || (store.0..=now).filter(|&step| fence(step) != Footprint::default());
        let pairs = fences().flat_map(|first| fences().map(move |second| (first, second)));
        let pairs = pairs.filter(|&(first, second)| {
            first < second
                && fence(first).conflicts_with(fence(second))
                && races.precedes(store, first)
                && races.precedes(self.with_thread(second), now)
        });
        let (fixed, open): (Vec<_>, Vec<_>) =
            pairs.partition(|&(first, second)| races.precedes(self.with_thread(first), second));
        // No order helps if the writer's own fence must come before the reader's.
        let is_fence_of = |step: usize, thread| {
            self.with_thread(step).1 == thread && fence(step) == steps[step].footprint
        };
        let reader = self.with_thread(now).1;
        if !fixed.iter().any(|&(a, b)| is_fence_of(a, store.1) && is_fence_of(b, reader)) {
            open.iter()
                .for_each(|&(first, _)| reverse(&mut self.tree, &steps[first], &self.runs, 0));
        }
    }

    /// Goes on with `thread`, unless this execution preempts it here.
    pub fn stays(&mut self, thread: usize, ready: &[usize]) -> bool {
        let is_awake = |other: usize| !matches!(self.duties[other], Duty::Sleeps(_));
        let run = self.runs.len() - 1;
        // To preempt a run that has done nothing is to pass over it, which costs less.
        let may_preempt = !self.is_redundant
            && self.duties[thread] == Duty::None
            && self.runs[run].idle_among != Some(ready.len())
            && ready.iter().any(|&other| other != thread && is_awake(other));
        match may_preempt.then(|| self.tree.ask(self.steps.len())).transpose() {
            Ok(question) => {
                self.begin_step(question);
                true
            }
            Err(Departure::Preempt(next)) => {
                self.duties[thread] = Duty::Sleeps(next);
                self.preempted_at[thread] = self.steps.last().map(|step| step.end);
                // Only a whole run shows whether to pass over it.
                self.runs[run].question = None;
                false
            }
            Err(_) => does_not_repeat(),
        }
    }

    /// Picks the thread of the next run.
    pub fn begin_run(&mut self, ready: &[usize]) -> usize {
        let duties = self.duties;
        let was_passed_over = |thread: usize| matches!(duties[thread], Duty::MustConflict(_));
        self.is_redundant |= self.runs.last().is_some_and(|run| was_passed_over(run.thread));
        // A thread that was passed over comes last, when it is likeliest to meet a conflict.
        let free = ready.iter().copied().filter(|&thread| duties[thread] == Duty::None);
        let mut awake =
            free.chain(ready.iter().copied().filter(|&it| was_passed_over(it))).peekable();
        let (thread, question) = loop {
            let Some(thread) = awake.next() else {
                self.is_redundant = true;
                break (ready[0], None);
            };
            if self.is_redundant || awake.peek().is_none() {
                break (thread, None);
            }
            match self.tree.ask(self.steps.len()) {
                Ok(question) => break (thread, Some(question)),
                Err(Departure::PassOver) => {
                    self.duties[thread] = Duty::MustConflict(Footprint::default());
                }
                Err(_) => does_not_repeat(),
            }
        };
        let (first_step, idle_among) = (self.steps.len(), Some(ready.len()));
        self.runs.push(Run { thread, question, first_step, idle_among });
        self.begin_step(None);
        thread
    }

    fn begin_step(&mut self, question: Option<Question>) {
        let run = self.runs.len() - 1;
        self.steps.push(Step { run, question, footprint: Footprint::default(), end: Tick::MAX });
    }

    /// Whether this execution takes the unusual step that is on offer.
    pub fn accepts(&mut self, Offer { thread, site, missed, read, .. }: Offer) -> bool {
        // The load would give what it would have given before the thread was preempted.
        let undoes_the_preemption = self.preempted_at[thread]
            .is_some_and(|then| read.is_some_and(|read| read <= then) && Some(then) < missed);
        let on_this_line = self.unusual.iter().filter(|&&it| it == (thread, site)).count();
        if self.is_redundant || undoes_the_preemption || on_this_line == MOST_UNUSUAL_A_LINE {
            return false;
        }
        match self.tree.ask(self.steps.len()) {
            Ok(question) => {
                let missed = missed.map(|tick| self.step_at(tick));
                let is_shortcut = missed.is_some_and(|it| !self.races.precedes_next(it, thread));
                self.tree.add(question, Departure::Unusual { is_shortcut });
                false
            }
            Err(Departure::Unusual { .. }) => {
                self.unusual.push((thread, site));
                true
            }
            Err(_) => does_not_repeat(),
        }
    }
}

/// Adds the departures that let another thread's step run before `step`. That thread needs none of
/// this one's steps from `unordered_from` on.
fn reverse(tree: &mut Tree, step: &Step, runs: &[Run], unordered_from: usize) {
    if let Some(question) = step.question {
        tree.add(question, Departure::Preempt(step.footprint));
    }
    let run = &runs[step.run];
    if let Some(question) = run.question.filter(|_| unordered_from <= run.first_step) {
        tree.add(question, Departure::PassOver);
    }
}

pub fn does_not_repeat() -> ! {
    harness::reject(harness::cannot_go_on("the same decisions led to other steps"))
}
