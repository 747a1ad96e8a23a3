//! What a check's scenario is written with: threads, and ways to direct and observe them.
//!
//! One real thread runs them all, so nothing here needs `Send` or `Sync`, and a scenario can keep
//! its own records in a plain `Cell`.

use super::machine::{
    self, Aside, Call, ObjectKind, Operation, Remark, Resource, State, Update, What,
};
use super::runtime::{self, attempt, unwatched, with};
use super::sys::{AtomicWord, scheduler::Priority};
use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;
use std::sync::atomic::Ordering::{Acquire, Release};

/// Lets threads be started that borrow what outlives `'env`.
pub struct Scope<'env> {
    workers: std::cell::RefCell<Vec<Worker>>,
    borrows: PhantomData<&'env mut &'env ()>,
}

/// Runs `body`, then waits for every thread that it started, even if it panics.
pub fn scope<'env, R>(body: impl FnOnce(&Scope<'env>) -> R) -> R {
    let scope = Scope { workers: Default::default(), borrows: PhantomData };
    body(&scope)
}

/// Runs `body(0)` to `body(count - 1)` at the same time, the first on the calling thread.
pub fn threads(count: usize, body: impl Fn(usize)) {
    threads_erased(count, &body);
}

fn threads_erased(count: usize, body: &dyn Fn(usize)) {
    scope(|scope| {
        for index in 1..count {
            scope.spawn(move || body(index));
        }
        body(0);
    });
}

impl<'env> Scope<'env> {
    /// Starts a thread. All that the caller has done happens before it.
    pub fn spawn(&self, body: impl FnOnce() + 'env) -> Worker {
        unwatched(|| self.spawn_boxed(Box::new(body)))
    }

    fn spawn_boxed(&self, body: Box<dyn FnOnce() + 'env>) -> Worker {
        // SAFETY: only the lifetime changes. Dropping the scope joins the thread before `'env` ends,
        // and no thread of an abandoned execution runs again.
        let body: Box<dyn FnOnce()> = unsafe { std::mem::transmute(body) };
        let index = with(|machine| machine.add_thread());
        runtime::with_engine(|engine| engine.spawn(Box::new(move || runtime::live(index, body))));
        self.workers.borrow_mut().push(Worker(index));
        Worker(index)
    }
}

impl Drop for Scope<'_> {
    fn drop(&mut self) {
        self.workers.take().into_iter().for_each(Worker::join);
    }
}

/// A thread of the scenario. It prints as its name in the timeline.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Worker(usize);

/// What a thread is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It can take a step.
    Running,
    /// It waits in the part, and keeps its core busy.
    Spinning,
    /// It waits in the part, in `futex::wait` or `park`.
    Asleep,
    /// It waits in the scenario's own code.
    Idle,
    /// [`Worker::stop_after`] has taken effect.
    Stopped,
    /// It has ended.
    Done,
}

impl Worker {
    /// The calling thread.
    pub fn me() -> Self {
        Self(with(|machine| machine.me))
    }

