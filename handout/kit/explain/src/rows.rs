//! Writes a story down as a timeline: each step's words, its links to others, and the state after it.

use super::drawing;
use super::names::Names;
use super::status::Activity;
use super::story::{Step, index_at};
use super::wording::Wording;
use synclab_machine::harness::replay;
use synclab_machine::machine::{
    Access, Id, MAX_THREADS, Machine, State, UnusualStep, acquires, name,
};
use synclab_verdict::{Row, Status, Timeline, Word};

/// A wider timeline cannot be read, and is left out.
const MOST_COLUMNS: usize = 16;

/// The timeline of `steps`, in which two accesses may be `unordered`.
pub fn timeline(
    machine: &Machine,
    steps: &[Step<'_>],
    unordered: Option<[Access; 2]>,
) -> Option<Timeline> {
    let wording = Wording { machine, names: Names::new(machine) };
    let mut rows = Vec::from_iter(steps.iter().map(|step| wording.row(step)));
    link(steps, &mut rows);
    add_happens_before(machine, steps, &mut rows);
    if let Some([Some(earlier), Some(later)]) =
        unordered.map(|it| it.map(|it| index_at(steps, it.tick)))
    {
        rows[later].missing_link = Some(earlier);
    }
    let words = add_memory(&wording.names, steps, &mut rows);
    add_statuses(&wording, steps, &mut rows);
    let timeline = in_columns(rows, words)?;
    if machine.settings.detailed {
        replay::remember_drawing(&timeline, drawing::after_each(machine, &wording.names, steps));
    }
    Some(timeline)
}

/// Gives each row the write that it reads or has missed.
fn link(steps: &[Step<'_>], rows: &mut [Row]) {
    for (index, (step, row)) in steps.iter().zip(rows).enumerate() {
        let Some(atomic) = step.atomic().filter(|atomic| atomic.format.is_visible()) else {
            continue;
        };
        row.reads_from = atomic.read.and_then(|(_, tick)| index_at(&steps[..index], tick));
        let writes_it = |other: &Step| {
            other.atomic().is_some_and(|it| it.id == atomic.id && it.wrote.is_some())
        };
        if matches!(atomic.unusual, Some(UnusualStep::Stale(_) | UnusualStep::Overwritten(_))) {
            row.missing_link = steps[..index].iter().rposition(writes_it);
        }
    }
}

/// Gives each row the latest row of each other thread that newly happens before it.
fn add_happens_before(machine: &Machine, steps: &[Step<'_>], rows: &mut [Row]) {
    let threads = machine.threads.len();
    let mut own_rows = vec![Vec::<usize>::new(); threads];
    // For each thread, how many rows of each other thread happen before its latest.
    let mut known = vec![[0; MAX_THREADS]; threads];
    for (index, step) in steps.iter().enumerate().filter(|_| threads <= MAX_THREADS) {
        let Some(event) = step.event() else { continue };
        // A step that does not acquire gets no arrow. What it knows came with its call, as at a
        // thread's start, or only because this run made every step `SeqCst`.
        let is_deaf = step.atomic().is_some_and(|it| it.read.is_none() || !acquires(it.order));
        let is_first =
            own_rows[step.thread].last().is_none_or(|&last| Some(last) < rows[index].call);
        let came_with_the_call =
            is_first && (machine.settings.is_weak() || own_rows[step.thread].is_empty());
        let target =
            if is_deaf { rows[index].call.filter(|_| came_with_the_call) } else { Some(index) };
        for other in (0..threads).filter(|&other| other != step.thread) {
            let count =
                own_rows[other].partition_point(|&it| event.knows.covers(other, steps[it].tick));
            if let Some(target) = target.filter(|_| count > known[step.thread][other]) {
                known[step.thread][other] = count;
                rows[target].happens_after.push(own_rows[other][count - 1]);
            }
        }
        own_rows[step.thread].push(index);
    }
}

/// Gives each row its word and what memory holds after it. Returns the words' names.
fn add_memory(names: &Names<'_>, steps: &[Step<'_>], rows: &mut [Row]) -> Vec<String> {
    // Each word, and its newest value. One that has taken another's name takes its place.
    let mut words = Vec::<(Id, u64)>::new();
    for (step, row) in steps.iter().zip(rows) {
        if let Some(atomic) = step.atomic().filter(|atomic| atomic.format.is_visible()) {
            let newest = match (atomic.unusual, atomic.wrote, atomic.read) {
                (Some(UnusualStep::Stale(newest) | UnusualStep::Overwritten(newest)), ..) => newest,
                (_, Some((bits, _)), _) | (_, _, Some((bits, _))) => bits,
                _ => 0,
            };
            let name = names.of(atomic.id);
            let is_it =
                |&(id, _): &(Id, u64)| id == atomic.id || name.is_some() && names.of(id) == name;
            let word = words.iter().position(is_it).unwrap_or(words.len());
            words.resize(words.len().max(word + 1), (0, 0));
            (words[word], row.word) = ((atomic.id, newest), Some(word));
        }
        let details = step.event().and_then(|event| event.details.as_ref());
        for (word, &(id, newest)) in words.iter().enumerate() {
            let older = details.and_then(|details| details.older.iter().find(|it| it.0 == id));
            if older.is_some() || row.word == Some(word) {
                let show = |&bits: &u64| names.values.show(id, bits).to_string();
                let older = older.iter().flat_map(|it| &it.1).map(show).collect();
                row.memory.push(Word { word, value: show(&newest), older });
            }
        }
    }
    let name = |(&(id, _), number)| names.of(id).map_or(format!("word {number}"), str::to_owned);
    words.iter().zip(1..).map(name).collect()
}

fn add_statuses(Wording { machine, names }: &Wording<'_>, steps: &[Step<'_>], rows: &mut [Row]) {
    let mut threads = vec![(Activity::default(), Vec::new(), String::new()); machine.threads.len()];
    let mut last_to_run = None;
    for (step, row) in steps.iter().zip(rows) {
        let on_a_lock = step.atomic().filter(|atomic| machine.is_lock(atomic.id));
        let holder = on_a_lock.and_then(|atomic| Some((atomic.id, atomic.wrote?.0)));
        if let Some((lock, holder)) = holder.or(step.unlocks.map(|lock| (lock, 0))) {
            threads.iter_mut().for_each(|(_, locks, _)| locks.retain(|&held| held != lock));
            threads[step.thread].1.extend((holder != 0).then_some(lock));
        }
        step.changes.iter().for_each(|&(thread, activity)| threads[thread].0 = activity);
        let changed = step.changes.iter().map(|change| change.0);
        for thread in changed.chain(last_to_run.replace(step.thread)).chain([step.thread]) {
            let (activity, locks, last) = &mut threads[thread];
            let text = activity.describe(names, locks, thread == step.thread);
            if text != *last {
                last.clone_from(&text);
                row.statuses.push(Status {
                    thread,
                    text,
                    waits: activity.state.is_some_and(State::is_a_wait_in_part),
                });
            }
        }
    }
}

/// Gives a column to each thread that has a row.
fn in_columns(mut rows: Vec<Row>, words: Vec<String>) -> Option<Timeline> {
    let threads_of = |rows: &[Row]| {
        let mut threads = Vec::from_iter(rows.iter().filter_map(|row| row.thread));
        threads.sort_unstable();
        threads.dedup();
        threads
    };
    let mut threads = threads_of(&rows);
    if threads.len() > MOST_COLUMNS {
        // In a crowd, a folded row says whose it is instead.
        for row in rows.iter_mut().filter(|row| row.folded) {
            row.text =
                format!("{}: {}", row.thread.take().map_or_else(String::new, name), row.text);
        }
        threads = threads_of(&rows);
    }
    let column = |thread: usize| threads.binary_search(&thread).ok();
    for row in &mut rows {
        row.thread = row.thread.and_then(column);
        row.statuses.retain_mut(|it| column(it.thread).map(|column| it.thread = column).is_some());
    }
    let threads = Vec::from_iter(threads.iter().copied().map(name));
    (1..=MOST_COLUMNS).contains(&threads.len()).then_some(Timeline { threads, rows, words })
}
