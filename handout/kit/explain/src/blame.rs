//! Picks the line at which to start looking, if there is evidence for one.
//!
//! A wrong line costs a student more than none. So each source of evidence here counts only if it
//! leaves one function.

use super::source::{self, Spot};
use super::story::{Step, StepKind};
use super::{Parting, marks};
use synclab_machine::harness::{self, pointer};
use synclab_machine::machine::{Event, Machine, Mark};
use synclab_verdict::{Failure, Site, Topic};

/// For a failure that no ordering cures. `windows` are the pairs of steps that must not be parted.
pub fn line(
    machine: &Machine,
    steps: &[Step<'_>],
    failure: &Failure,
    suspect: Option<&str>,
    windows: &[[&Event; 2]],
) -> Option<Site> {
    let marked = |mark| steps.iter().find(|step| step.marks.contains(&mark));
    if let Some(step) = marked(Mark::WrongSize).or(marked(Mark::NeverFreed)) {
        return step.site();
    }
    // A call that answers without a step cannot have been misled by another.
    let idle = marked(Mark::NoStep).or(steps.iter().rfind(|step| step.is_call_of(suspect)));
    if let Some(StepKind::Call(idle, true)) = idle.map(|step| step.kind) {
        // A signal that is no function of the part's is the end of a guard.
        return pointer::function(idle.name)
            .or_else(|| pointer::function("drop").filter(|_| idle.is_a_signal));
    }
    if matches!(failure.topic, Some(Topic::SpuriousCas | Topic::SpuriousWake)) {
        let is_it = |step: &&Step| step.event().and_then(marks::unusual) == failure.topic;
        return steps.iter().rfind(is_it)?.site();
    }
    let aba = marked(Mark::AbaExchange).and_then(Step::event).and_then(|exchange| {
        let is_a_look = |it: &&Event| {
            (it.thread, it.object) == (exchange.thread, exchange.object) && it.tick < exchange.tick
        };
        Some([machine.events.iter().rfind(is_a_look)?, exchange])
    });
    let windows = if aba.is_some() { aba.as_slice() } else { windows };
    in_one_function(windows.iter().filter_map(|&window| joining_line(window)))
        .or_else(|| failure.site.clone())
        .or_else(|| only_function(machine, steps))
}

/// The line that has the orderings of the steps which are too `weak`.
pub fn ordering<'a>(weak: impl Iterator<Item = &'a Event>) -> Option<Site> {
    let is_passed_in = |spot: &Spot| pointer::has_parameter_of_type(spot.line, "Ordering");
    let line = |event| source::spots(event).into_iter().find(|it| !is_passed_in(it));
    in_one_function(weak.filter_map(line).map(|spot| spot.line))
}

/// The second step's line, in the innermost function that takes both steps.
fn joining_line(window: [&Event; 2]) -> Option<u32> {
    let [first, second] = window.map(source::spots);
    let parting = first.iter().rev().zip(second.iter().rev()).find(|(a, b)| a != b);
    // The compiler may have lost a step's callers.
    let mut pairs = parting.into_iter().chain(first.first().zip(second.first()));
    let around = |spot: &Spot| pointer::function_around(spot.line);
    pairs.find(|(a, b)| around(a) == around(b)).map(|(_, second)| second.line)
}

/// The last step's line, if one function has taken every step of the failure.
fn only_function(machine: &Machine, steps: &[Step<'_>]) -> Option<Site> {
    let counts = |step: &&Step| !step.marks.is_empty() || step.event().is_some_and(Parting::counts);
    let events = steps.iter().rev().filter(counts).filter_map(Step::event);
    let mut lines = events.flat_map(source::spots).map(|spot| spot.line).peekable();
    if machine.forgotten > 0 || lines.peek().is_none() { None } else { in_one_function(lines) }
}

/// The first of `lines`, if they all lie in one function.
fn in_one_function(mut lines: impl Iterator<Item = u32>) -> Option<Site> {
    let first = lines.next()?;
    let function = pointer::function_around(first);
    lines.all(|line| pointer::function_around(line) == function).then(|| harness::site_at(first))?
}
