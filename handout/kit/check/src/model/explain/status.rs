//! Says what a thread is doing: after a step, and when the execution ends.

use super::{source, wording};
use crate::harness;
use crate::model::machine::{Fault, Machine, State, name};
use synclab_verdict::Cause;

/// What a thread is doing at one moment.
#[derive(Clone, Copy, Default)]
pub struct Activity {
    /// `None` until it first waits.
    pub state: Option<State>,
    pub call: Option<&'static str>,
    pub holds: Option<&'static str>,
    /// Whether its call, under way or about to begin, gives that up.
    pub releases: bool,
}

impl Activity {
    /// In a few words, for a thread that also holds the stand-in `locks`.
    pub fn describe(self, machine: &Machine, locks: &[String], is_running: bool) -> String {
        let within = self.call.map_or(String::new(), |call| format!(" in `{call}`"));
        let doing = match self.state.unwrap_or(State::Ready) {
            State::Ready if is_running => format!("runs{within}"),
            State::Ready => format!("is paused{within}"),
            State::Polling | State::Deferred => format!("spins{within}"),
            State::Locking { lock, .. } => {
                format!(
                    "waits for {}{within}",
                    wording::lock_name(machine, lock).unwrap_or_default()
                )
            }
            State::Asleep => format!("sleeps{within}"),
            State::Stopped => format!("is stopped{within}"),
            State::Joining(_) | State::Awaiting(_) | State::Settling => {
                "waits for the check".into()
            }
            State::Done => "has ended".into(),
        };
        // Only the part knows which step of the call lets go.
        let (holds, doing) = match self.holds {
            Some(it) if self.releases && self.call.is_some() => {
                (None, format!("is releasing {it}; {doing}"))
            }
            holds => (holds, doing),
        };
        let held = Vec::from_iter(holds.into_iter().chain(locks.iter().map(String::as_str)));
        if held.is_empty() { doing } else { format!("holds {}; {doing}", held.join(" and ")) }
    }
}

/// Says where a thread is stuck and why, if that is in the part.
pub fn at_the_end(machine: &Machine, index: usize, fault: &Fault) -> Option<String> {
    let thread = &machine.threads[index];
    let place = thread.waits_at.and_then(harness::site).map(|site| format!(" at {site}"));
    let place = place.unwrap_or_default();
    let word = thread.waits_at.and_then(source::receiver);
    let word = word.map_or("a word".to_owned(), |word| format!("`{word}`"));
    let is_running = index == machine.me && thread.call.is_some();
    let how = match thread.state {
        State::Polling => format!("spins{place} until {word} changes"),
        State::Deferred => format!("keeps retrying{place}"),
        State::Locking { lock, .. } => {
            let holder = name(machine.newest(lock) as usize - 1);
            format!("waits{place} for {}, which {holder} holds", wording::lock_name(machine, lock)?)
        }
        State::Asleep => format!("sleeps{place} until it is woken"),
        State::Stopped => "is stopped by the check".to_owned(),
        State::Ready if is_running && fault.cause == Cause::Crash => "crashes".to_owned(),
        State::Ready if is_running && fault.cause == Cause::EndlessLoop => {
            "is still running".into()
        }
        _ => return None,
    };
    let call = thread.call.map_or(String::new(), |call| format!(", in `{}`,", call.name));
    Some(format!("{}{call} {how}.", name(index)))
}
