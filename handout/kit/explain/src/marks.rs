//! Marks the steps that a failure turns on, and says what it is about.

use super::story::{Step, StepKind};
use super::{Diagnosis, missing_order};
use synclab_machine::machine::{
    Aside, Event, Fault, Format, Machine, Mark, Method, Remark, State, Tick, UnusualStep, What,
};
use synclab_verdict::{Cause, Failure, Strength, Topic};

/// The steps whose orderings are to blame, if any are.
pub struct WeakOrderings<'a> {
    diagnosis: &'a Diagnosis,
    steps: Vec<(&'a Event, Mark)>,
}

impl<'a> WeakOrderings<'a> {
    pub fn find(machine: &'a Machine, fault: &Fault, diagnosis: &'a Diagnosis) -> Self {
        let events = || machine.events.iter();
        let guess = fault.unordered.and_then(|pair| missing_order::find(&machine.events, pair));
        let guess = guess.and_then(|(tick, why)| Some((events().rfind(|e| e.tick == tick)?, why)));
        let steps = match diagnosis {
            Diagnosis::Unknown => Vec::from_iter(guess),
            Diagnosis::NotOrderings { .. } => Vec::new(),
            Diagnosis::TooWeak { operands, any_one, .. } => {
                let is_suspect =
                    |event: &Event| event.operand().is_some_and(|it| operands.contains(&it));
                let last_use = |&operand| events().rfind(|event| event.operand() == Some(operand));
                let mut uses = Vec::from_iter(operands.iter().filter_map(last_use));
                uses.sort_by_key(|event| event.tick);
                if *any_one {
                    let written = |event: &&Event| event.operand().map(|operand| operand.written);
                    uses = Vec::from_iter(uses.into_iter().min_by_key(written));
                }
                match guess.filter(|(event, _)| *any_one && is_suspect(event)) {
                    Some(confirmed) => vec![confirmed],
                    None => uses.into_iter().map(|event| (event, Mark::TooWeak)).collect(),
                }
            }
        };
        Self { diagnosis, steps }
    }

    /// The marks that are certain before the story is known.
    pub fn marks(&self, fault: &Fault) -> Vec<(Tick, Mark)> {
        let own = self.steps.iter().map(|&(event, mark)| (event.tick, mark));
        fault.marks.iter().copied().chain(own).collect()
    }

    pub fn events(&self) -> impl Iterator<Item = &'a Event> {
        self.steps.iter().map(|&(event, _)| event)
    }

    /// What the experiments showed, in a sentence.
    fn finding(&self, steps: &[Step<'_>]) -> Option<String> {
        let mut lines = Vec::from_iter(self.steps.iter().filter_map(|it| Some(it.0.site?.line())));
        lines.sort_unstable();
        lines.dedup();
        let lines = Vec::from_iter(lines.iter().map(u32::to_string));
        let mut operands = steps.iter().filter_map(|step| step.event()?.operand());
        let cure = match (self.diagnosis, &lines[..]) {
            (Diagnosis::NotOrderings { .. }, _)
                if operands.any(|it| it.written != Strength::SeqCst) =>
            {
                return Some(
                    "It fails with every ordering `SeqCst` too: this is a logic bug.".into(),
                );
            }
            (Diagnosis::NotOrderings { .. }, _)
                if steps.iter().any(|step| step.atomic().is_some()) =>
            {
                return Some("Every ordering here is `SeqCst`: this is a logic bug.".into());
            }
            (Diagnosis::TooWeak { .. }, [line]) => format!("a stronger ordering in line {line}"),
            (Diagnosis::TooWeak { .. }, [first @ .., last]) => {
                format!("stronger orderings in lines {} and {last}", first.join(", "))
            }
            _ => return None,
        };
        Some(format!("This failure goes away with {cure}."))
    }
}

