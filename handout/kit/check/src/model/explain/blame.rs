//! Picks the line at which to start looking, for a failure that no ordering cures.
//!
//! The step that the failure turns on comes first. Without one, the cause suggests a step, and that
//! is a guess.

use super::marks;
use super::story::{Step, StepKind, index_at};
use crate::harness::pointer;
use crate::model::machine::{Fault, Machine, Mark, What};
use synclab_verdict::{Cause, Site, Topic};

pub fn line(
    machine: &Machine,
    steps: &[Step<'_>],
    fault: &Fault,
    topic: Option<Topic>,
) -> Option<Site> {
    let has = |mark| move |step: &Step| step.marks.contains(&mark);
    if let Some(idle) = steps.iter().rposition(has(Mark::NoStep)) {
        // A signal that is no function of the part's is the end of a guard.
        return in_call(steps, idle).or_else(|| pointer::function("drop"));
    }
    let evidence = last(steps, has(Mark::WrongSize)).or_else(|| match topic? {
        Topic::SpuriousCas | Topic::SpuriousWake => {
            last(steps, |step| step.event().and_then(marks::unusual) == topic)
        }
        Topic::Aba => last(steps, has(Mark::AbaExchange)),
        _ => None,
    });
    evidence.or_else(|| by_cause(machine, steps, fault))
}

fn by_cause(machine: &Machine, steps: &[Step<'_>], fault: &Fault) -> Option<Site> {
    let is_marked = |step: &Step| !step.marks.is_empty();
    let is_mine = |step: &Step| step.thread == machine.me;
    // The running thread's last call of that name, or else anybody's.
    let in_call_of = |name| {
        let is_it = |step: &Step| matches!(step.kind, StepKind::Call(call, _) if call.name == name);
        let mine = steps.iter().rposition(|step| is_it(step) && is_mine(step));
        let call = mine.or_else(|| steps.iter().rposition(is_it));
        call.map_or_else(|| pointer::function(name), |call| in_call(steps, call))
    };
    match fault.cause {
        // If the race is on the protected value, the step that let the second thread in.
        Cause::DataRace => last(steps, is_marked).or_else(|| last(steps, is_mine)),
        // The use is more often the mistake than the free, unless a thread frees as it exits.
        Cause::UseAfterFree => {
            let exits =
                |step: &Step| step.call.is_some_and(|it| matches!(steps[it].kind, StepKind::Exit));
            let is_alone = steps.iter().filter(|step| is_marked(step)).all(is_mine);
            let frees = |step: &Step| matches!(step.what(), Some(What::Plain { kind, .. }) if kind.is_an_end());
            last(steps, |step| is_marked(step) && exits(step))
                .or_else(|| last(steps, |step| is_marked(step) && (is_alone || !frees(step))))
        }
        Cause::DoubleDrop => last(steps, is_marked),
        Cause::Deadlock | Cause::EndlessLoop => behind_the_wait(machine, steps),
        Cause::Promise | Cause::Cost | Cause::Growth => {
            fault.suspect.and_then(in_call_of).or_else(|| last(steps, |_| true))
        }
        Cause::Leak => steps.iter().find(|step| step.marks.contains(&Mark::NeverFreed))?.site(),
        Cause::Crash => in_call_of(machine.threads[machine.me].call?.name),
        _ => None,
    }
}

/// The step's line, unless it only lends out a guard's value between two calls.
fn site(step: &Step<'_>) -> Option<Site> {
    let lends =
        step.call.is_none() && matches!(step.what()?, What::Plain { .. } | What::Bytes { .. });
    if lends { None } else { step.site() }
}

/// The line of the last step that has one and `is_wanted`.
fn last(steps: &[Step<'_>], is_wanted: impl Fn(&Step) -> bool) -> Option<Site> {
    steps.iter().rev().filter(|step| is_wanted(step)).find_map(site)
}

/// The last line of the call that begins at this index. One in the function itself comes before one
/// in a helper. If the call took no step, it is the function's first.
fn in_call(steps: &[Step<'_>], call: usize) -> Option<Site> {
    let StepKind::Call(begun, _) = steps[call].kind else { return None };
    let sites = || steps.iter().rev().filter(|step| step.call == Some(call)).filter_map(site);
    let own = sites().find(|site| pointer::is_in_function(site, begun.name));
    own.or_else(|| sites().next()).or_else(|| pointer::function(begun.name))
}

/// For threads that wait for ever: the last step of a thread that could have ended the wait. If
/// there is none, the write that a waiter keeps reading, or else the wait itself.
fn behind_the_wait(machine: &Machine, steps: &[Step<'_>]) -> Option<Site> {
    let find = |is_wanted: &dyn Fn(&Step) -> bool| {
        steps.iter().rfind(|step| is_wanted(step) && site(step).is_some())
    };
    let waits = |step: &Step| machine.threads[step.thread].state.is_a_wait_in_part();
    if let Some(free) = find(&|step| !step.folded && !waits(step)) {
        let wakes =
            |step: &Step| matches!(step.what(), Some(What::Wake(..))) && step.call == free.call;
        return last(steps, wakes).or_else(|| site(free));
    }
    // A thread that sleeps with a lock held keeps the others waiting, and not the reverse.
    let wait =
        find(&|step| matches!(step.what(), Some(What::Sleep(_)))).or_else(|| find(&|_| true))?;
    let read = wait.atomic().filter(|it| it.format.is_visible()).and_then(|it| it.read);
    read.and_then(|(_, tick)| site(&steps[index_at(steps, tick)?])).or_else(|| site(wait))
}
