//! Describes an execution that has not failed: its steps so far, and what each thread can do next.

use super::names::Names;
use super::story::{self, Step, StepKind};
use super::wording::Wording;
use super::{fold, rows, source, status};
use synclab_machine::harness;
use synclab_machine::machine::{
    AccessKind, Atomic, Details, Event, Fault, Id, Intent, Machine, Method, Operation, State,
    Update, Way, What, name,
};
use synclab_verdict::steering::{NextStep, StepOption, Thread, ThreadState, Turn};
use synclab_verdict::{Cause, Site, Timeline};

/// The timeline so far, with each use of a cell in view.
pub fn so_far(machine: &mut Machine) -> Option<Timeline> {
    for event in &mut machine.events {
        if let What::Plain { kind: AccessKind::Read | AccessKind::Write, shown, .. } =
            &mut event.what
        {
            *shown |= event.site.and_then(harness::site).is_some();
        }
    }
    let mut steps = story::tell(machine, &[]);
    fold::shorten(&mut steps, false);
    story::link_calls(&mut steps);
    rows::timeline(machine, &steps, None)
}

/// What `thread` is doing, as a sentence. Among `ranked` threads a more urgent one holds it up.
pub fn doing(machine: &Machine, thread: usize, ranked: bool) -> String {
    let it = &machine.threads[thread];
    let how = match (it.state, &machine.ready(ranked)[..]) {
        (State::Done, _) => "has ended".to_owned(),
        (State::Joining(other), _) => format!("waits for {} to end", name(other)),
        (State::Ready, ready) if ready.contains(&thread) => "can run".to_owned(),
        (State::Ready, ready) => format!("must wait while {} can run", name(ready[0])),
        _ => match status::how_it_waits(
            machine,
            &Names::new(machine),
            thread,
            &Fault::new(Cause::Deadlock, ""),
        ) {
            Some(sentence) => return sentence,
            None => "waits for the check".to_owned(),
        },
    };
    format!("{} {how}.", name(thread))
}

/// The thread at `index`, with its next step and the ways in which that can go.
pub fn thread(machine: &mut Machine, index: usize, ranked: bool) -> Thread {
    let ways = machine.ways(index);
    let it = &machine.threads[index];
    let state = match it.state {
        State::Ready => ThreadState::Ready,
        State::Polling | State::Deferred => ThreadState::Spinning,
        State::Asleep => ThreadState::Asleep,
        State::Stopped => ThreadState::Stopped,
        State::Done => ThreadState::Ended,
        _ => ThreadState::Waiting,
    };
    let ready = machine.ready(ranked);
    let is_outranked = ready.iter().any(|&other| machine.threads[other].urgency > it.urgency);
    let can_step =
        ready.contains(&index) || state == ThreadState::Spinning && !(ranked && is_outranked);
    let mut next = None;
    let mut options = Vec::from_iter(ways.iter().map(|way| option(index, way)));
    if let Some((id, op)) = it.steps.next {
        let event = as_event(machine, index, id, &op);
        let step = Step::new(event.tick, index, StepKind::Event(&event));
        let wording = Wording { machine, names: Names::before(machine, Some(&event)) };
        let text = match (it.steps.intent, op.method) {
            (Some(Intent::Sleep(call, _) | Intent::Wake(call, _)), _) => call.to_owned(),
            (_, Method::Lock | Method::Relock) => "lock".to_owned(),
            (_, Method::TryLock) => "try_lock".to_owned(),
            (_, Method::Unlock) => "unlock".to_owned(),
            _ => wording.row(&step).text,
        };
        next = Some(NextStep { site: step.site(), text, is_a_load: op.method == Method::Load });
        for (option, way) in options.iter_mut().zip(&ways) {
            add_store(option, way, &op, machine, &|bits| {
                wording.names.values.show(id, bits).to_string()
            });
        }
    }
    options.retain(|_| can_step || state == ThreadState::Asleep);
    let (call, status) =
        (it.named_call().map(|call| call.name.to_owned()), doing(machine, index, ranked));
    Thread { name: name(index), state, status, call, steps: it.steps.taken, next, options }
}

/// Whether the step that `thread` has come to is on `line`, or in a call that is made there.
pub fn is_at(machine: &Machine, thread: usize, line: &Site) -> bool {
    let Some((id, op)) = machine.threads[thread].steps.next else { return false };
    let spots = source::spots(&as_event(machine, thread, id, &op));
    spots.iter().any(|spot| harness::site_at(spot.line).as_ref() == Some(line))
}

/// The step that `thread` has come to, as if it had run and neither read nor written.
fn as_event(machine: &Machine, thread: usize, id: Id, op: &Operation<'_>) -> Event {
    let Operation { method, format, site, order, .. } = *op;
    let (read, wrote, unusual, knows, line, older) = Default::default();
    let callers = machine.threads[thread].steps.callers.clone();
    let details = Some(Box::new(Details { callers, older }));
    let what = match machine.threads[thread].steps.intent {
        Some(Intent::Fence(fence)) => What::Fence(fence),
        _ => What::Atomic(Atomic { id, method, format, order, read, wrote, unusual }),
    };
    Event { tick: machine.now(), thread, site, what, object: id, knows, line, details }
}

fn option(thread: usize, way: &Way) -> StepOption {
    let text = match way.choice.wakes {
        Some(sleeper) => format!("wakes {}", name(sleeper)),
        None if way.is_spurious => "wakes for no reason".to_owned(),
        None => "takes the step".to_owned(),
    };
    let turn = Turn { choice: way.choice, ..Turn::steps(thread, 1) };
    StepOption { turn, text, value: None, writer: None }
}

/// If `way` acts on a store, has `option` say on which.
fn add_store(
    option: &mut StepOption,
    way: &Way,
    op: &Operation<'_>,
    machine: &Machine,
    show: &dyn Fn(u64) -> String,
) {
    let Some((bits, tick)) = way.store else { return };
    let is_the_store = |it: &&Event| it.tick == tick && matches!(it.what, What::Atomic(_));
    let store = machine.events.iter().rfind(is_the_store);
    option.writer =
        store.map(|it| (name(it.thread), Step::new(tick, it.thread, StepKind::Event(it)).site()));
    let source = match &option.writer {
        Some((thread, Some(site))) => format!(", from {thread} at {site}"),
        Some((thread, None)) => format!(", from {thread}"),
        None if tick == 0 => ", the first value".to_owned(),
        None => String::new(),
    };
    let verb = match op.update {
        _ if way.is_spurious => "fails for no reason on",
        Update::Store(_) if way.choice.older > 0 => "lands late, just after",
        Update::Store(_) => "overwrites",
        _ => "reads",
    };
    option.text = format!("{verb} {}{source}", option.value.insert(show(bits)));
}
