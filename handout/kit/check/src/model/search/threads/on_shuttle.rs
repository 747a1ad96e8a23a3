//! Runs executions on shuttle's threads. Unlike loom's, these can be abandoned, so a search can go
//! on after a failure.
//!
//! Shuttle's `Runner` maps new stacks each time it starts, and most plans are only a few executions
//! long. So one runner serves them all: it lives in a coroutine, which pauses between two plans.

use super::{List, spare};
use crate::model::machine::{STACK_BYTES, Settings};
use crate::model::runtime;
use crate::model::search::driver::{Driver, Found, Plan, Spent, Threads};
use crate::model::search::strategy::Strategy;
use crate::model::search::strategy::lowest_clock::LowestClock;
use corosensei::{Coroutine, Yielder};
use shuttle::scheduler::{Schedule, Scheduler, Task, TaskId};
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::panic;
use std::sync::{Mutex, Once};
use std::time::Duration;

/// Carries out `plan`, up to its first failure.
pub fn run(plan: Plan<'_>, strategy: &mut dyn Strategy) -> Result<Spent, Box<Found>> {
    thread_local!(static RUNNER: Cell<Option<ManuallyDrop<Runner>>> = const { Cell::new(None) });

    if spare::is_needed() {
        return spare::run(plan, strategy);
    }
    let request = Cell::new(Request::None);
    let driver = Driver::new(plan, strategy, &request);
    let mut runner = RUNNER.take().unwrap_or_else(|| ManuallyDrop::new(Runner::new(serve)));
    // SAFETY: only the lifetimes change. The runner replaces this job before it uses one again.
    let job = unsafe { std::mem::transmute::<Job<'_>, Job<'static>>((&driver, &request)) };
    runtime::under(&driver, || runner.resume(job));
    RUNNER.set(Some(runner));
    driver.outcome()
}

/// Starts shuttle, if it has not run yet. It cannot start for the first time during a panic.
pub fn prepare() {
    if !STARTED.is_completed() {
        let plan = Plan { runs: 1, ..Plan::unlimited(&|| (), Settings::DEFAULT) };
        _ = run(plan, &mut LowestClock { wakes_newest: false });
    }
}

static STARTED: Once = Once::new();

type Runner = Coroutine<Job<'static>, (), ()>;
type Job<'a> = (&'a Driver<'a>, &'a Cell<Request>);

/// What the running thread wants of shuttle, which also asks its scheduler of its own accord.
#[derive(Clone, Copy)]
enum Request {
    None,
    Pick,
    SwitchTo(usize),
    Abandon,
}

fn serve(pause: &Yielder<Job<'static>, ()>, job: Job<'static>) {
    let mut config = shuttle::Config::new();
    config.stack_size = STACK_BYTES;
    config.max_steps = shuttle::MaxSteps::None;
    config.failure_persistence = shuttle::FailurePersistence::None;
    // Shuttle installs a panic hook of its own as it first starts, so the harness's is put back.
    let mut hook = None;
    STARTED.call_once(|| hook = Some(panic::take_hook()));
    let hook = Mutex::new(hook);
    shuttle::Runner::new(Bridge { pause, job }, config).run(move || {
        if let Some(hook) = hook.lock().ok().and_then(|mut hook| hook.take()) {
            panic::set_hook(hook);
        }
        runtime::play();
    });
}

/// Shuttle's scheduler, which answers as the driver does.
struct Bridge {
    pause: *const Yielder<Job<'static>, ()>,
    job: Job<'static>,
}

impl Scheduler for Bridge {
    fn new_execution(&mut self) -> Option<Schedule> {
        while !self.job.0.next_execution() {
            // SAFETY: the yielder outlives `serve`, which owns this scheduler.
            self.job = unsafe { &*self.pause }.suspend(());
        }
        self.job.1.set(Request::None);
        Some(Schedule::new(0))
    }

    // Tasks are numbered as the machine's threads are.
    fn next_task(&mut self, tasks: &[&Task], current: Option<TaskId>, _: bool) -> Option<TaskId> {
        let (driver, request) = self.job;
        let thread = match request.get() {
            Request::Abandon => return None,
            Request::None if tasks.iter().any(|task| Some(task.id()) == current) => return current,
            Request::SwitchTo(thread) => thread,
            Request::None | Request::Pick => {
                let ready = most_urgent();
                let is_ready = |task: &&Task| ready.binary_search(&task.id().into()).is_ok();
                driver.pick(&ready, &List::from_iter(tasks.iter().copied().filter(is_ready)))
            }
        };
        request.set(Request::None);
        Some(thread.into())
    }

    fn next_u64(&mut self) -> u64 {
        unreachable!("a part cannot ask shuttle for random numbers")
    }
}

/// The threads that can run, less those that a more urgent one keeps waiting.
fn most_urgent() -> List<usize> {
    runtime::with(|machine| machine.ready(true))
}

impl Threads for Cell<Request> {
    fn spawn(&self, body: Box<dyn FnOnce()>) {
        // SAFETY: shuttle asks for `Send`, but runs all of its threads on this real one.
        let body: Box<dyn FnOnce() + Send> = unsafe { std::mem::transmute(body) };
        shuttle::thread::spawn(body);
    }

    fn switch(&self, driver: &Driver<'_>) {
        if driver.needs_tasks() {
            return ask(self, Request::Pick);
        }
        let thread = driver.pick(&most_urgent(), &[]);
        if thread != runtime::with(|machine| machine.me) {
            ask(self, Request::SwitchTo(thread));
        }
    }

    fn abandon(&self, _: &Driver<'_>) -> ! {
        ask(self, Request::Abandon);
        unreachable!("shuttle abandons the threads of a stopped execution")
    }
}

fn ask(slot: &Cell<Request>, request: Request) {
    slot.set(request);
    // Shuttle has no time, so this only calls the scheduler.
    shuttle::thread::sleep(Duration::ZERO);
}
