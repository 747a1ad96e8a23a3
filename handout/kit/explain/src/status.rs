//! Says what a thread is doing and what it holds: after a step, and when the execution ends.

use super::guarded;
use super::names::Names;
use super::source;
use super::wording::spelling;
use synclab_machine::harness;
use synclab_machine::machine::{Aside, Event, Fault, Id, Levels, Machine, State, What, name};
use synclab_verdict::Cause;

/// The closing sentences are about this many threads at most.
const MOST_THREADS: usize = 16;

/// What a thread is doing at one moment.
#[derive(Clone, Copy, Default)]
pub struct Activity {
    /// `None` until it first waits.
    pub state: Option<State>,
    pub call: Option<&'static str>,
    pub holds: Option<&'static str>,
    /// Whether its call, under way or about to begin, gives that up.
    pub releases: bool,
    /// What else it holds: a noun, and a bit for each number that goes with it.
    pub numbered: (&'static str, u64),
    pub levels: Levels,
}

impl Activity {
    /// Takes in what the check says that the thread holds, or a change of its priority.
    pub fn hear(&mut self, aside: Aside) {
        match aside {
            Aside::Holds(what) => self.holds = what,
            Aside::HoldsNumbered(noun, number, holds) => {
                let bit = 1_u64.checked_shl(number).unwrap_or(0);
                self.numbered = (noun, self.numbered.1 & !bit | if holds { bit } else { 0 });
            }
            Aside::Levels(levels) => self.levels = levels,
            _ => {}
        }
    }

    /// In a few words, for a thread that also holds the stand-in `locks`.
    pub fn describe(mut self, names: &Names<'_>, locks: &[Id], is_running: bool) -> String {
        let mut doing = match self.state.unwrap_or(State::Ready) {
            State::Ready if is_running => "runs".to_owned(),
            State::Ready => "is paused".into(),
            State::Polling | State::Deferred => "spins".into(),
            State::Locking { lock, .. } => {
                format!("waits for {}", names.phrase(lock).unwrap_or_default())
            }
            State::Asleep => "sleeps".into(),
            State::Stopped => "is stopped".into(),
            State::Joining(_) | State::Awaiting(_) | State::Settling => {
                self.call = None;
                "waits for the check".into()
            }
            State::Done => "has ended".into(),
        };
        doing.extend(self.call.map(|call| format!(" in `{call}`")));
        doing.extend(self.priority().map(|priority| format!(", at {priority}")));
        // Only the part knows which step of the call lets go.
        if let Some(it) = self.holds.take_if(|_| self.releases && self.call.is_some()) {
            doing = format!("is releasing {it}; {doing}");
        }
        self.held(names, locks).map_or(doing.clone(), |held| format!("holds {held}; {doing}"))
    }

    fn held(self, names: &Names<'_>, locks: &[Id]) -> Option<String> {
        let (noun, bits) = self.numbered;
        let numbered = (0..64).filter(|it| bits >> it & 1 == 1).map(|it| format!("{noun} {it}"));
        let held = self.holds.map(str::to_owned).into_iter().chain(numbered);
        held.chain(locks.iter().filter_map(|&lock| names.phrase(lock)))
            .reduce(|a, b| a + " and " + &b)
    }

