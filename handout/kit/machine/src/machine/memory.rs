//! Atomics, by the C++20 rules that Rust follows.
//!
//! The rules are those of RC11 (Lahav, Vafeiadis, Kang, Hur and Dreyer, "Repairing sequential
//! consistency in C/C++11", PLDI 2017), as C++20 took them over. The way of running them, with a
//! history of stores for each word and a vector clock for each thread, is that of Lidbury and
//! Donaldson ("Dynamic race detection for C++11", POPL 2017). `tests/tests/oracle` states the same
//! rules as axioms, and compares the two.
//!
//! Loom's own atomics are not used: they allow some executions that the rules forbid, and forbid some
//! that they allow.
//!
//! # The rules
//!
//! Each word keeps its recent stores in *modification order*. An operation normally acts on the
//! newest. A search may instead have it act on an older one: a load then reads that, and a write
//! lands just after it. These rules say which ones it may pick, and what the thread learns.
//!
//! | Rule | In the standard | Says | Here |
//! |---|---|---|---|
//! | Coherence | \[intro.races] | Nothing acts on a store older than one that was written or read before it, by happens-before. | `oldest_readable` |
//! | Atomicity | \[atomics.order] | No store lands between a read-modify-write and the store that it read. | `allows` |
//! | Synchronizes-with | \[atomics.order] | An acquire that reads a release learns all that the releasing thread knew. | `load`, `store` |
//! | Release sequence | \[intro.races] | A read-modify-write passes on what the store before it released. | `store` |
//! | Fences | \[atomics.fences] | A fence lends its ordering to the relaxed stores after it, or the loads before it. | [`fences`](super::fences) |
//! | The `SeqCst` order | \[atomics.order] | `SeqCst` accesses and fences have one order, and none misses a store that an earlier one has seen. | `oldest_readable` |
//!
//! # Departures
//!
//! Every execution made here is one that the rules allow. These allowed ones are never made:
//!
//! - A load never reads a store that runs later, so there is no load buffering.
//! - The `SeqCst` order is always the order in which the steps run.
//! - A load goes at most [`HISTORY`] stores back.
//! - The words inside `sys` and the stand-ins (locks, `Arc`'s counts, a futex's comparison) never
//!   give a stale value.
//!
//! # An example
//!
//! | Tick | Thread A | Thread B | B's clock for A |
//! |--:|---|---|--:|
//! | 1 | `data.store(7, Relaxed)` | | 0 |
//! | 2 | `ready.store(true, Release)` | | 0 |
//! | 3 | | `ready.load(Acquire)` gives `true` | 2 |
//! | 4 | | `data.load(Relaxed)` | 2 |
//!
//! The store at tick 2 publishes A's clock, and the load at tick 3 joins it to B's. At tick 4 that
//! covers tick 1, at which A saw the 7, so coherence rules out the older 0. Make either ordering
//! `Relaxed`, and B's clock for A stays 0. The search is then offered the 0 as a stale read.

use super::clock::{Clock, MAX_THREADS, VectorClock};
use super::objects::Object;
use super::{
    AccessKind, Atomic, Bytes, Caller, Effect, Format, Id, Machine, Method, Offer, Resource,
    Result, Tick, Unusual, UnusualStep, Way, What,
};
use std::sync::atomic::Ordering::{self, AcqRel, Acquire, Release, SeqCst};
use synclab_verdict::steering::Choice;

/// How many stores a word remembers.
const HISTORY: usize = 8;
const NEVER: Tick = Tick::MAX;

pub struct Store {
    value: u64,
    pub tick: Tick,
    /// What an acquiring reader comes to know.
    published: Clock,
    /// For each thread, its last store in the release sequences that this one continues.
    heads: VectorClock,
    /// When each thread first wrote or read it.
    seen: [Tick; MAX_THREADS],
    /// When a `SeqCst` access first wrote or read it.
    seen_seq_cst: Tick,
    /// A read-modify-write, which nothing can part from the store before it.
    chained: bool,
}

