//! Runs a program of the playground in every way, and gathers its outcomes.
//!
//! An outcome is what each thread prints, or else the mistake that ends the execution.

use super::machine::{self, Aside, Call, What};
use super::runtime::{attempt, unwatched, with};
use super::search::{PLAYGROUND, Path, Steering, every_execution};
use crate::harness::{self, replay};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::{fmt, fs, panic};
use synclab_verdict::steering::{End, Execution, Request, Schedule, Then};
use synclab_verdict::{Cause, Ending, Failure, Listing, Outcomes, Site};

/// What a program gets from `use crate::prelude::*`.
pub mod prelude {
    pub use crate::model::given;
    pub use crate::model::sys::atomic::Ordering::*;
    pub use crate::model::sys::atomic::*;
    pub use crate::model::sys::cell::UnsafeCell;
    pub use crate::model::sys::hint::spin_loop;
    pub use crate::model::sys::{Arc, futex, thread};
    pub use crate::playground_threads as threads;
}

/// Runs closures at the same time, as the threads A, B and so on, and waits for them all.
#[macro_export]
macro_rules! playground_threads {
    ($first:expr $(, $other:expr)* $(,)?) => {
        $crate::model::scope(|_scope| {
            $(_scope.spawn($crate::model::playground::as_a_thread($other));)*
            $crate::model::playground::as_a_thread($first)()
        })
    };
}

/// A thread's later lines are no part of an outcome. It is likely to be printing as it waits.
const MOST_LINES: usize = 12;
/// Plain memory is watched for races only during a call, so a thread is in this one between others.
const MAIN: Call = Call { name: "", argument: None, is_a_signal: false };

thread_local! {
    /// What each thread has printed in this execution.
    static PRINTED: RefCell<[Vec<String>; machine::MAX_THREADS]> = RefCell::default();
    static LAST_PANIC: Cell<Option<Site>> = const { Cell::new(None) };
}

/// Writes the outcomes of `main` to their file, with a timeline for the one at index `shown`.
/// If the process has a request for one execution, it answers that instead.
pub fn run(main: fn(), shown: Option<usize>) {
    remember_where_panics_happen();
    let scenario = || {
        unwatched(|| drop(PRINTED.take()));
        as_a_thread(main)();
    };
    let steering = Steering::new(&scenario, PLAYGROUND).printing(printed);
    if replay::request().is_some() {
        steering.serve();
    }
    let mut simplest = BTreeMap::<Ending, (Path, Schedule)>::new();
    let mut has_waits = false;
    let (executions, reach) = every_execution(&scenario, &mut |path, found| {
        has_waits |= with(|it| it.events.iter().any(|event| matches!(event.what, What::Repeats)));
        let ending = match found.map(|found| found.fault) {
            Some(fault) if fault.cause == Cause::Panic => Ending::Panic(fault.summary),
            Some(fault) => Ending::Fault(fault.cause),
            None => Ending::Printed(printed()),
        };
        if simplest.get(&ending).is_none_or(|best| path.unusual_steps() < best.0.unusual_steps()) {
            simplest.insert(ending, (path.clone(), with(|machine| machine.schedule())));
        }
    });

    let split =
        |(ending, (path, schedule)): (_, (Path, _))| ((ending, path.unusual_steps() > 0), schedule);
    let (endings, schedules): (_, Vec<_>) = simplest.into_iter().map(split).unzip();
    let shown =
        shown.and_then(|index| schedules.get(index).cloned()).map(|schedule| {
            match steering.answer(&Request { schedule, then: Then::Finish }) {
                Execution { end: End::Failed(failure), .. } => *failure,
                Execution { timeline, .. } => {
                    Failure { timeline, ..Failure::new(Cause::Promise, "") }
                }
            }
        });
    let outcomes = Outcomes { endings, executions, reach, has_waits, shown };
    if let Err(why) = fs::write(Outcomes::FILE, Listing { outcomes, schedules }.to_json()) {
        harness::misused(&format!("cannot write the outcomes: {why}"));
    }
}

/// Takes what each thread has printed in the last execution.
fn printed() -> Vec<(String, Vec<String>)> {
    let printed = PRINTED.take().into_iter().enumerate().filter(|(_, lines)| !lines.is_empty());
    printed.map(|(thread, lines)| (machine::name(thread), lines)).collect()
}

/// Labels a call in the timeline until it drops. `play` puts one at the top of each public function.
#[doc(hidden)]
pub struct Label {
    is_outermost: bool,
}

impl Label {
    /// Unlike a check's call, this leaves the detector of waiting as it is: a program may well wait
    /// by making one call again and again.
    pub fn new(name: &'static str) -> Self {
        with(|machine| {
            let call = &mut machine.threads[machine.me].call;
            let is_outermost = call.is_some_and(|call| call.name.is_empty());
            if is_outermost {
                *call = Some(Call { name, ..MAIN });
                machine.aside(Aside::Call(Some(Call { name, ..MAIN })));
            }
            Self { is_outermost }
        })
    }
}

impl Drop for Label {
    fn drop(&mut self) {
        if !self.is_outermost {
            return;
        }
        with(|machine| {
            let me = &mut machine.threads[machine.me];
            me.call = Some(MAIN);
            // A call that only repeats the last one has left no event, and gets no row either.
            let last_event = machine.events.last().map_or(0, |event| event.tick);
            let is_empty = |(tick, _, aside): &mut _| {
                me.quiet && *tick >= last_event && matches!(aside, Aside::Call(Some(_)))
            };
            if machine.asides.pop_if(is_empty).is_none() {
                machine.aside(Aside::Call(None));
            }
        });
    }
}

/// Wraps one of the program's threads. A panic in it ends only this execution.
pub fn as_a_thread(body: impl FnOnce()) -> impl FnOnce() {
    || crate::erase(body, run_thread)
}

fn run_thread(body: &mut dyn FnMut()) {
    with(|machine| machine.threads[machine.me].call = Some(MAIN));
    if let Some(message) = harness::panic_message(body) {
        let thread = machine::name(with(|machine| machine.me));
        let place = LAST_PANIC.take().map_or(String::new(), |site| format!(" at {site}"));
        crate::fail!(Panic, "{thread} panicked{place}: {message}");
    }
}

fn remember_where_panics_happen() {
    let earlier = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        unwatched(|| LAST_PANIC.set(info.location().and_then(harness::site)));
        earlier(info);
    }));
}

/// The program's `println!`: adds a line to the outcome, and to the timeline.
#[track_caller]
pub fn print(line: fmt::Arguments<'_>) {
    let line = harness::output::clipped(line);
    let me = with(|machine| machine.me);
    let counts = unwatched(|| {
        PRINTED.with_borrow_mut(|printed| {
            let lines = &mut printed[me];
            match lines.len() {
                ..MOST_LINES => lines.push(line.clone()),
                MOST_LINES => lines.push("…".to_owned()),
                _ => {}
            }
            lines.len() <= MOST_LINES
        })
    });
    if counts {
        // A loop that prints what it loads is not waiting, so each of its rounds must be explored.
        attempt(|machine| {
            machine.threads[me].loops.reset();
            machine.set_quiet(false)
        });
    }
    harness::output::print(format_args!("{line}"));
}