    fn priority(self) -> Option<String> {
        match (self.levels.priority(), self.levels.base) {
            (0, _) => None,
            (priority, base) if priority == base => Some(format!("priority {priority}")),
            (priority, base) => Some(format!("priority {priority}, boosted from {base}")),
        }
    }
}

/// The closing sentences: where each thread is stuck, who holds what, and what the locks guard.
pub fn at_the_end(machine: &Machine, fault: &Fault) -> Vec<String> {
    let names = Names::new(machine);
    let mut activities = vec![Activity::default(); machine.threads.len()];
    machine.asides.iter().for_each(|&(_, thread, aside)| activities[thread].hear(aside));
    let about = |(index, mut activity): (usize, Activity)| {
        let thread = &machine.threads[index];
        activity.levels = thread.levels;
        let locks = machine.locks().chain(machine.scheduler);
        let locks = Vec::from_iter(locks.filter(|&lock| machine.holder(lock) == Some(index)));
        let held = activity.held(&names, &locks).map(|held| format!("holds {held}"));
        let priority = activity.priority().map(|priority| format!("has {priority}"));
        let has = held.iter().cloned().chain(priority).reduce(|a, b| a + ", and " + &b);
        match (how_it_waits(machine, &names, index, fault), has) {
            (Some(waits), Some(has)) => Some(format!("{waits} {} {has}.", name(index))),
            (None, Some(has)) if held.is_some() || thread.levels.boost > thread.levels.base => {
                Some(format!("{} {has}.", name(index)))
            }
            (waits, _) => waits,
        }
    };
    let threads = activities.into_iter().enumerate().filter_map(about).take(MOST_THREADS);
    threads.chain(guarded_state(machine, &names)).collect()
}

/// Says where a thread is stuck and why, if that is in the part.
pub fn how_it_waits(
    machine: &Machine,
    names: &Names<'_>,
    index: usize,
    fault: &Fault,
) -> Option<String> {
    let thread = &machine.threads[index];
    let is_there = |event: &&Event| {
        event.thread == index && event.site.is_some() && event.site == thread.waits_at
    };
    let wait = machine.events.iter().rfind(is_there);
    let place = wait
        .and_then(|it| harness::site_at(source::lines(it)?.shown))
        .or_else(|| harness::site(thread.waits_at?));
    let place = place.map_or(String::new(), |site| format!(" at {site}"));
    let word = wait.and_then(|event| names.phrase(event.object));
    let is_running = index == machine.me && thread.call.is_some();
    let how = match thread.state {
        State::Polling => format!("spins{place} until {} changes", word.unwrap_or("a word".into())),
        State::Deferred => format!("keeps retrying{place}"),
        State::Locking { lock, .. } => {
            let holder = name(machine.holder(lock)?);
            format!("waits{place} for {}, which {holder} holds", names.phrase(lock)?)
        }
        State::Asleep => {
            let on = word.map_or(String::new(), |word| format!(" on {word}"));
            format!("sleeps{on}{place} until it is woken")
        }
        State::Stopped if thread.steps.is_stopped_for_good => "has stopped for good".to_owned(),
        State::Stopped => "is stopped by the check".to_owned(),
        State::Ready if is_running && fault.cause == Cause::Crash => "crashes".to_owned(),
        State::Ready if is_running && fault.cause == Cause::EndlessLoop => {
            "is still running".into()
        }
        _ => return None,
    };
    let call =
        thread.named_call().map_or(String::new(), |call| format!(", in `{}`,", spelling(call)));
    Some(format!("{}{call} {how}.", name(index)))
}

/// What the part's own locks guard, as far as that is known, and how to see the rest.
fn guarded_state(machine: &Machine, names: &Names<'_>) -> Vec<String> {
    let changes = guarded::changes(machine);
    let sentence = |lock: Id| {
        let last = changes
            .iter()
            .filter(|it| it.lock == Some(lock) && !machine.guarded.has_changed(it.write));
        let fields = last.filter_map(|it| {
            let [_, value] = it.values.as_ref()?;
            Some(it.field.as_ref().map_or(value.clone(), |field| format!("`{field}` = {value}")))
        });
        let fields = fields.reduce(|a, b| a + ", " + &b)?;
        Some(format!("In the end, {} has {fields}.", names.phrase(lock)?))
    };
    let is_a_lock_of_the_part = |event: &Event| {
        matches!(event.what, What::Atomic(_))
            && machine.is_lock(event.object)
            && names.of(event.object).is_some()
            && event.site.and_then(source::spot).is_some()
    };
    // If nothing was recorded, a thread may well sleep on what a lock guards.
    let is_blind = machine.guarded.shared_writes().next().is_none()
        && machine.threads.iter().any(|thread| thread.state == State::Asleep);
    let quoted = changes.iter().rfind(|it| it.values.is_none());
    let any_lock =
        || machine.events.iter().find(|it| is_a_lock_of_the_part(it)).map(|it| it.object);
    let unseen = quoted
        .and_then(|it| it.lock)
        .or_else(|| any_lock().filter(|_| is_blind || quoted.is_some()));
    let advice = unseen.and_then(|lock| names.phrase(lock)).map(|lock| {
        format!(
            "To see all that {lock} guards, print it with `dbg!`. That adds rows to the timeline."
        )
    });
    machine.locks().filter_map(sentence).take(MOST_THREADS).chain(advice).collect()
}
