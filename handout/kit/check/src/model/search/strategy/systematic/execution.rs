//! Makes the decisions of one execution, and adds to the tree the departures that it calls for.

use super::races::Races;
use super::tree::{Decision, Departure, Tree};
use crate::harness;
use crate::model::machine::{Caller, Footprint, MAX_THREADS, Machine, Offer, Tick};
use smallvec::SmallVec;

/// A loop could take an unusual step in every round. One line of one thread takes at most this many.
const MOST_UNUSUAL_A_LINE: usize = 2;

#[derive(Default)]
pub struct Execution {
    pub tree: Tree,
    races: Races,
    steps: Vec<Step>,
    runs: Vec<Run>,
    /// For each thread that has been passed over: what the others have touched since, until its own
    /// run conflicts with that.
    passed_over: [Option<Footprint>; MAX_THREADS],
    /// For each thread that has been preempted and has not gone on.
    preempted: [Option<Preempted>; MAX_THREADS],
    /// The thread and the line of each unusual step so far.
    unusual: Vec<(usize, Option<Caller>)>,
    /// Whether a store has landed before an earlier one. A stale read may then be one that no order of
    /// the steps gives, though nothing orders it after the store that it misses.
    pub has_late_store: bool,
    /// Whether it has turned out to be equivalent to another. It then just runs to its end.
    is_redundant: bool,
}

/// All that a thread does between two picks.
struct Step {
    run: usize,
    /// The decision not to preempt the thread just before.
    decision: Option<Decision>,
    footprint: Footprint,
    /// The machine's tick at its end.
    end: Tick,
}

/// Steps of one thread in a row.
struct Run {
    thread: usize,
    /// The decision not to pass over the thread.
    decision: Option<Decision>,
    first_step: usize,
    /// How many threads were ready as it began, if it has touched nothing so far.
    idle_among: Option<usize>,
}

#[derive(Clone, Copy)]
struct Preempted {
    at: Tick,
    /// What its next step will touch.
    next: Footprint,
    /// The first and the last step since then that conflict with that. It sleeps until there is one.
    woken_by: Option<(usize, usize)>,
}

impl Execution {
    /// Forgets the last execution, and keeps the tree.
    pub fn clear(&mut self) {
        self.races.clear();
        self.steps.clear();
        self.runs.clear();
        self.unusual.clear();
        (self.passed_over, self.preempted, self.has_late_store, self.is_redundant) =
            Default::default();
    }

    /// Takes in the step that has just ended.
    pub fn finish_step(&mut self, machine: &mut Machine) {
        let footprint = std::mem::take(&mut machine.footprint);
        let (Some(step), Some(run)) = (self.steps.last_mut(), self.runs.last_mut()) else { return };
        (step.footprint, step.end) = (footprint, machine.now());
        run.idle_among.take_if(|_| footprint != Footprint::default());
        let (me, now) = (run.thread, self.steps.len() - 1);
        let woken_by = self.preempted[me].take().and_then(|it| it.woken_by);
        self.passed_over[me].take_if(|since| since.conflicts_with(footprint));
        for thread in (0..machine.threads.len()).filter(|&thread| thread != me) {
            if let Some(since) = &mut self.passed_over[thread] {
                since.add(footprint);
            }
            if let Some(Preempted { next, woken_by, .. }) = &mut self.preempted[thread]
                && next.conflicts_with(footprint)
            {
                *woken_by = Some((woken_by.map_or(now, |(first, _)| first), now));
            }
        }
        let forced = machine.forced_by_fences.drain(..).map(|tick| self.step_at(tick));
        let forced = Vec::from_iter(forced.filter(|&store| !self.could_precede(me, store)));

        let Self { races, tree, steps, runs, .. } = self;
        races.add(me, footprint.split().1, |earlier, unordered_from| {
            let (step, run) = (&steps[earlier], &runs[steps[earlier].run]);
            // If nothing else has woken this thread, the other order is the one that it has left.
            let only_wakers = woken_by.filter(|&(_, last)| last == earlier);
            let is_needed = |from: usize| only_wakers.is_none_or(|(first, _)| first < from);
            if is_needed(earlier) {
                step.try_preempting(tree);
            }
            if is_needed(run.first_step) && unordered_from <= run.first_step {
                run.try_passing_over(tree);
            }
        });
        for store in forced {
            self.reverse_fences_after(store);
        }
        for (index, thread) in machine.threads.iter_mut().enumerate() {
            self.races.follow(index, std::mem::take(&mut thread.follows));
        }
    }