impl Store {
    pub fn initial(value: u64) -> Self {
        let published = Clock::default();
        Self {
            value,
            tick: 0,
            published,
            heads: VectorClock::default(),
            seen: [NEVER; MAX_THREADS],
            seen_seq_cst: NEVER,
            chained: false,
        }
    }

    pub fn is_seen_in(&self, past: &VectorClock) -> bool {
        past.covers_any(&self.seen)
    }

    fn see(&mut self, thread: usize, now: Tick, order: Ordering) {
        self.seen[thread % MAX_THREADS] = self.seen[thread % MAX_THREADS].min(now);
        if order == SeqCst {
            self.seen_seq_cst = self.seen_seq_cst.min(now);
        }
    }
}

/// One atomic operation.
#[derive(Clone, Copy)]
pub struct Operation<'a> {
    pub method: Method,
    pub format: Format,
    pub site: Option<Caller>,
    pub order: Ordering,
    pub update: Update<'a>,
}

impl<'a> Operation<'a> {
    /// An operation inside `sys` or a stand-in, which a timeline shows without its values.
    pub fn opaque(
        method: Method,
        site: Option<Caller>,
        order: Ordering,
        update: Update<'a>,
    ) -> Self {
        Self { method, format: Format::Opaque, site, order, update }
    }

    /// An operation that a timeline leaves out.
    pub fn hidden(site: Option<Caller>, order: Ordering, update: Update<'a>) -> Self {
        Self { method: Method::Hidden, format: Format::Hidden, site, order, update }
    }

    /// The ordering that applies, given whether the operation `writes`.
    fn order_if(&self, writes: bool) -> Ordering {
        match self.update {
            Update::Exchange { failure, .. } if !writes => failure,
            _ => self.order,
        }
    }

    fn is_weak_exchange(&self) -> bool {
        matches!(self.update, Update::Exchange { weak: true, .. })
    }

    /// Whether it can take a place in the `SeqCst` order.
    pub fn is_seq_cst(&self) -> bool {
        self.order_if(true) == SeqCst || self.order_if(false) == SeqCst
    }
}

#[derive(Clone, Copy)]
pub enum Update<'a> {
    Load,
    /// A load that cannot be stale.
    LoadNewest,
    Store(u64),
    Modify(&'a dyn Fn(u64) -> u64),
    Exchange {
        expected: u64,
        new: u64,
        failure: Ordering,
        weak: bool,
    },
}

impl Update<'_> {
    /// What it would write over `old`.
    #[inline]
    pub fn over(&self, old: u64) -> Option<u64> {
        match *self {
            Self::Load | Self::LoadNewest => None,
            Self::Store(new) => Some(new),
            Self::Modify(change) => Some(change(old)),
            Self::Exchange { expected, new, .. } => (old == expected).then_some(new),
        }
    }
}

impl Machine {
    #[inline]
    pub fn newest(&self, id: Id) -> u64 {
        self.objects[id].newest
    }

    /// Takes in a value that the word's owner wrote through `get_mut`.
    pub fn overwrite(&mut self, id: Id, value: u64) {
        self.objects[id].stores = [Store::initial(value)].into();
        self.objects[id].newest = value;
        self.objects[id].version += 1;
    }

