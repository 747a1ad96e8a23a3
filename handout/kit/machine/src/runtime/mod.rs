//! The border between the part and the machine: every call from `sys` crosses it here, and this is
//! the only place where threads are switched.

mod call_stack;
mod context;
mod embedding;
mod hooks;
mod plain;
mod probe;

pub use context::{under, with_engine};
pub use plain::plain_work;

use super::machine::{
    self, Aside, Caller, Choices, Fault, Id, Intent, Machine, Offer, Operation, Pace, Remark,
    Settings, State, What,
};
use crate::harness::{self, simulation};
use context::context;
use std::hint::black_box;
use std::{ptr, thread};
use synclab_verdict::Failure;

/// What runs the threads, and makes the decisions that the rules leave open.
pub trait Engine: Choices {
    /// The scenario, which is the first thread's body.
    fn play(&self);
    /// Starts the next thread.
    fn spawn(&self, body: Box<dyn FnOnce()>);
    /// Picks a thread that is ready, and returns once the running one has been picked.
    fn switch(&self);
    /// Hears that `thread` has come to its next item, or is done with a list of them. Says whether
    /// to run the item.
    fn next_item(&self, thread: usize, begins: bool) -> bool;
    /// Ends the execution without unwinding it, as a pass if there is no `fault`.
    fn halt(&self, fault: Option<Box<Fault>>) -> !;
    /// Puts the execution so far, which has come to `fault`, into words.
    fn explain(&self, fault: &Fault) -> Failure;
}

/// Passes the machine's questions on to the engine.
struct AskTheEngine;

impl Choices for AskTheEngine {
    fn accepts(&self, offer: Offer) -> bool {
        with_engine(|engine| engine.accepts(offer))
    }
}

pub fn is_running() -> bool {
    context().running.get()
}

/// Runs `body` as the checker's own code: what it allocates is not the part's.
#[inline]
pub fn unwatched<R>(body: impl FnOnce() -> R) -> R {
    let watched = context().watched.replace(false);
    let result = body();
    context().watched.set(watched);
    result
}

#[inline(always)]
pub fn with<R>(body: impl FnOnce(&mut Machine) -> R) -> R {
    let watched = context().watched.replace(false);
    let mut slot = context().machine.borrow_mut();
    let result = body(slot.as_mut().expect("the model's `sys` works only inside a scenario"));
    drop(slot);
    context().watched.set(watched);
    result
}

/// Like [`with`], but a fault ends the execution.
#[inline(always)]
pub fn attempt<R>(body: impl FnOnce(&mut Machine) -> machine::Result<R>) -> R {
    with(body).unwrap_or_else(|fault| end_early(Some(fault)))
}

/// Leaves every thread where it is for good.
#[cold]
pub fn end_early(fault: Option<Box<Fault>>) -> ! {
    context().watched.set(false);
    context().running.set(false);
    harness::swap_catching(0);
    with_engine(|engine| engine.halt(fault))
}

/// Whether to run the running thread's next item, which an experiment may leave out.
pub fn begin_item() -> bool {
    next_item(true)
}

pub fn end_items() {
    next_item(false);
}

fn next_item(begins: bool) -> bool {
    let me = with(|machine| machine.me);
    unwatched(|| with_engine(|engine| engine.next_item(me, begins)))
}

/// Sets up a fresh machine whose only thread is about to start.
pub fn begin(settings: Settings) {
    let context = context();
    let mut slot = context.machine.borrow_mut();
    let previous = slot.take();
    let machine = slot.insert(Machine::new(&AskTheEngine, settings, previous));
    machine.add_thread();
    context.heap.set((machine.heap_range().start, machine.heap_range().end));
    drop(slot);
    simulation::install(&embedding::Model);
    context.probe.reset_random_state();
    context.branches.set(0);
    context.copied.set(0);
    context.unwinding.set(None);
    context.running.set(true);
}

/// Exchanges this real thread's machine, between two executions.
pub fn swap_machine(machine: Option<Machine>) -> Option<Machine> {
    std::mem::replace(&mut context().machine.borrow_mut(), machine)
}

/// The life of an execution's first thread.
pub fn play() {
    live(0, || with_engine(|engine| engine.play()));
}

/// The life of one thread of the model.
pub fn live(me: usize, body: impl FnOnce()) {
    run_as(me);
    let top_of_stack = 0_u8;
    with(|machine| machine.begin_stack(ptr::from_ref(black_box(&top_of_stack)).addr()));
    context().watched.set(true);
    body();
    with(|machine| {
        machine.threads[me].exiting = true;
        machine.aside(Aside::Exits);
    });
    drop_locals();
    context().watched.set(false);
    attempt(|machine| machine.end_stack().and_then(|()| machine.suspend(State::Done, None)));
    context()
        .running
        .set(with(|machine| machine.threads.iter().any(|thread| thread.state != State::Done)));
}

