//! Steps as a schedule counts them: operations on atomics, fences, sleeps and wakes.
//!
//! They are not quite the points at which a search switches threads. It also switches where a
//! thread starts or wakes, and at what `sys` does unasked. It does not switch while a thread repeats
//! itself, nor at a fence that is weaker than `SeqCst`. A schedule can, by making a step *due*.

use super::{Fence, Id, Machine, Method, Operation, Remark, Result, State, Tick, Update, What};
use synclab_verdict::steering::Choice;

/// What a step is, if it is no operation on an atomic.
#[derive(Clone, Copy)]
pub enum Intent {
    Fence(Fence),
    /// The call with this name, which sleeps if its word holds this value, or else in any case.
    Sleep(&'static str, Option<u64>),
    /// The call with this name. If it picks one of several sleepers, the address that they sleep on.
    Wake(&'static str, Option<usize>),
    /// No step of its own, but the rest of the last one.
    Rest,
}

/// Where a thread is, counted in steps.
pub struct Steps {
    pub taken: u64,
    /// Once it has taken so many, a switch is offered before the next, whatever that is.
    pub due: u64,
    /// Whether it takes a step as soon as it is picked.
    pub is_at_a_step: bool,
    /// Makes the operation that it comes to next a step.
    pub intent: Option<Intent>,
    /// In a steered execution, the step that it has come to.
    pub next: Option<(Id, Operation<'static>)>,
    /// In a detailed one, the return addresses that have led there.
    pub callers: Vec<usize>,
    pub is_stopped_for_good: bool,
}

impl Steps {
    pub const NONE: Self = Self {
        taken: 0,
        due: u64::MAX,
        is_at_a_step: false,
        intent: None,
        next: None,
        callers: Vec::new(),
        is_stopped_for_good: false,
    };

    #[inline]
    fn counts(&self, op: &Operation<'_>) -> bool {
        use Method::{Lock, Relock, TryLock, Unlock};
        match self.intent {
            Some(intent) => !matches!(intent, Intent::Rest),
            None => op.format.is_visible() || matches!(op.method, Lock | TryLock | Relock | Unlock),
        }
    }

    /// Whether a schedule wants a say before `op`.
    #[inline]
    pub fn is_due(&self, op: &Operation<'_>) -> bool {
        self.taken >= self.due && self.counts(op)
    }
}

/// One way for a step to go.
#[derive(Clone, Copy)]
pub struct Way {
    pub choice: Choice,
    /// The value and the tick of the store that it acts on, if it is on an atomic.
    pub store: Option<(u64, Tick)>,
    /// Whether it fails, or wakes, for no reason.
    pub is_spurious: bool,
}

impl Machine {
    /// Hears that the running thread has come to `op` on object `id`, and that others may run first.
    /// Says whether that is a step.
    #[inline]
    pub fn come_to(&mut self, id: Id, op: &Operation<'_>) -> bool {
        let is_a_step = self.threads[self.me].steps.counts(op);
        if self.settings.is_steered && is_a_step {
            self.note_next_step(id, op);
        }
        is_a_step
    }

    #[cold]
    fn note_next_step(&mut self, id: Id, op: &Operation<'_>) {
        // What it would write makes no difference to the ways in which it can go.
        let update = match op.update {
            Update::Load => Update::Load,
            Update::LoadNewest => Update::LoadNewest,
            Update::Store(new) => Update::Store(new),
            Update::Modify(_) => Update::Modify(&|old| old),
            Update::Exchange { expected, new, failure, weak } => {
                Update::Exchange { expected, new, failure, weak }
            }
        };
        let Operation { method, format, site, order, .. } = *op;
        let callers = self.settings.detailed.then(|| self.details(false)).flatten();
        let steps = &mut self.threads[self.me].steps;
        steps.next = Some((id, Operation { method, format, site, order, update }));
        steps.callers = callers.map_or(Vec::new(), |details| details.callers);
    }

    /// Counts `op`, which the running thread now carries out, if it is a step.
    #[inline]
    pub fn count_step(&mut self, op: &Operation<'_>) {
        let is_quiet = self.threads[self.me].quiet;
        let steps = &mut self.threads[self.me].steps;
        if steps.counts(op) {
            steps.taken += 1;
            (steps.is_at_a_step, steps.next) = (false, None);
            self.journal.get_mut().step(self.me, is_quiet);
        }
        steps.intent = None;
    }

    /// The ways in which the step that `thread` has come to can go. The first is the usual one.
    pub fn ways(&mut self, thread: usize) -> Vec<Way> {
        let plain = Way { choice: Choice::default(), store: None, is_spurious: false };
        let spurious = |way: Way| Way {
            choice: Choice { spurious: true, ..way.choice },
            is_spurious: true,
            ..way
        };
        if self.threads[thread].state == State::Asleep {
            return Vec::from_iter(self.settings.spurious.then(|| spurious(plain)));
        }
        let Steps { intent, next: Some((id, op)), .. } = self.threads[thread].steps else {
            return vec![plain];
        };
        let mut ways = Vec::new();
        match intent {
            Some(Intent::Sleep(_, value)) => {
                let sleeps = value.is_none_or(|value| value == self.newest(id));
                ways.push(plain);
                ways.extend((sleeps && self.settings.spurious).then(|| spurious(plain)));
            }
            Some(Intent::Wake(_, Some(address))) => {
                let choice = |sleeper| Choice { wakes: Some(sleeper), ..plain.choice };
                ways.extend(self.sleepers(address).map(|it| Way { choice: choice(it), ..plain }));
            }
            None if op.format.is_visible() => {
                for (way, may_fail) in self.as_thread(thread, |it| it.stores_for(id, &op)) {
                    ways.push(way);
                    ways.extend(may_fail.then(|| spurious(way)));
                }
            }
            _ => {}
        }
        if ways.is_empty() { vec![plain] } else { ways }
    }

    /// Lets `thread` take more steps, if it was set aside for repeating itself.
    pub fn rouse(&mut self, thread: usize) {
        if matches!(self.threads[thread].state, State::Polling | State::Deferred) {
            self.close_turn();
            self.journal.get_mut().is_rousing = true;
            self.wake(thread);
        }
    }

    /// Ends the sleep of `thread` for no reason, as a step of its own. A search has no need to: it
    /// ends a sleep at once, and then leaves the thread where it is.
    pub fn wake_for_no_reason(&mut self, thread: usize) -> Result<()> {
        self.close_turn();
        self.journal.get_mut().step(thread, false);
        self.journal.get_mut().choose(Choice { spurious: true, ..Choice::default() });
        self.threads[thread].steps.taken += 1;
        self.spurious_wakes += 1;
        self.remove_sleeper(thread);
        self.as_thread(thread, |machine| {
            machine.wake(thread);
            machine.remark(machine.threads[thread].waits_at, What::Remark(Remark::SpuriousWake))
        })
    }

    /// Stops `thread` for good.
    pub fn stop_for_good(&mut self, thread: usize) -> Result<()> {
        self.close_turn();
        self.journal.get_mut().stop(thread);
        self.threads[thread].steps.is_stopped_for_good = true;
        self.as_thread(thread, |machine| {
            machine.set_quiet(false)?;
            machine.remark(None, What::Remark(Remark::Text("stops for good".into())))?;
            machine.suspend(State::Stopped, None)
        })
    }

    /// Whether a thread is stopped for good, and the others have ended or wait only in the scenario.
    pub fn has_only_lost_threads(&self) -> bool {
        let is_over = |state: State| state != State::Ready && !state.is_a_wait_in_part();
        self.threads.iter().any(|thread| thread.steps.is_stopped_for_good)
            && self.threads.iter().all(|thread| is_over(thread.state))
    }

    fn as_thread<R>(&mut self, thread: usize, body: impl FnOnce(&mut Self) -> R) -> R {
        let me = std::mem::replace(&mut self.me, thread);
        let result = body(self);
        self.me = me;
        result
    }
}