    /// Runs `op`, and returns the value read and whether it wrote.
    pub fn perform(&mut self, id: Id, op: &Operation<'_>) -> Result<(u64, bool)> {
        let (_, verdict) = self.share(id, AccessKind::Use);
        self.threads[self.me].quiet &= verdict.is_ok();
        let (newest, last) = (self.newest(id), self.objects[id].stores.len() - 1);
        let weak = self.settings.is_weak();
        // Internal words (locks, `Arc` counts) never give stale reads.
        let may_be_stale = weak && op.format.is_visible();
        if may_be_stale {
            self.note_what_fences_force(id, op);
        }
        let place = if may_be_stale && last > 0 { self.place(id, op) } else { last };

        let mut new = op.update.over(self.objects[id].stores[place].value);
        let mut unusual = None;
        if op.is_weak_exchange()
            && new.is_some()
            && (!self.allows(id, op, place, true)
                || self.takes(self.offer(Unusual::Spurious, op.site)))
        {
            (new, unusual) = (None, Some(UnusualStep::Spurious));
        }
        let order = op.order_if(new.is_some());
        let effective = if weak { order } else { SeqCst };
        let stores = matches!(op.update, Update::Store(_));
        if place != last {
            unusual = Some(if stores {
                UnusualStep::Overwritten(newest)
            } else {
                UnusualStep::Stale(newest)
            });
        }
        // The first `SeqCst` access to a store hides the older ones from other `SeqCst` loads.
        let hides = effective == SeqCst && self.objects[id].stores[place].seen_seq_cst == NEVER;
        self.footprint.touch(Resource::Word(id), new.is_some() || hides && place > 0);
        if op.is_seq_cst() {
            self.footprint.touch(Resource::SeqCstOrder, false);
        }
        let read = (!stores).then(|| self.load(id, place, effective));
        let wrote = new.map(|new| (new, self.store(id, place, new, effective, !stores)));

        let changed = self.newest(id) != newest;
        if changed {
            self.objects[id].version += 1;
            self.wake_pollers(id);
        }
        let unchanged = if unusual.is_some() { Effect::Unusual } else { Effect::Nothing };
        self.note_step(id, op, if changed { Effect::Changed } else { unchanged });
        // A failed compare-exchange claims the line too.
        let line = self.use_line(id, !matches!(op.update, Update::Load | Update::LoadNewest));
        let Operation { method, format, site, .. } = *op;
        self.log(
            site,
            || What::Atomic(Atomic { id, method, format, order, read, wrote, unusual }),
            line,
        )?;
        if let Some(address) = self.objects[id].exposed {
            let bytes = Bytes { address, size: 8, writes: wrote.is_some(), atomic: true };
            self.access_bytes(bytes, Default::default)?;
        }
        verdict.map(|()| (read.map_or(0, |(value, _)| value), wrote.is_some()))
    }

    /// Tells the search if `op` could have missed some stores, but for the order of `SeqCst` steps.
    #[inline]
    fn note_what_fences_force(&mut self, id: Id, op: &Operation<'_>) {
        if !self.fences.any() || self.threads[self.me].quiet {
            return;
        }
        let (stores, before) = (&self.objects[id].stores, &self.threads[self.me].clock.before);
        let known = stores.iter().rposition(|store| store.is_seen_in(before)).unwrap_or(0);
        let forced = stores.range(known + 1..self.oldest_readable(id, op.is_seq_cst()) + 1);
        self.forced_by_fences.extend(forced.map(|store| store.tick));
    }

    /// Picks the store that `op` reads, or that its write follows.
    fn place(&self, id: Id, op: &Operation<'_>) -> usize {
        let stores = &self.objects[id].stores;
        let last = stores.len() - 1;
        let takes = |&place: &usize| {
            let only_reads = op.update.over(stores[place].value).is_none();
            let (missed, read) = (Some(stores[place + 1].tick), Some(stores[place].tick));
            let read = read.filter(|_| only_reads);
            let choice = Choice { older: (last - place) as u32, ..Choice::default() };
            self.takes(Offer { missed, read, choice, ..self.offer(Unusual::Stale, op.site) })
        };
        self.older_places(id, op).find(takes).unwrap_or(last)
    }

    /// The stores that `op` may act on instead of the newest, the latest first.
    #[inline]
    fn older_places(&self, id: Id, op: &Operation<'_>) -> impl Iterator<Item = usize> {
        let stores = &self.objects[id].stores;
        let may_fail = op.is_weak_exchange() && self.settings.spurious;
        (self.oldest_readable(id, false)..stores.len() - 1).rev().filter(move |&place| {
            let writes = op.update.over(stores[place].value).is_some();
            self.allows(id, op, place, writes) || may_fail && self.allows(id, op, place, false)
        })
    }

