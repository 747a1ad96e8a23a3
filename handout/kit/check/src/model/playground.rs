//! Runs a program of the playground in every way, and gathers its outcomes.
//!
//! An outcome is what each thread prints, or else the mistake that ends the execution.

use super::explain::{self, Diagnosis};
use super::machine::{self, AccessKind, Call, Fault, What};
use super::runtime::{attempt, unwatched, with};
use super::search::{Path, every_execution};
use crate::harness;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::{fmt, fs, panic};
use synclab_verdict::{Cause, Ending, Failure, Outcomes, Site};

/// What a program gets from `use crate::prelude::*`.
pub mod prelude {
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

thread_local! {
    /// What each thread has printed in this execution.
    static PRINTED: RefCell<BTreeMap<usize, Vec<String>>> = RefCell::default();
    static LAST_PANIC: Cell<Option<Site>> = const { Cell::new(None) };
}

/// Writes the outcomes of `main` to their file, with a timeline for the one at index `shown`.
pub fn run(main: fn(), shown: Option<usize>) {
    remember_where_panics_happen();
    let scenario = || {
        unwatched(|| drop(PRINTED.take()));
        as_a_thread(main)();
    };
    let mut simplest = BTreeMap::<Ending, Path>::new();
    let mut has_waits = false;
    let (executions, reach) = every_execution(&scenario, &mut |path, found| {
        has_waits |= with(|it| it.events.iter().any(|event| matches!(event.what, What::Repeats)));
        let ending = match found.map(|found| found.fault) {
            Some(fault) if fault.cause == Cause::Panic => Ending::Panic(fault.summary),
            Some(fault) => Ending::Fault(fault.cause),
            None => {
                let threads = PRINTED.take().into_iter();
                Ending::Printed(threads.map(|(it, lines)| (machine::name(it), lines)).collect())
            }
        };
        let best = simplest.entry(ending).or_insert_with(|| path.clone());
        if path.unusual_steps() < best.unusual_steps() {
            *best = path.clone();
        }
    });

    let shown = shown.and_then(|index| simplest.values().nth(index));
    let shown = shown.map(|path| {
        path.replay(&scenario).map_or_else(story, |it| it.explain(&Diagnosis::Unknown))
    });
    let endings = simplest.into_iter().map(|(it, path)| (it, path.unusual_steps() > 0)).collect();
    let outcomes = Outcomes { endings, executions, reach, has_waits, shown };
    if let Err(why) = fs::write(Outcomes::FILE, outcomes.to_json()) {
        harness::misused(&format!("cannot write the outcomes: {why}"));
    }
}

/// The last execution, which ended well, with each use of a cell in view.
fn story() -> Failure {
    with(|machine| {
        for event in &mut machine.events {
            if let What::Plain { kind: AccessKind::Read | AccessKind::Write, shown, .. } =
                &mut event.what
            {
                *shown |= event.site.is_some();
            }
        }
        explain::fault(machine, &Fault::new(Cause::Promise, ""), &Diagnosis::Unknown)
    })
}

/// Wraps one of the program's threads. A panic in it ends only this execution.
pub fn as_a_thread(body: impl FnOnce()) -> impl FnOnce() {
    || crate::erase(body, run_thread)
}

fn run_thread(body: &mut dyn FnMut()) {
    // Plain memory is watched for races only during a call.
    with(|machine| {
        machine.threads[machine.me].call = Some(Call { name: "main", ..Call::default() })
    });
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
            let lines = printed.entry(me).or_default();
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
