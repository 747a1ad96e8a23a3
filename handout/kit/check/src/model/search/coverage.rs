//! How far a check's searches got, so that a pass always says what it rests on.

use super::strategy::systematic::{Bounds, LEVELS};
use crate::harness;
use crate::model::machine::{Event, MAX_THREADS, NumberHasher, NumberMap, Tick, What};
use std::cell::Cell;
use std::hash::{Hash, Hasher};
use synclab_verdict::Searched;

/// Counts the executions that differ in what some thread reads from whom, or in who sleeps and is
/// woken. A search that repeated nothing would run just so many.
#[derive(Default)]
pub struct Distinct {
    seen: NumberMap<u64, ()>,
    /// Each store so far, with a name that does not depend on the order of the threads' steps.
    stores: Vec<(Tick, u64)>,
}

impl Distinct {
    pub fn count(&self) -> u64 {
        self.seen.len() as u64
    }

    pub fn add(&mut self, events: &[Event]) {
        let name = self.name(events);
        self.seen.insert(name, ());
    }

    /// A hash that is equal for two executions if they count as one.
    pub fn name(&mut self, events: &[Event]) -> u64 {
        let mut threads = [NumberHasher::default(); MAX_THREADS];
        self.stores.clear();
        for event in events {
            let hasher = &mut threads[event.thread];
            match &event.what {
                What::Atomic(atomic) => {
                    let stores = &self.stores;
                    let find = |tick| stores.binary_search_by_key(&tick, |store| store.0).ok();
                    let source = atomic.read.and_then(|(_, tick)| Some(stores[find(tick)?].1));
                    let line = event.site.map(|site| (site.line(), site.column()));
                    (event.thread, line, source, atomic.wrote.is_some()).hash(hasher);
                    self.stores.extend(atomic.wrote.map(|_| (event.tick, hasher.finish())));
                }
                // The tag keeps a sleep apart from a wake.
                What::Sleep(how) => (u64::MAX, how).hash(hasher),
                What::Wake(_, woken, _) => {
                    woken.iter().fold(0, |all, it| all | 1 << it).hash(hasher)
                }
                _ => {}
            }
        }
        let mut all = NumberHasher::default();
        threads.iter().for_each(|thread| all.write_u64(thread.finish()));
        all.finish()
    }
}

/// Totals over all of a check's searches.
#[derive(Clone, Copy, Default)]
struct Totals {
    systematic: Option<Systematic>,
    samples: u64,
    sampled_searches: u64,
    /// The sampled searches that ran out of budget.
    cut_short: u32,
}

#[derive(Clone, Copy)]
pub struct Systematic {
    pub executions: u64,
    pub distinct: u64,
    pub steps: u64,
    /// How many of the [`LEVELS`] were searched to their end.
    pub levels: usize,
}

thread_local!(static TOTALS: Cell<Totals> = Cell::default());

/// The steps that the check's systematic searches have taken so far.
pub fn steps_spent() -> u64 {
    TOTALS.get().systematic.map_or(0, |totals| totals.steps)
}

fn update(change: impl FnOnce(&mut Totals)) {
    let mut totals = TOTALS.get();
    change(&mut totals);
    TOTALS.set(totals);
    let sentences = [totals.systematic.map(Systematic::describe), totals.describe_samples()];
    let text = sentences.into_iter().flatten().collect::<Vec<_>>().join(" ");
    let mut findings = harness::findings();
    findings.coverage = Some(text).filter(|text| !text.is_empty());
    findings.search = totals.systematic.map(Systematic::figures);
}

/// Counts a sampled search.
pub fn sampled(executions: u64, cut_short: bool) {
    update(|totals| {
        totals.samples += executions;
        totals.sampled_searches += 1;
        totals.cut_short += u32::from(cut_short);
    });
}

/// Counts a systematic search.
pub fn systematic(search: Systematic) {
    update(|totals| {
        totals.systematic = Some(totals.systematic.map_or(search, |earlier| Systematic {
            executions: earlier.executions + search.executions,
            distinct: earlier.distinct + search.distinct,
            steps: earlier.steps + search.steps,
            levels: earlier.levels.min(search.levels),
        }));
    });
}

impl Totals {
    fn describe_samples(self) -> Option<String> {
        let Self { samples, sampled_searches, cut_short, .. } = self;
        let mut text = format!("Tried {samples} schedules.");
        if cut_short > 0 {
            text += &format!(" The budget ended {cut_short} of {sampled_searches} searches early.");
        }
        // A few single runs on simulated cores are measurements, not a search.
        (samples > sampled_searches || sampled_searches > 8 || cut_short > 0).then_some(text)
    }
}

impl Systematic {
    fn is_complete(self) -> bool {
        self.levels == LEVELS.len()
    }

    /// The highest bounds that were finished, short of no bound at all.
    fn bounds(self) -> Option<Bounds> {
        LEVELS[..self.levels.min(LEVELS.len() - 1)].last().copied()
    }

    pub fn figures(self) -> Searched {
        let Bounds { preemptions, unusual } = self.bounds().unwrap_or_default();
        Searched::new(self.executions, preemptions.into(), unusual.into(), self.is_complete())
            .with_distinct(self.distinct)
    }

    fn describe(self) -> String {
        let count = |count, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let covered = match self.bounds() {
            _ if self.is_complete() => "Tried every schedule".to_owned(),
            Some(Bounds { preemptions, unusual }) => format!(
                "Tried every schedule with up to {} and {}",
                count(preemptions, "preemption"),
                count(unusual, "unusual step")
            ),
            None => "The budget ended before every schedule with 1 preemption was tried".to_owned(),
        };
        format!("{covered} ({} executions, {} of them distinct).", self.executions, self.distinct)
    }
}
