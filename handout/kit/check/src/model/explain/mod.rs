//! Turns a failing execution into a timeline in the part's own lines.

mod blame;
mod source;
mod words;

pub use source::source_line;

use super::machine::{Atomic, Event, Fault, Format, Machine, State, What, name};
use crate::harness;
use synclab_verdict::{Failure, Row, Timeline};
use words::Words;

/// A longer timeline loses rows from its middle.
const MOST_ROWS: usize = 30;

pub fn fault(machine: &Machine, fault: &Fault) -> Failure {
    let mut marks = fault.marks.clone();
    let blame = fault.unordered.and_then(|pair| blame::missing_order(&machine.events, pair));
    let blamed =
        blame.as_ref().and_then(|(tick, _)| machine.events.iter().rfind(|e| e.tick == *tick));
    marks.extend(blame);
    // A call's row has the tick of its first step.
    let marked = |event: &Event| {
        let own = marks.iter().filter(|(tick, _)| *tick == event.tick).map(|(_, text)| &text[..]);
        let own: Vec<_> = own.filter(|_| !matches!(event.what, What::Call(_))).collect();
        (!own.is_empty()).then(|| own.join("; "))
    };
    let events = machine.events.iter().map(|event| (event, marked(event)));
    let mut events: Vec<_> =
        events.filter(|(event, mark)| mark.is_some() || is_shown(event)).collect();
    // One row can stand for a thread's repeats, and for a line that it keeps printing.
    events.dedup_by(|(b, mark), (a, _)| {
        let same = match (&a.what, &b.what) {
            (What::Repeats, What::Repeats) => true,
            (What::Printed(a), What::Printed(b)) => a == b,
            (What::Atomic(x), What::Atomic(y)) => is_same_poll(x, y) && a.site == b.site,
            _ => false,
        };
        same && a.thread == b.thread && mark.is_none()
    });

    let mut words = Words::new(machine);
    let kept = worth_keeping(&events);
    let mut rows = Vec::new();
    for run in events.into_iter().zip(kept).collect::<Vec<_>>().chunk_by(|a, b| a.1 == b.1) {
        if run[0].1 || run.len() == 1 {
            rows.extend(run.iter().map(|((event, mark), _)| words.row(event, mark.clone())));
        } else {
            let text = format!("… {} steps …", run.len());
            rows.push(Row { thread: None, site: None, text, mark: None });
        }
    }

    let mut failure = Failure::new(fault.cause, &fault.summary);
    let last_site = |marked: bool| {
        rows.iter().rev().filter(|row| row.mark.is_some() == marked).find_map(|r| r.site.clone())
    };
    let blamed = blamed.and_then(|event| harness::site(event.site?));
    failure.site = blamed.or_else(|| last_site(true)).or_else(|| last_site(false));
    failure.details =
        (0..machine.threads.len()).filter_map(|t| waiting(machine, t)).take(16).collect();
    let columns = rows.iter().filter_map(|row| row.thread).max().map(|last| 0..=last);
    failure.timeline =
        columns.map(|columns| Timeline { threads: columns.map(name).collect(), rows });
    failure
}

fn is_shown(event: &Event) -> bool {
    match &event.what {
        What::Plain { shown, .. } => *shown,
        What::Atomic(atomic) => atomic.format != Format::Hidden,
        _ => true,
    }
}

fn is_same_poll(a: &Atomic, b: &Atomic) -> bool {
    let values = |atomic: &Atomic| (atomic.read.map(|r| r.0), atomic.wrote.map(|w| w.0));
    a.read.is_some() && values(a) == values(b) && a.quirk.is_none() && b.quirk.is_none()
}

/// Keeps the marked and unusual steps with what led up to them, the start, and as much of the end
/// as fits.
fn worth_keeping(events: &[(&Event, Option<String>)]) -> Vec<bool> {
    let mut kept = vec![false; events.len()];
    let is_odd = |event: &Event| matches!(&event.what, What::Atomic(a) if a.quirk.is_some());
    let notable = events.iter().enumerate().filter(|(_, (e, mark))| mark.is_some() || is_odd(e));
    let notable = notable.flat_map(|(index, _)| index.saturating_sub(1)..=index);
    let mut room = MOST_ROWS;
    for index in notable.chain(0..events.len().min(8)).chain((0..events.len()).rev()) {
        if room > 0 && !std::mem::replace(&mut kept[index], true) {
            room -= 1;
        }
    }
    kept
}

/// Says where a thread waits and for what, if it waits in the part.
fn waiting(machine: &Machine, index: usize) -> Option<String> {
    let thread = &machine.threads[index];
    let place = thread.waits_at.and_then(harness::site).map(|site| format!(" at {site}"));
    let place = place.unwrap_or_default();
    let word = thread.waits_at.and_then(source::receiver);
    let word = word.map_or("a word".to_owned(), |word| format!("`{word}`"));
    let how = match thread.state {
        State::Polling => format!("spins{place} until {word} changes"),
        State::Deferred => format!("keeps retrying{place}"),
        State::Barred { gate, .. } => {
            let holder = name(machine.newest(gate) as usize - 1);
            format!("waits{place} for {}, which {holder} holds", words::lock_name(machine, gate)?)
        }
        State::Asleep => format!("sleeps{place} until it is woken"),
        State::Stopped => "is stopped by the check".to_owned(),
        State::Joining(other) => format!("waits, in the check, for {} to finish", name(other)),
        _ => return None,
    };
    let call = thread.call.filter(|_| !matches!(thread.state, State::Joining(_)));
    Some(format!(
        "{}{} {how}.",
        name(index),
        call.map_or(String::new(), |(c, _)| format!(", in `{c}`,"))
    ))
}
