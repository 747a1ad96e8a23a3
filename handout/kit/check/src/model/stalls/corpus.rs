//! Keeps the shortest lead and a recent one for each key, and picks the next to follow.
//!
//! Each kind of lead gets a fixed share of the steps, so that a kind with many keys cannot crowd
//! out one with few. Within a kind, the key on which least has been spent goes next.

use super::leads::{Lead, LeadKind};
use super::schedule::{Schedule, Turn, Variant};
use std::collections::BTreeMap;
use std::rc::Rc;

/// The kinds of lead that a search follows, and how much it spends on each.
pub type Shares = [(LeadKind, u64)];

/// For a call that is stopped once, which is all that most bugs need.
pub const ONE_STOP: &Shares = &[
    (LeadKind::Fresh, 1),
    (LeadKind::Path, 2),
    (LeadKind::Stop, 9),
    (LeadKind::LongStop, 3),
    (LeadKind::StopAgain, 2),
    (LeadKind::Comeback, 4),
];

/// For a call that is stopped two or three times.
pub const SEVERAL_STOPS: &Shares = &[
    (LeadKind::Fresh, 1),
    (LeadKind::Path, 1),
    (LeadKind::Stop, 5),
    (LeadKind::RoundsStop, 1),
    (LeadKind::LongStop, 1),
    (LeadKind::StopAgain, 9),
    (LeadKind::Comeback, 4),
];

/// For several calls that are stopped at once.
pub const OVERLAP: &Shares =
    &[(LeadKind::Fresh, 1), (LeadKind::Path, 1), (LeadKind::Stop, 3), (LeadKind::Overlap, 12)];

/// For a waiter that stalls while the others go round.
pub const WAITERS: &Shares = &[
    (LeadKind::Fresh, 1),
    (LeadKind::Path, 5),
    (LeadKind::Stop, 2),
    (LeadKind::RoundsStop, 3),
    (LeadKind::LongStop, 1),
    (LeadKind::StopAgain, 1),
    (LeadKind::Change, 4),
    (LeadKind::Comeback, 3),
];

/// The steps that go to fresh starts before any lead is followed, so that short ones are known.
const FRESH_FIRST: u64 = 4000;
/// A later lead replaces an earlier one if it has at most this many more turns than the shortest
/// with its key. So a key is tried from many states, and its lead does not grow without end.
const SLACK: usize = 10;

/// A lead, and the execution that it was found in.
#[derive(Clone)]
pub struct Found {
    pub lead: Lead,
    pub turns: Rc<[Turn]>,
    pub variant: Variant,
}

pub struct Corpus {
    pools: Vec<Pool>,
    /// The pool and the key that were picked last.
    picked: (usize, Option<u64>),
}

/// The leads of one kind.
struct Pool {
    kind: LeadKind,
    share: u64,
    spent: u64,
    entries: BTreeMap<u64, Entry>,
}

/// The leads with one key.
struct Entry {
    shortest: Found,
    latest: Found,
    /// The highest of their ranks.
    rank: u64,
    spent: u64,
    picks: usize,
}

impl Entry {
    /// The least goes first. A key that takes many calls to reach most often lies in a loop, and
    /// stands for much the same as an earlier one.
    fn priority(&self) -> u64 {
        let calls = self.shortest.lead.last.min(SLACK) as u64;
        (self.spent + super::OVERHEAD) * self.rank * (calls + 2)
    }

    /// The shortest lead is the cheapest, and the latest is a new state to try the key in.
    fn next(&self) -> (&Found, usize) {
        let is_due = self.picks < 2 || self.picks.is_multiple_of(4);
        (if is_due { &self.shortest } else { &self.latest }, self.picks)
    }
}

impl Corpus {
    pub fn new(shares: &Shares) -> Self {
        let pool = |&(kind, share): &(LeadKind, u64)| Pool {
            kind,
            share,
            spent: 0,
            entries: BTreeMap::new(),
        };
        Self { pools: shares.iter().map(pool).collect(), picked: (0, None) }
    }

    pub fn spent(&self) -> u64 {
        self.pools.iter().map(|pool| pool.spent).sum()
    }

    /// The lead to follow next and how often its key has been, or `None` for a fresh start.
    pub fn pick(&mut self) -> (LeadKind, Option<(&Found, usize)>) {
        let (pools, has_begun) = (self.pools.iter().enumerate(), self.spent() > FRESH_FIRST);
        let pools = pools.filter(|(_, pool)| {
            pool.kind == LeadKind::Fresh || has_begun && !pool.entries.is_empty()
        });
        let (index, pool) =
            pools.min_by_key(|(_, pool)| pool.spent / pool.share).expect("one is fresh");
        let entry = pool.entries.values().min_by_key(|entry| entry.priority());
        self.picked = (index, entry.map(|entry| entry.latest.lead.key));
        (pool.kind, entry.map(Entry::next))
    }

    /// Takes in the leads of `schedule`, which came from the last pick and has run in `steps`.
    pub fn add(&mut self, schedule: &Schedule, steps: u64) {
        let (pool, key) = (&mut self.pools[self.picked.0], self.picked.1);
        pool.spent += steps;
        if let Some(entry) = key.and_then(|key| pool.entries.get_mut(&key)) {
            entry.spent += steps;
            entry.picks += 1;
        }
        // The same turns would take other steps on sequential memory.
        if schedule.variant.is_weak {
            return;
        }
        let record = schedule.record.take();
        let (turns, variant) = (Rc::from(record.turns), schedule.variant);
        for lead in record.leads {
            let Some(pool) = self.pools.iter_mut().find(|pool| pool.kind == lead.kind) else {
                continue;
            };
            let found = || Found { lead, turns: Rc::clone(&turns), variant };
            let entry = pool.entries.entry(lead.key);
            let entry = entry.or_insert_with(|| Entry {
                shortest: found(),
                latest: found(),
                rank: 0,
                spent: 0,
                picks: 0,
            });
            entry.rank = entry.rank.max(lead.rank);
            if lead.last < entry.shortest.lead.last {
                entry.shortest = found();
            }
            if (schedule.inherited..=entry.shortest.lead.last + SLACK).contains(&lead.last) {
                entry.latest = found();
            }
            // What most schedules do anyway needs none of its own.
            if lead.kind == LeadKind::Path {
                entry.spent += steps / 4;
            }
        }
    }
}