    /// A way for each store that `op` may act on, and whether it could also fail there for no reason.
    pub(super) fn stores_for(&self, id: Id, op: &Operation<'_>) -> Vec<(Way, bool)> {
        let stores = &self.objects[id].stores;
        let Some(last) = stores.len().checked_sub(1) else { return Vec::new() };
        let way = |place: usize| {
            let Store { value, tick, .. } = stores[place];
            let could_fail = op.is_weak_exchange() && op.update.over(value).is_some();
            let is_spurious = could_fail && !self.allows(id, op, place, true);
            let choice = Choice { older: (last - place) as u32, ..Choice::default() };
            let way = Way { choice, store: Some((value, tick)), is_spurious };
            (way, could_fail && !is_spurious && self.settings.spurious)
        };
        let older = self.older_places(id, op).filter(|_| self.settings.is_weak());
        [last].into_iter().chain(older).map(way).collect()
    }

    /// Whether `op`, which `writes` or not, may act on a store that coherence lets it see.
    fn allows(&self, id: Id, op: &Operation<'_>, place: usize, writes: bool) -> bool {
        let Some(next) = self.objects[id].stores.get(place + 1) else { return true };
        // Atomicity: nothing comes between a read-modify-write and the store that it read.
        let splits = writes && next.chained;
        !splits && (op.order_if(writes) != SeqCst || place >= self.oldest_readable(id, true))
    }

    /// Coherence: the latest store that the running thread is sure to see.
    fn oldest_readable(&self, id: Id, seq_cst: bool) -> usize {
        let Clock { mut visible, mut fenced, .. } = self.threads[self.me].clock;
        if seq_cst {
            visible.join(&self.fences.full);
            fenced = self.now;
        }
        let is_visible = |store: &Store| store.is_seen_in(&visible) || store.seen_seq_cst <= fenced;
        self.objects[id].stores.iter().rposition(is_visible).unwrap_or(0)
    }

    /// Each word of which the running thread could still read older values, the latest first.
    pub(super) fn older_values(&self) -> Vec<(Id, Vec<u64>)> {
        let older = |id: Id| {
            let stores = &self.objects[id].stores;
            let older = self.oldest_readable(id, false)..stores.len().checked_sub(1)?;
            let values = Vec::from_iter(older.rev().map(|place| stores[place].value));
            (!values.is_empty()).then_some((id, values))
        };
        let words = if self.settings.is_weak() { self.objects.len() } else { 0 };
        (0..words).filter_map(older).collect()
    }

    fn load(&mut self, id: Id, place: usize, order: Ordering) -> (u64, Tick) {
        let (me, store) = (&mut self.threads[self.me], &mut self.objects[id].stores[place]);
        store.see(self.me, self.now, order);
        let learner = if acquires(order) { &mut me.clock } else { &mut me.acquirable };
        learner.join(&store.published);
        me.read_from.join(&store.heads);
        (store.value, store.tick)
    }

    fn store(
        &mut self,
        id: Id,
        place: usize,
        value: u64,
        order: Ordering,
        chained: bool,
    ) -> VectorClock {
        let (me, Object { stores, newest, .. }) = (&self.threads[self.me], &mut self.objects[id]);
        let mut published = if releases(order) { me.clock } else { me.released };
        let mut heads = VectorClock::default();
        if chained {
            // A release sequence: what the last store published is passed along.
            published.join(&stores[place].published);
            heads = stores[place].heads;
        }
        heads.advance(self.me, self.now);
        let mut store =
            Store { tick: self.now, published, heads, chained, ..Store::initial(value) };
        store.see(self.me, self.now, order);
        if place + 1 < stores.len() {
            stores.insert(place + 1, store);
        } else {
            stores.push_back(store);
            *newest = value;
        }
        if stores.len() > HISTORY {
            stores.pop_front();
        }
        published.before
    }
}

pub fn acquires(order: Ordering) -> bool {
    matches!(order, Acquire | AcqRel | SeqCst)
}

pub fn releases(order: Ordering) -> bool {
    matches!(order, Release | AcqRel | SeqCst)
}
