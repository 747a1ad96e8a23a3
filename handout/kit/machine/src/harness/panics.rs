//! Turns a panic into a verdict, before anything unwinds.

use super::blame::{Culprit, culprit};
use super::simulation::{self, Simulation};
use super::{
    code, completed, conclude, conclude_after, is_the_parts, misused, note_once, reject, site,
    site_at, source,
};
use std::backtrace::Backtrace;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use synclab_verdict::{Cause, Failure, NO_UNWINDING, Outcome, Site, course_panicked};

/// How the message of a `todo!()` begins.
const NOT_STARTED: &str = "not yet implemented";

/// How Rust's own test of a pointer's alignment begins its message.
const MISALIGNED: &str = "misaligned pointer dereference";
/// In the model, a pointer to the middle of an atomic fails that test before it is ever used.
const INSIDE_AN_ATOMIC: &str = "Does this pointer lead into the middle of an atomic? An atomic is \
    accessed at its own size only: atomics of two sizes on one word are undefined behaviour.";

/// The payload of a panic that a check raises on purpose.
struct Interruption;

thread_local! {
    /// How many calls of [`panic_message`] the running thread is in.
    static CATCHING: Cell<u32> = const { Cell::new(0) };
}

/// Runs `body`, in which the part may panic, and returns the message if it does. Any other panic
/// ends the check.
pub fn panic_message(body: &mut dyn FnMut()) -> Option<String> {
    CATCHING.set(CATCHING.get() + 1);
    let outcome = panic::catch_unwind(AssertUnwindSafe(body));
    CATCHING.set(CATCHING.get() - 1);
    let payload = outcome.err()?;
    let literal = payload.downcast_ref::<&str>().map(|&text| text.to_owned());
    Some(literal.or_else(|| payload.downcast_ref().cloned()).unwrap_or_default())
}

/// Lets a model, whose threads share a real one, keep that count for each of them.
#[inline]
pub fn swap_catching(count: u32) -> u32 {
    CATCHING.replace(count)
}

/// Panics, as a user's code might while it holds a lock. Call it inside [`survive`].
pub fn interrupt() -> ! {
    before_unwinding();
    panic::resume_unwind(Box::new(Interruption))
}

/// Runs `body`, which must let an [`interrupt`] through.
pub fn survive(body: impl FnOnce()) {
    if panic::catch_unwind(AssertUnwindSafe(body)).is_ok() {
        let summary = format_args!("the caller's closure panicked, and the call returned anyway.");
        super::fail(Cause::Promise, summary);
    }
}

/// On Windows, ends a model check here, since unwinding would crash a right part. The note is a blind
/// spot: at home the report names the check as unfinished, and an official grade takes it for an error.
///
/// There LLVM turns a hook into a trap if it lies in code that runs during a panic. Its option
/// `-disable-cleanups` prevents that, but then some parts crash the compiler.
fn before_unwinding() {
    if cfg!(target_env = "msvc")
        && source().is_some()
        && let Some(model) = simulation::running()
    {
        model.stop_watching();
        note_once(NO_UNWINDING);
        conclude(Outcome::Passed)
    }
}

pub fn install_hook() {
    panic::set_hook(Box::new(|info| {
        let in_checker = simulation::running().is_some_and(Simulation::is_in_checker);
        let message = info.payload_as_str().unwrap_or("no message");
        if CATCHING.get() > 0 && !in_checker && !message.starts_with(NOT_STARTED) {
            return before_unwinding();
        }
        let model = simulation::running().inspect(|model| model.stop_watching());
        let failure =
            |site| if in_checker { cannot_go_on(message) } else { describe(site, message) };
        match info.location().map_or(Culprit::Part, |location| culprit(location, message)) {
            Culprit::Part => {
                let caller = || site_at(code::line_in_part(&code::callers())?);
                let failure = failure(info.location().and_then(site).or_else(caller));
                match model {
                    Some(model) if failure.cause == Cause::Panic => model.raise(failure),
                    _ => reject(failure),
                }
            }
            Culprit::Engine => reject(cannot_go_on(message)),
            Culprit::Check(panic) => {
                let failure = match (model, failure(None)) {
                    (Some(model), it) if it.cause == Cause::Panic => model.add_timeline(it),
                    (_, failure) => failure,
                };
                conclude_after(Some(panic), Outcome::Failed(completed(failure)))
            }
            Culprit::Course(place) => misused(&course_panicked(&place, message)),
        }
    }));
}

/// The part has made the checker panic. A search that stops is no pass.
pub fn cannot_go_on(message: &str) -> Failure {
    let summary = format!(
        "the search could not go on. Either the part does not take the same steps each time that \
         it gets the same schedule, or it wrote to memory that is not its own. Does it read memory \
         that was never written, or follow a wild pointer? (The checker said: {message})"
    );
    Failure::new(Cause::Crash, summary)
}

fn describe(site: Option<Site>, message: &str) -> Failure {
    let place = site.as_ref().map_or("the part".to_owned(), super::in_full);
    let mut failure = if let Some(rest) = message.strip_prefix(NOT_STARTED) {
        let part = source().map_or("this part", |source| source.part);
        let what = rest.trim_start_matches([':', ' ']).trim_start_matches(part);
        let what = match what.trim_start_matches([':', ' ']) {
            "" => "a body".to_owned(),
            item => format!("`{item}`"),
        };
        let summary = format!("{what} of {part} is not started (a `todo!()` at {place}).");
        Failure::new(Cause::NotStarted, summary)
    } else {
        let message: String = message.chars().take(1000).collect();
        let mut failure = Failure::new(Cause::Panic, format!("{place} panicked: {message}"));
        if simulation::running().is_some() && message.starts_with(MISALIGNED) {
            failure.details.push(INSIDE_AN_ATOMIC.into());
        }
        failure
    };
    if synclab_verdict::wants_whole_backtraces() {
        failure.details.push(Backtrace::force_capture().to_string());
    } else if failure.cause == Cause::Panic && synclab_verdict::wants_backtraces() {
        failure.details.extend(code::frames(&code::callers()).filter_map(backtrace_line));
    }
    failure.site = site;
    failure
}

/// A line for `frame`, if it lies in the part's file.
fn backtrace_line(frame: code::Frame) -> Option<String> {
    let site = site_at(frame.line.filter(|_| is_the_parts(&frame.file))?)?;
    Some(format!("Backtrace: {}, in {}", super::in_full(&site), frame.function))
}
