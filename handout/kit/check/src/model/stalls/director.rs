//! Runs a schedule.
//!
//! The scenario's own thread directs. It hands each call to the first idle thread, and waits until
//! every thread has come to rest before it takes the next turn.

use super::leads::{self, Taken};
use super::livelock;
use super::schedule::{Action, Record, Schedule, Turn};
use crate::generate::Op;
use crate::model::machine::{MAX_THREADS, State};
use crate::model::runtime::{self, unwatched, with};
use crate::model::{Scope, Worker, scope, settle, unrecorded};
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;

/// A timeline shows this many calls at the end of a gap, and folds those before.
const CALLS_SHOWN: usize = 6;

impl Schedule {
    /// Has other threads make the calls, each by `call`, and joins those threads.
    pub fn play(&self, call: &dyn Fn(Op)) {
        self.play_with_waiters(call, &|| (), &|| false);
    }

    /// Like [`play`](Self::play), for calls that may wait until another call lets them go.
    ///
    /// `audit` runs whenever some calls wait and none runs, spins or is stopped. After the last turn,
    /// `release` runs until no call waits, or until it says that it had nobody to let go.
    pub fn play_with_waiters(
        &self,
        call: &dyn Fn(Op),
        audit: &dyn Fn(),
        release: &dyn Fn() -> bool,
    ) {
        let desks = Default::default();
        scope(|scope| {
            let (busy, taken) = Default::default();
            let mut director = Director { scope, call, audit, desks: &desks, busy, taken };
            for turns in self.turns.chunk_by(|a, b| a.is_whole_call() && b.is_whole_call()) {
                let (folded, shown) = turns.split_at(turns.len().saturating_sub(CALLS_SHOWN));
                if !folded.is_empty() {
                    unrecorded(|| folded.iter().for_each(|&turn| director.take(turn)));
                }
                shown.iter().for_each(|&turn| director.take(turn));
            }
            let chase = livelock::chase(&mut director, self);
            director.resume_all();
            with(|machine| {
                let taken = std::mem::take(&mut director.taken);
                let leads = if self.rivals.is_empty() {
                    leads::find(&machine.events, &taken)
                } else {
                    Vec::new()
                };
                self.record.replace(Record {
                    turns: taken.iter().map(|it| it.turn).collect(),
                    leads,
                    chase,
                });
            });
            while !director.busy.is_empty() && release() {
                director.settle();
                director.audit();
            }
            director.dismiss();
        });
    }
}

/// Threads that wait in a scenario's own code, such as inside a lock, until another call lets them
/// go. Unlike a [`Flag`](crate::model::Flag), this takes no step and orders no memory.
#[derive(Default)]
#[non_exhaustive]
pub struct Waiters(RefCell<VecDeque<usize>>);

impl Waiters {
    /// Waits to be released.
    pub fn wait(&self) {
        with(|machine| self.0.borrow_mut().push_back(machine.me));
        runtime::wait(State::Awaiting(0), None);
    }

    /// Whether no thread waits.
    pub fn is_empty(&self) -> bool {
        self.0.borrow().is_empty()
    }

    /// Releases the thread that has waited longest, and says whether there was one.
    pub fn release(&self) -> bool {
        with(|machine| self.0.borrow_mut().pop_front().map(|thread| machine.wake(thread)).is_some())
    }
}

/// Where the director leaves work for one thread.
#[derive(Default)]
struct Desk {
    has_a_thread: Cell<bool>,
    /// The call that the thread is to make, until that has returned.
    op: Cell<Option<Op>>,
    is_dismissed: Cell<bool>,
}

impl Desk {
    /// The life of the thread. Its waits order no memory, so they hide no race.
    fn work(&self, call: &dyn Fn(Op)) {
        while let Some(op) = self.op.get() {
            call(op);
            Worker::me().resume();
            self.op.set(None);
            if !self.is_dismissed.get() {
                runtime::wait(State::Awaiting(0), None);
            }
        }
    }
}

/// Takes the turns. Its lists grow unwatched, so that they take no address from the part's heap.
pub struct Director<'a, 'env> {
    scope: &'a Scope<'env>,
    call: &'env dyn Fn(Op),
    audit: &'a dyn Fn(),
    /// By the index of the thread. The director's own is not used.
    desks: &'env [Desk; MAX_THREADS],
    /// The threads that are in a call, the oldest call first.
    busy: Vec<usize>,
    taken: Vec<Taken>,
}

impl Director<'_, '_> {
    /// Takes `turn`, unless there is no thread for it.
    fn take(&mut self, mut turn: Turn) {
        let (thread, stop) = match &mut turn.action {
            Action::Call(op) => (self.begin(op), turn.stop),
            Action::Resume(index) => {
                *index %= self.stopped().count().max(1);
                // It was stopped in front of a step, which has been counted already.
                (self.stopped().nth(*index), turn.stop.map(|steps| steps - 1))
            }
        };
        let Some(thread) = thread else { return };
        with(|machine| self.taken.push(Taken { turn, thread, tick: machine.now() }));
        self.run(thread, stop);
        self.audit();
    }

    /// Hands `op` to a thread, unless all are busy and there can be no more.
    pub fn begin(&mut self, op: Op) -> Option<usize> {
        let thread = (1..MAX_THREADS).find(|thread| !self.busy.contains(thread))?;
        let (desk, call) = (&self.desks[thread], self.call);
        desk.op.set(Some(op));
        if !desk.has_a_thread.replace(true) {
            self.scope.spawn(move || desk.work(call));
        }
        unwatched(|| self.busy.push(thread));
        Some(thread)
    }

    /// Lets `thread` get as far as it can, and then any thread that it has woken.
    pub fn run(&mut self, thread: usize, stop: Option<u32>) {
        with(|machine| {
            let threads = machine.threads.iter_mut().enumerate();
            threads.for_each(|(index, other)| other.lags = index != thread);
            machine.threads[thread].steps_left = stop;
            machine.wake(thread);
        });
        self.settle();
    }

    fn settle(&mut self) {
        settle();
        self.busy.retain(|&thread| self.desks[thread].op.get().is_some());
    }

    fn audit(&self) {
        // A thread that spins may have been set aside early, and get further when nothing else can.
        let is_blocked =
            |state| matches!(state, State::Asleep | State::Locking { .. } | State::Awaiting(_));
        let are_blocked =
            with(|machine| self.busy.iter().all(|&it| is_blocked(machine.threads[it].state)));
        if are_blocked && !self.busy.is_empty() {
            (self.audit)();
        }
    }

    /// Undoes every stop, whether or not it has been reached.
    fn resume_all(&mut self) {
        with(|machine| machine.threads.iter_mut().for_each(|thread| thread.steps_left = None));
        while self.stopped().next().is_some() {
            self.take(Turn::resume(0));
        }
    }

    /// Has each thread end once it is idle.
    fn dismiss(self) {
        for (thread, desk) in self.desks.iter().enumerate() {
            desk.is_dismissed.set(true);
            if desk.has_a_thread.get() && !self.busy.contains(&thread) {
                with(|machine| machine.wake(thread));
            }
        }
        unwatched(|| drop(self.busy));
    }

    pub fn is_stopped(&self, thread: usize) -> bool {
        with(|machine| machine.threads[thread].state == State::Stopped)
    }

    fn stopped(&self) -> impl Iterator<Item = usize> {
        self.busy.iter().copied().filter(|&thread| self.is_stopped(thread))
    }
}