    /// Whether the next step of `thread` could run before `store`, and so miss it without being stale.
    fn could_precede(&self, thread: usize, store: (usize, usize)) -> bool {
        !self.has_late_store && !self.races.precedes_next(store, thread)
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
            for (first, _) in open {
                steps[first].try_preempting(&mut self.tree);
                self.runs[steps[first].run].try_passing_over(&mut self.tree);
            }
        }
    }

    fn is_awake(&self, thread: usize) -> bool {
        self.preempted[thread].is_none_or(|it| it.woken_by.is_some())
    }

    /// Goes on with `thread`, unless this execution preempts it here.
    pub fn stays(&mut self, thread: usize, ready: &[usize]) -> bool {
        let run = self.runs.len() - 1;
        // To preempt a run that has done nothing is to pass over it, which costs less.
        let may_preempt = !self.is_redundant
            && self.passed_over[thread].is_none()
            && self.runs[run].idle_among != Some(ready.len())
            && ready.iter().any(|&other| other != thread && self.is_awake(other));
        match may_preempt.then(|| self.tree.ask(self.steps.len())).transpose() {
            Ok(decision) => {
                self.begin_step(decision);
                true
            }
            Err(Departure::Preempt(next)) => {
                let at = self.steps[self.steps.len() - 1].end;
                self.preempted[thread] = Some(Preempted { at, next, woken_by: None });
                // Only a whole run shows whether to pass over it.
                self.runs[run].decision = None;
                false
            }
            Err(_) => does_not_repeat(),
        }
    }

    /// Picks the thread of the next run.
    pub fn begin_run(&mut self, ready: &[usize]) -> usize {
        self.is_redundant |=
            self.runs.last().is_some_and(|it| self.passed_over[it.thread].is_some());
        let mut awake = SmallVec::<[usize; MAX_THREADS]>::new();
        // A thread that was passed over comes last, when it is likeliest to meet a conflict.
        for was_passed_over in [false, true] {
            let is_next = |&it: &usize| {
                self.is_awake(it) && self.passed_over[it].is_some() == was_passed_over
            };
            ready.iter().copied().filter(is_next).for_each(|thread| awake.push(thread));
        }
        let mut awake = awake.into_iter().peekable();
        let (thread, decision) = loop {
            let Some(thread) = awake.next() else {
                self.is_redundant = true;
                break (ready[0], None);
            };
            if self.is_redundant || awake.peek().is_none() {
                break (thread, None);
            }
            match self.tree.ask(self.steps.len()) {
                Ok(decision) => break (thread, Some(decision)),
                Err(Departure::PassOver) => self.passed_over[thread] = Some(Footprint::default()),
                Err(_) => does_not_repeat(),
            }
        };
        let (first_step, idle_among) = (self.steps.len(), Some(ready.len()));
        self.runs.push(Run { thread, decision, first_step, idle_among });
        self.begin_step(None);
        thread
    }

    fn begin_step(&mut self, decision: Option<Decision>) {
        let run = self.runs.len() - 1;
        self.steps.push(Step { run, decision, footprint: Footprint::default(), end: Tick::MAX });
    }

    /// Whether this execution takes the unusual step that is on offer.
    pub fn accepts(&mut self, Offer { thread, site, missed, read, .. }: Offer) -> bool {
        // The load would give what it would have given before the thread was preempted.
        let undoes_the_preemption = self.preempted[thread]
            .filter(|_| !self.has_late_store)
            .is_some_and(|it| read.is_some_and(|read| read <= it.at) && Some(it.at) < missed);
        let on_this_line = self.unusual.iter().filter(|&&it| it == (thread, site)).count();
        if self.is_redundant || undoes_the_preemption || on_this_line == MOST_UNUSUAL_A_LINE {
            return false;
        }
        match self.tree.ask(self.steps.len()) {
            Ok(decision) => {
                let missed = missed.map(|tick| self.step_at(tick));
                let is_shortcut = missed.is_some_and(|it| self.could_precede(thread, it));
                self.tree.add(decision, Departure::Unusual { is_shortcut });
                false
            }
            Err(Departure::Unusual { .. }) => {
                self.unusual.push((thread, site));
                self.has_late_store |= missed.is_some() && read.is_none();
                true
            }
            Err(_) => does_not_repeat(),
        }
    }
}

impl Step {
    fn try_preempting(&self, tree: &mut Tree) {
        self.decision.inspect(|&decision| tree.add(decision, Departure::Preempt(self.footprint)));
    }
}

impl Run {
    fn try_passing_over(&self, tree: &mut Tree) {
        self.decision.inspect(|&decision| tree.add(decision, Departure::PassOver));
    }
}

pub fn does_not_repeat() -> ! {
    harness::reject(harness::cannot_go_on("the same decisions led to other steps"))
}
