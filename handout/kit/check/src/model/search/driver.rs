//! Runs a scenario again and again. It puts each decision to a [`Strategy`] and writes the answer
//! down, so that an execution can be replayed.

use super::script::{Recorder, Script};
use super::strategy::{Point, Strategy};
use super::threads::spare;
use crate::harness;
use crate::model::explain::{self, Diagnosis};
use crate::model::machine::{Choices, Fault, Offer, Settings};
use crate::model::runtime::{self, Engine};
use shuttle::scheduler::Task;
use std::cell::RefCell;
use std::thread;
use synclab_verdict::{Cause, Failure};

/// What to run, and for how long. The strategy may end the search sooner.
#[derive(Clone, Copy)]
pub struct Plan<'a> {
    pub scenario: &'a dyn Fn(),
    pub settings: Settings,
    pub runs: u64,
    /// The steps to spend.
    pub budget: u64,
}

impl<'a> Plan<'a> {
    /// As many executions as the strategy wants.
    pub fn unlimited(scenario: &'a dyn Fn(), settings: Settings) -> Self {
        Self { scenario, settings, runs: u64::MAX, budget: u64::MAX }
    }
}

/// What a search has used.
#[derive(Clone, Copy, Default)]
pub struct Spent {
    pub executions: u64,
    pub steps: u64,
}

/// A failure, and how to get it again.
#[derive(Clone)]
pub struct Found {
    pub fault: Box<Fault>,
    pub script: Script,
    pub settings: Settings,
}

impl Found {
    /// Puts it into words. It must be the last execution that has run.
    pub fn explain(&self, diagnosis: &Diagnosis) -> Failure {
        explain(&self.fault, diagnosis)
    }
}

fn explain(fault: &Fault, diagnosis: &Diagnosis) -> Failure {
    if !harness::explains() {
        return fault.in_short();
    }
    harness::replay::remember(runtime::with(|machine| machine.schedule()));
    runtime::with(|machine| {
        if fault.cause == Cause::EndlessLoop {
            machine.cut_the_middle();
        }
        explain::fault(machine, fault, diagnosis)
    })
}

/// The threads that carry a scenario: loom's or shuttle's.
pub trait Threads {
    /// Starts the machine's newest thread, which runs once the driver picks it.
    fn spawn(&self, body: Box<dyn FnOnce()>);
    /// Has `driver` pick a thread, and returns once it has picked the running one.
    fn switch(&self, driver: &Driver<'_>);
    /// Leaves every thread where it is for good.
    fn abandon(&self, driver: &Driver<'_>) -> !;
}

pub struct Driver<'a> {
    pub plan: Plan<'a>,
    threads: &'a dyn Threads,
    session: RefCell<Session<'a>>,
}

struct Session<'a> {
    strategy: &'a mut dyn Strategy,
    recorder: Recorder,
    spent: Spent,
    fault: Option<Box<Fault>>,
}

impl<'a> Driver<'a> {
    pub fn new(plan: Plan<'a>, strategy: &'a mut dyn Strategy, threads: &'a dyn Threads) -> Self {
        let (recorder, spent) = Default::default();
        Self { plan, threads, session: Session { strategy, recorder, spent, fault: None }.into() }
    }

    /// Ends the last execution and sets up the next, unless the search is over.
    pub fn next_execution(&self) -> bool {
        let Session { strategy, recorder, spent, fault } = &mut *self.session.borrow_mut();
        if spent.executions > 0 {
            runtime::with(|machine| {
                spent.steps += machine.effort;
                strategy.end(machine);
            });
        }
        let has_more = spent.executions < self.plan.runs && spent.steps < self.plan.budget;
        if fault.is_some() || !has_more || !strategy.begin() {
            return false;
        }
        spent.executions += 1;
        recorder.restart();
        runtime::begin(self.plan.settings);
        true
    }

    /// Picks one of the threads that are `ready`. Shuttle also passes its `tasks` for them.
    pub fn pick(&self, ready: &[usize], tasks: &[&Task]) -> usize {
        let session = &mut *self.session.borrow_mut();
        let thread = runtime::with(|machine| {
            let has_begun = !session.recorder.script.picks.is_empty();
            let staying = Some(machine.me).filter(|me| has_begun && ready.contains(me));
            let thread = session.strategy.pick(Point { machine, ready, staying, tasks });
            if machine.halted.is_none() {
                machine.note_pick(thread, thread == staying.unwrap_or(ready[0]));
            }
            thread
        });
        session.recorder.pick(thread);
        thread
    }

    pub fn needs_tasks(&self) -> bool {
        self.session.borrow().strategy.needs_tasks()
    }

    /// How the search has ended.
    pub fn outcome(&self) -> Result<Spent, Box<Found>> {
        let session = &mut *self.session.borrow_mut();
        let Some(fault) = session.fault.take() else { return Ok(session.spent) };
        let script = std::mem::take(&mut session.recorder.script);
        Err(Box::new(Found { fault, script, settings: runtime::with(|machine| machine.settings) }))
    }
}

impl Choices for Driver<'_> {
    fn accepts(&self, offer: Offer) -> bool {
        let Session { strategy, recorder, .. } = &mut *self.session.borrow_mut();
        let id = recorder.identify(offer);
        let accepts = strategy.accepts(offer, id);
        recorder.script.unusual.extend(accepts.then_some(id));
        accepts
    }
}

impl Engine for Driver<'_> {
    fn play(&self) {
        (self.plan.scenario)();
    }

    fn spawn(&self, body: Box<dyn FnOnce()>) {
        self.threads.spawn(body);
    }

    fn switch(&self) {
        self.threads.switch(self);
    }

    fn next_item(&self, thread: usize, begins: bool) -> bool {
        let Session { strategy, recorder, .. } = &mut *self.session.borrow_mut();
        let runs = recorder.advance(thread, begins, strategy.skipped());
        if let Some(item) = recorder.script.skipped.last().filter(|_| begins && !runs) {
            runtime::with(|machine| machine.journal.get_mut().leave_out(thread, item.number));
        }
        runs
    }

    fn halt(&self, fault: Option<Box<Fault>>) -> ! {
        let is_stranded =
            fault.as_ref().is_some_and(|it| it.raised.is_some() || thread::panicking());
        self.session.borrow_mut().fault = fault;
        if is_stranded && let Err(found) = self.outcome() {
            spare::strand(*found)
        }
        self.threads.abandon(self)
    }

    fn explain(&self, fault: &Fault) -> Failure {
        explain(fault, &Diagnosis::default())
    }
}