/// Drops the running thread's thread-locals, as it ends.
fn drop_locals() {
    let next =
        || with(|m| m.threads[m.me].locals.iter_mut().rev().find_map(|local| local.1.take()));
    while let Some(value) = next() {
        // SAFETY: it came from `Box::into_raw`, and was just taken from the only place that had it.
        drop(unsafe { Box::from_raw(value) });
    }
}

#[inline(always)]
fn run_as(thread: usize) {
    let halted = with(|machine| {
        if machine.halted.is_some() {
            return machine.halted.take();
        }
        machine.me = thread;
        None
    });
    if let Some(result) = halted {
        end_early(result.err());
    }
    context().calls.switch_to(thread);
}

/// Lets simulated time pass.
#[inline(never)]
pub fn idle(cycles: u64) {
    with(|machine| machine.spend(cycles));
}

/// Whether the running thread is unwinding. `std` can only tell that some thread of the model is.
pub fn is_unwinding() -> bool {
    thread::panicking()
        && context().unwinding.get().is_none_or(|it| it == with(|machine| machine.me))
}

/// The thread that is in the middle of unwinding, while the engine picks the next to run.
pub fn unwinder() -> Option<usize> {
    context().unwinding.get().filter(|_| thread::panicking())
}

/// Lets the engine run other threads.
pub fn switch() {
    let context = context();
    let me = with(|machine| {
        // A time slice that has run out ends here, even inside a critical section.
        machine.spend(0);
        machine.me
    });
    context.unwinding.update(|unwinding| unwinding.or(Some(me)).filter(|_| thread::panicking()));
    let catching = harness::swap_catching(0);
    unwatched(|| with_engine(|engine| engine.switch()));
    harness::swap_catching(catching);
    run_as(me);
}

/// Lets the engine switch threads before a step on object `id`.
pub fn offer_switch(id: Id) {
    stop_if_asked(id);
    switch();
}

#[inline(always)]
fn stop_if_asked(id: Id) {
    let stops = attempt(|machine| {
        machine.set_quiet(false)?;
        let left = &mut machine.threads[machine.me].steps_left;
        let stops = *left == Some(0);
        *left = left.and_then(|left| left.checked_sub(1));
        if stops {
            machine.threads[machine.me].stopped_before = id;
            machine.remark(None, What::Remark(Remark::Stopped))?;
        }
        Ok(stops)
    });
    if stops {
        wait(State::Stopped, None);
    }
}

/// Blocks the running thread until the machine wakes it.
pub fn wait(state: State, site: Option<Caller>) {
    attempt(|machine| machine.suspend(state, site));
    if with(|machine| machine.threads[machine.me].state != State::Ready) {
        switch();
    }
}

/// Does what must come before a step that is to run at `pace`.
#[inline]
pub fn prepare(id: Id, op: &Operation<'_>, pace: Pace) {
    let explored = attempt(|machine| {
        let hits = machine.hits_breakpoint(op.site);
        if !hits && matches!(pace, Pace::Quiet | Pace::Skip) {
            return machine.set_quiet(true).map(|()| machine.count_step(op)).map(|()| None);
        }
        Ok(Some((machine.come_to(id, op), hits)))
    });
    let Some((is_a_step, hits)) = explored else { return };
    match pace {
        Pace::Block if !hits => wait(State::Polling, op.site),
        Pace::Defer if !hits => wait(State::Deferred, op.site),
        _ => {}
    }
    stop_if_asked(id);
    switch_before(op, is_a_step);
}

#[inline(always)]
fn switch_before(op: &Operation<'_>, is_a_step: bool) {
    with(|machine| machine.threads[machine.me].steps.is_at_a_step = is_a_step);
    switch();
    with(|machine| machine.count_step(op));
}

/// Says that the running thread's next operation is a step, and what kind.
pub fn intend(intent: Intent) {
    with(|machine| machine.threads[machine.me].steps.intent = Some(intent));
}

/// Does what must come before a step whose place among other threads' steps makes no difference.
/// Only a typed schedule switches threads there.
pub fn approach_alone(op: &Operation<'_>) {
    let may_switch = with(|machine| {
        let me = &machine.threads[machine.me];
        machine.settings.is_steered && (!me.quiet || me.steps.is_due(op))
    });
    if may_switch {
        attempt(|machine| machine.set_quiet(false));
        switch_before(op, with(|machine| machine.come_to(0, op)));
    } else {
        with(|machine| machine.count_step(op));
    }
}

/// Paces `op` on object `id` and does what must come before it.
pub fn approach(id: Id, op: &Operation<'_>) {
    prepare(id, op, with(|machine| machine.pace(id, op)));
}

/// Lets the engine switch threads between a step and the plain code after it, if this search does.
pub fn leave_gap(id: Id) {
    if with(|machine| machine.settings.gaps && !machine.threads[machine.me].quiet) {
        offer_switch(id);
    }
}