/// Gives `failure` its topic. Marks the step that shows it.
pub fn judge(
    machine: &Machine,
    steps: &mut [Step<'_>],
    weak: &WeakOrderings,
    failure: &mut Failure,
) {
    failure.details.extend(weak.finding(steps));
    let events = steps.iter().filter_map(Step::event).filter(|it| !is_retried(machine, it));
    let unusual = Vec::from_iter(events.filter_map(unusual));
    let topic = match weak.diagnosis {
        Diagnosis::TooWeak { needs_seq_cst: true, .. } => Some(Topic::StoreLoad),
        Diagnosis::TooWeak { .. } => Some(Topic::Ordering),
        // No experiment has shown which of these it needs.
        Diagnosis::Unknown if !weak.steps.is_empty() => Some(Topic::Ordering),
        Diagnosis::Unknown if !unusual.contains(&Topic::Ordering) && !unusual.is_empty() => None,
        _ => {
            (unusual.iter().copied().find(|&it| it == Topic::Ordering).or(unusual.last().copied()))
                .or_else(|| mark_idle_call(steps, failure.cause))
                .or_else(|| mark_aba(machine, steps))
                .or_else(|| way_of_waiting(machine, failure.cause))
        }
    };
    failure.topic = topic.or(failure.topic);
}

/// What an unusual step is about.
pub fn unusual(event: &Event) -> Option<Topic> {
    match &event.what {
        What::Atomic(atomic) => atomic.unusual.map(|unusual| match unusual {
            UnusualStep::Spurious => Topic::SpuriousCas,
            UnusualStep::Stale(_) | UnusualStep::Overwritten(_) => Topic::Ordering,
        }),
        What::Remark(Remark::SpuriousWake) => Some(Topic::SpuriousWake),
        _ => None,
    }
}

/// Whether `event` is a spurious failure that has only held its thread up: the same call goes on to
/// try that compare-exchange again.
fn is_retried(machine: &Machine, event: &Event) -> bool {
    let is_again =
        |it: &&Event| (it.thread, it.site) == (event.thread, event.site) && it.tick > event.tick;
    let exchanges =
        |it: &&Event| matches!(&it.what, What::Atomic(it) if it.method == Method::CompareExchange);
    let calls = |it: &(Tick, usize, Aside)| it.1 == event.thread && matches!(it.2, Aside::Call(_));
    unusual(event) == Some(Topic::SpuriousCas)
        && machine.events.iter().filter(is_again).find(exchanges).is_some_and(|retry| {
            !machine.asides.iter().filter(|it| (event.tick..retry.tick).contains(&it.0)).any(calls)
        })
}

/// Marks a call that others wait for, and that did nothing at all.
fn mark_idle_call(steps: &mut [Step<'_>], cause: Cause) -> Option<Topic> {
    let is_idle =
        |step: &&mut Step| matches!(step.kind, StepKind::Call(call, true) if call.is_a_signal);
    let has_waited = matches!(cause, Cause::Deadlock | Cause::EndlessLoop | Cause::Promise);
    steps.iter_mut().rfind(is_idle).filter(|_| has_waited)?.marks.push(Mark::NoStep);
    Some(Topic::NoStep)
}

/// Marks a compare-exchange that found a node where its call had seen it, though it had been unlinked meanwhile.
fn mark_aba(machine: &Machine, steps: &mut [Step<'_>]) -> Option<Topic> {
    let is_fooled = |&index: &usize| {
        let Some(cas) = steps[index].atomic().filter(|it| it.method == Method::CompareExchange)
        else {
            return false;
        };
        let (Some((value, written)), Some(_)) = (cas.read, cas.wrote) else { return false };
        let own = steps[..index].iter().rev().filter(|step| step.thread == steps[index].thread);
        let mut looks = own.map_while(|step| step.event().map(|_| step.atomic())).flatten();
        let look = looks.find(|look| look.id == cas.id).filter(|look| look.wrote.is_none());
        let holds_nodes = match cas.format {
            Format::Pointer => value != 0,
            _ => !machine.arena_nodes.is_empty(),
        };
        holds_nodes
            && look.and_then(|it| it.read).is_some_and(|it| it.0 == value && it.1 != written)
    };
    let index = (0..steps.len()).find(is_fooled)?;
    let (_, written) = steps[index].atomic()?.read?;
    if let Some(write) =
        steps.iter_mut().find(|step| step.tick == written && step.atomic().is_some())
    {
        write.marks.push(Mark::AbaWrite);
    }
    steps[index].marks.push(Mark::AbaExchange);
    Some(Topic::Aba)
}

/// Tells the kinds of deadlock apart.
fn way_of_waiting(machine: &Machine, cause: Cause) -> Option<Topic> {
    let any = |state| machine.threads.iter().any(|thread| thread.state == state);
    (cause == Cause::Deadlock).then(|| match () {
        () if any(State::Asleep) => Topic::LostWake,
        () if any(State::Polling) => Topic::EndlessSpin,
        // The threads wait for each other's stand-in locks.
        () => Topic::WrongAnswer,
    })
}