    /// Every thread so far.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..with(|machine| machine.threads.len())).map(Self)
    }

    /// What the thread is doing. Ask after [`settle`].
    pub fn status(self) -> Status {
        // A thread with a long back-off may have been set aside before it got as far as sleeping.
        while with(|machine| machine.restore_patience(self.0)) {
            settle();
        }
        match self.state() {
            State::Ready => Status::Running,
            State::Polling | State::Deferred | State::Locking { asleep: false, .. } => {
                Status::Spinning
            }
            State::Asleep | State::Locking { asleep: true, .. } => Status::Asleep,
            State::Joining(_) | State::Awaiting(_) | State::Settling => Status::Idle,
            State::Stopped => Status::Stopped,
            State::Done => Status::Done,
        }
    }

    /// Whether the thread is asleep, or spins without writing. Unlike [`status`](Self::status), this
    /// lets no other thread run.
    pub fn is_waiting(self) -> bool {
        matches!(self.state(), State::Polling | State::Locking { .. } | State::Asleep)
    }

    fn state(self) -> State {
        with(|machine| machine.threads[self.0].state)
    }

    /// Waits for the thread to end. All that it did happens before the return.
    pub fn join(self) {
        if self.state() != State::Done {
            runtime::wait(State::Joining(self.0), None);
        }
        with(|machine| machine.follow(self.0));
    }

    /// Stops the thread once it has taken `steps` more steps, as a preemption might.
    pub fn stop_after(self, steps: u32) {
        with(|machine| machine.threads[self.0].steps_left = Some(steps));
    }

    /// Stops the thread when it first polls a word for the third time in vain.
    pub fn stop_at_a_spin(self) {
        with(|machine| machine.threads[self.0].stops_at_a_spin = true);
    }

    /// If the thread is stopped in front of a word that its call has used before: whether that has
    /// changed since, and holds the same value again. That is when to resume it, to show an ABA bug.
    pub fn faces_aba(self) -> Option<bool> {
        with(|machine| machine.faces_aba(self.0)).filter(|_| self.state() == State::Stopped)
    }

    /// Undoes either way of stopping, and says whether the thread had stopped.
    pub fn resume(self) -> bool {
        let stopped = self.state() == State::Stopped;
        with(|machine| {
            machine.threads[self.0].steps_left = None;
            machine.threads[self.0].stops_at_a_spin = false;
            if stopped {
                machine.wake(self.0);
            }
        });
        stopped
    }

    /// Has shuttle run the thread only when no other can: the worst that a fair scheduler may do.
    pub fn lag(self) {
        with(|machine| machine.threads[self.0].lags = true);
    }

    /// Sets the thread's own priority. Shuttle always runs a most urgent thread.
    pub fn set_base_priority(self, priority: Priority) {
        with(|machine| machine.set_levels(self.0, |levels| levels.base = priority));
    }

    /// The priority at which the thread runs, with any boost.
    pub fn priority(self) -> Priority {
        with(|machine| machine.threads[self.0].levels.priority())
    }
}

impl fmt::Display for Worker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&machine::name(self.0))
    }
}

/// Waits until every other thread has ended or waits. This orders no memory.
pub fn settle() {
    runtime::wait(State::Settling, None);
}

/// Lets other threads run here. This is no step, so [`Worker::stop_after`] does not count it.
pub fn pause() {
    attempt(|machine| machine.set_quiet(false));
    runtime::switch();
    with(|machine| machine.footprint.touch(Resource::Scenario, true));
}

/// Makes one call into the part, under a name for the timeline.
///
/// Wrap every call in this, or in [`calling`] and [`returned`]: it tells the machine that what the
/// thread repeats from its last call is no sign of waiting.
#[inline]
pub fn call<R>(name: &'static str, body: impl FnOnce() -> R) -> R {
    during(Call { name, ..Call::default() }, body)
}

/// Marks the start of a call into the part.
pub fn calling(name: &'static str) {
    begin(Call { name, ..Call::default() });
}

/// Like [`call`], for a call with a number as its argument.
#[inline]
pub fn call_with<R>(name: &'static str, argument: u64, body: impl FnOnce() -> R) -> R {
    during(Call { name, argument: Some(argument), is_a_signal: false }, body)
}

/// Like [`call`], for a call that other threads must be able to notice, such as an unlock or a
/// notify. If it takes no step and the check then fails, the report points that out.
#[inline]
pub fn signal<R>(name: &'static str, body: impl FnOnce() -> R) -> R {
    during(Call { name, argument: None, is_a_signal: true }, body)
}

/// Like [`calling`], for a [`signal`].
pub fn signalling(name: &'static str) {
    begin(Call { name, argument: None, is_a_signal: true });
}

