//! Lets a search go on after the part has panicked or crashed.
//!
//! That *strands* the real thread on which it happens. The thread is inside a panic hook or a signal
//! handler, or is unwinding, and so can neither abandon the execution nor run another. But it can
//! still do the thinking, and have *spare* threads run the executions. A spare borrows the machine
//! for one plan at a time. If it is stranded in turn, it gives the machine back and sleeps for good.

use super::on_shuttle;
use crate::harness::{self, orderings};
use crate::model::explain::Diagnosis;
use crate::model::machine::Machine;
use crate::model::runtime;
use crate::model::search::driver::{Found, Plan, Spent};
use crate::model::search::strategy::Strategy;
use std::cell::{Cell, RefCell};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use synclab_verdict::{Failure, Replacement};

/// Each stranded spare keeps its stacks, so experiments end once there are this many.
const MOST_LOST: u32 = 150;

type Outcome = Result<Spent, Box<Found>>;
type Rescue<'a> = &'a dyn Fn(Found) -> Failure;

struct Job(Plan<'static>, &'static mut dyn Strategy, Option<Machine>, Option<Vec<Replacement>>);

struct Answer {
    outcome: Outcome,
    machine: Option<Machine>,
    is_stranded: bool,
}

// SAFETY: the sender waits until the receiver is done with it, so one thread runs at a time.
unsafe impl Send for Job {}
// SAFETY: the sender never uses it again.
unsafe impl Send for Answer {}

thread_local! {
    static RESCUE: Cell<Option<Rescue<'static>>> = const { Cell::new(None) };
    /// How many threads have been stranded, if this one has.
    static LOST: Cell<u32> = const { Cell::new(0) };
    /// On a stranded thread, the way to its spare.
    static SPARE: Cell<Option<(Sender<Job>, Receiver<Answer>)>> = const { Cell::new(None) };
    /// On a spare, the way back.
    static ANSWERS: RefCell<Option<Sender<Answer>>> = const { RefCell::new(None) };
}

/// Runs `body`. If an execution strands this thread meanwhile, the check ends with what `rescue`
/// makes of that execution. It may run others.
pub fn with_rescue<R>(rescue: Rescue<'_>, body: impl FnOnce() -> R) -> R {
    // SAFETY: only the lifetime changes. `body` does not unwind, so the reference is taken back.
    let rescue = unsafe { std::mem::transmute::<Rescue<'_>, Rescue<'static>>(rescue) };
    let outer = RESCUE.replace(Some(rescue));
    let result = body();
    RESCUE.set(outer);
    result
}

/// Whether executions must run on a spare.
pub fn is_needed() -> bool {
    LOST.get() > 0
}

/// Whether to do without further experiments.
pub fn is_used_up() -> bool {
    LOST.get() >= MOST_LOST
}

/// Gives up the running thread, in the middle of the execution that is `found` to fail.
pub fn strand(found: Found) -> ! {
    if let Some(answers) = ANSWERS.take() {
        let (outcome, machine) = (Err(Box::new(found)), runtime::swap_machine(None));
        _ = answers.send(Answer { outcome, machine, is_stranded: true });
        loop {
            thread::park();
        }
    }
    LOST.set(1);
    harness::reject(match RESCUE.take() {
        Some(rescue) => rescue(found),
        None => found.explain(&Diagnosis::default()),
    })
}

/// Has a spare carry out `plan`.
pub(super) fn run(plan: Plan<'_>, strategy: &mut dyn Strategy) -> Outcome {
    type Borrowed<'a> = (Plan<'a>, &'a mut dyn Strategy);
    // SAFETY: only the lifetimes change. The spare is done with both when it answers.
    let (plan, strategy) =
        unsafe { std::mem::transmute::<Borrowed<'_>, Borrowed<'static>>((plan, strategy)) };
    let (jobs, answers) = SPARE.take().unwrap_or_else(start);
    _ = jobs.send(Job(plan, strategy, runtime::swap_machine(None), orderings::in_force()));
    // A failure that has been saved comes before this error.
    let Ok(answer) = answers.recv() else { harness::misused("cannot start another thread") };
    runtime::swap_machine(answer.machine);
    if answer.is_stranded {
        LOST.set(LOST.get() + 1);
    } else {
        SPARE.set(Some((jobs, answers)));
    }
    answer.outcome
}

fn start() -> (Sender<Job>, Receiver<Answer>) {
    let ((jobs, inbox), (outbox, answers)) = (mpsc::channel(), mpsc::channel());
    _ = thread::Builder::new().spawn(move || {
        harness::prepare_thread();
        ANSWERS.set(Some(outbox.clone()));
        for Job(plan, strategy, machine, table) in inbox {
            runtime::swap_machine(machine);
            orderings::replace(table);
            let outcome = on_shuttle::run(plan, strategy);
            let machine = runtime::swap_machine(None);
            _ = outbox.send(Answer { outcome, machine, is_stranded: false });
        }
    });
    (jobs, answers)
}