#[inline]
fn during<R>(call: Call, body: impl FnOnce() -> R) -> R {
    begin(call);
    let result = body();
    returned();
    result
}

fn begin(call: Call) {
    with(|machine| machine.set_call(Some(call)));
}

/// Marks the end of a call into the part.
pub fn returned() {
    with(|machine| machine.set_call(None));
}

/// Adds a line to the timeline.
pub fn note(line: fmt::Arguments<'_>) {
    let line = line.as_str().map_or_else(|| unwatched(|| line.to_string().into()), Cow::Borrowed);
    attempt(|machine| {
        machine
            .set_quiet(false)
            .and_then(|()| machine.remark(None, What::Remark(Remark::Text(line))))
    });
}

/// Says what the calling thread holds from now on, such as "the lock", for the timeline.
///
/// `None` at the start of a call says that the call gives it up.
pub fn holding(what: Option<&'static str>) {
    with(|machine| machine.aside(Aside::Holds(what)));
}

/// Says whether the calling thread `holds` one of several things from now on, such as "mutex 2".
pub fn holding_numbered(noun: &'static str, number: usize, holds: bool) {
    with(|machine| machine.aside(Aside::HoldsNumbered(noun, number as u32, holds)));
}

/// Runs `body` on each of `items`. To simplify a failure, the search may leave any of them out, so
/// the scenario must be fair without.
#[inline]
pub fn each<T: Copy>(items: &[T], mut body: impl FnMut(T)) {
    for &item in items {
        if runtime::begin_item() {
            body(item);
        }
    }
    runtime::end_items();
}

/// Folds the timeline so far, which was only setting the scene, and puts one line in its place.
pub fn skip_ahead(line: &'static str) {
    with(|machine| machine.set_scene(line));
}

/// Folds `body` in the timeline, unless it fails.
pub fn unrecorded(body: impl FnOnce()) {
    let start = with(|machine| machine.now());
    body();
    with(|machine| machine.aside(Aside::Folded(start)));
}

/// Whether all threads agree on the order in which steps ran. Under weak memory they do not, and a
/// scenario may demand only what happens-before implies.
pub fn is_sequential() -> bool {
    with(|machine| machine.settings.memory != machine::Memory::Weak)
}

/// Drops the trace so far, so that a very long scenario stays small.
pub fn forget_trace() {
    with(|machine| machine.forget_trace());
}

/// Lets this execution end with memory that was never freed and values that were never dropped, as
/// it may once a guard has been forgotten or a destructor has panicked.
pub fn allow_leaks() {
    with(|machine| machine.may_leak = true);
}

/// Ends a shuttle execution as a pass, with its threads where they are. This is for a scenario in
/// which a right design may wait for ever.
pub fn abandon() -> ! {
    allow_leaks();
    runtime::end_early(None)
}

/// How many sleeps have ended for no reason so far.
pub fn spurious_wakes() -> u32 {
    with(|machine| machine.spurious_wakes)
}

/// A signal between the scenario's threads. Setting it happens before a wait for it returns.
pub struct Flag(AtomicWord);

impl Default for Flag {
    fn default() -> Self {
        Self(AtomicWord::new(ObjectKind::Internal, None, 0))
    }
}

impl Flag {
    /// Sets the flag for good.
    pub fn set(&self) {
        self.0.step(&Operation::hidden(None, Release, Update::Modify(&|_| 1)), false);
    }

    /// Whether the flag is set, without waiting or ordering anything.
    pub fn is_set(&self) -> bool {
        let id = self.0.id();
        with(|machine| machine.footprint.touch(Resource::Word(id), false));
        self.0.peek() == 1
    }

    /// Waits until the flag is set.
    pub fn wait(&self) {
        if self.0.peek() == 0 {
            runtime::wait(State::Awaiting(self.0.id()), None);
        }
        self.0.step(&Operation::hidden(None, Acquire, Update::LoadNewest), false);
    }
}
