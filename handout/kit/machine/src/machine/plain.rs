//! Plain memory: each load and store that does not go through `sys`.
//!
//! The machine remembers, for each byte of its heap and its threads' stacks, the accesses that a
//! later one could race with. Happens-before shows a race without a thread switch between the two,
//! so a plain access is no step, and appears in a timeline only if it is to blame.
//!
//! A scenario keeps its own records in plain memory too, and shares them freely. So a race counts
//! only if one of the two accesses is the part's.

use super::clock::VectorClock;
use super::heap::Lifetime;
use super::{
    Access, AccessKind, Event, Fault, Machine, NumberMap, Result, Target, Tick, What, stacks,
};
use crate::harness::code::{self, Author, CallChain};
use std::ops::Range;
use synclab_verdict::Cause;

/// Accesses are filed under the aligned words of this size that they touch.
const WORD: usize = 8;

/// One access to a range of bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Bytes {
    pub address: usize,
    pub size: usize,
    pub writes: bool,
    /// Only for an atomic whose address the part has taken with `as_ptr`.
    pub atomic: bool,
}

impl Bytes {
    #[inline]
    fn words(self) -> Range<usize> {
        self.address / WORD..(self.address + self.size).div_ceil(WORD)
    }

    /// A bit for each byte of `word` that is among these.
    #[inline]
    fn within(self, word: usize) -> u8 {
        let first = self.address.saturating_sub(word * WORD);
        let end = WORD.min(self.address + self.size - word * WORD);
        ((1_u16 << end) - (1 << first)) as u8
    }
}

/// An access, as far as it touches one word.
#[derive(Clone, Copy)]
struct Record {
    thread: usize,
    tick: Tick,
    /// A bit for each byte of the word.
    bytes: u8,
    writes: bool,
    atomic: bool,
    address: usize,
    chain: CallChain,
}

impl Record {
    fn access(&self) -> Access {
        let kind = if self.writes { AccessKind::Write } else { AccessKind::Read };
        Access { thread: self.thread, tick: self.tick, kind }
    }

    fn conflicts_with(&self, other: &Self) -> bool {
        self.bytes & other.bytes != 0
            && (self.writes || other.writes)
            && !(self.atomic && other.atomic)
    }

    /// Whether all that could race with `older` from now on would also race with this.
    fn replaces(&self, older: &Self) -> bool {
        let same_kind = (self.writes, self.atomic) == (older.writes, older.atomic);
        older.bytes & !self.bytes == 0
            && (self.writes && !self.atomic || same_kind && self.thread == older.thread)
    }

    #[cold]
    fn is_made_by_part(&self) -> bool {
        !self.atomic && matches!(code::author(&self.chain), Author::Part(_))
    }
}

/// The records of each word. Its memory is kept from one execution to the next.
#[derive(Default)]
pub struct Shadow {
    index: NumberMap<usize, usize>,
    words: Vec<Vec<Record>>,
    /// The last access that was recorded, with its thread and tick.
    latest: Option<(Bytes, usize, Tick)>,
}

impl Shadow {
    pub fn recycle(mut self) -> Self {
        self.index.clear();
        self.latest = None;
        self
    }

    #[inline]
    fn get(&self, word: usize) -> &[Record] {
        self.index.get(&word).map_or(&[], |&index| &self.words[index])
    }

    #[inline(always)]
    fn get_or_insert(&mut self, word: usize) -> &mut Vec<Record> {
        let index = self.index.get(&word).copied().unwrap_or_else(|| self.insert(word));
        &mut self.words[index]
    }

    #[inline(never)]
    fn insert(&mut self, word: usize) -> usize {
        let index = self.index.len();
        self.index.insert(word, index);
        match self.words.get_mut(index) {
            Some(records) => records.clear(),
            None => self.words.push(Vec::new()),
        }
        index
    }
}

impl Machine {
    /// Whether an access by the running thread to `address` could be a mistake, or show one later.
    /// Most cannot: they are to its own stack, while it runs the scenario or is the only thread.
    #[inline(always)]
    pub fn cares_about(&self, address: usize) -> bool {
        let me = &self.threads[self.me];
        !stacks::holds(me.stack_top, address) || self.can_race() && me.is_in_part()
    }

    #[inline(always)]
    fn can_race(&self) -> bool {
        self.finds_races() && !self.alone
    }

    /// Checks an access by the running thread, which the code at `chain` is about to make.
    #[inline(always)]
    pub fn access_bytes(&mut self, bytes: Bytes, chain: impl Fn() -> CallChain) -> Result<()> {
        // A loop makes the same access again and again, and only the first can show anything.
        if self.shadow.latest == Some((bytes, self.me, self.now)) {
            return Ok(());
        }
        let lifetime = if self.heap.range().contains(&bytes.address) {
            self.heap.lifetime_at(bytes.address)
        } else {
            self.visit_stack(bytes.address..bytes.address + bytes.size)
        };
        match lifetime {
            _ if bytes.size == 0 => Ok(()),
            Lifetime::Unknown => Ok(()),
            Lifetime::Since(_) if !self.can_race() => Ok(()),
            // Accesses between calls are checked, but not recorded.
            Lifetime::Since(_)
                if !self.threads[self.me].is_in_part() && !self.is_recorded(bytes) =>
            {
                Ok(())
            }
            Lifetime::Since(born) => self.record(bytes, born, chain),
            Lifetime::Over => Err(self.too_late_for(bytes, chain())),
        }
    }

    #[cold]
    fn too_late_for(&mut self, bytes: Bytes, chain: CallChain) -> Box<Fault> {
        let free = self.heap.block_at(bytes.address).and_then(|block| self.heap.freed(block));
        let end = free.or_else(|| self.end_of_stack_at(bytes.address));
        let late = self.new_record(bytes, chain);
        self.show(&late);
        Fault::too_late(Cause::UseAfterFree, late.access(), Target::Memory, end)
    }

    #[inline]
    fn is_recorded(&self, bytes: Bytes) -> bool {
        let is_anothers = |old: &Record| old.thread != self.me;
        bytes.words().any(|word| self.shadow.get(word).iter().any(is_anothers))
    }

    #[inline]
    fn new_record(&mut self, bytes: Bytes, chain: CallChain) -> Record {
        let Bytes { writes, atomic, address, .. } = bytes;
        let tick = if atomic { self.now } else { self.tick_between_steps() };
        Record { thread: self.me, tick, bytes: 0, writes, atomic, address, chain }
    }

    /// Compares an access with the earlier ones to memory that was `born` at that tick.
    #[inline(never)]
    fn record(&mut self, bytes: Bytes, born: Tick, chain: impl Fn() -> CallChain) -> Result<()> {
        let mut new = self.new_record(bytes, chain());
        let (me, known) = (&self.threads[self.me], self.shadow.index.len());
        for word in bytes.words() {
            new.bytes = bytes.within(word);
            let records = self.shadow.get_or_insert(word);
            // Looking up an author is slow, so that comes last.
            let races = |old: &&Record| {
                is_unordered(old, born, &me.clock.before)
                    && old.conflicts_with(&new)
                    && (new.is_made_by_part() || old.is_made_by_part())
            };
            if let Some(&old) = records.iter().find(races) {
                self.show(&old);
                self.show(&new);
                return Err(Fault::unordered(old.access(), new.access(), Target::PlainMemory));
            }
            if me.is_in_part() {
                match &mut records[..] {
                    [only] if new.replaces(only) => *only = new,
                    _ => {
                        records.retain(|old| !new.replaces(old));
                        records.push(new);
                    }
                }
                self.shadow.latest = Some((bytes, self.me, self.now));
            }
        }
        self.threads[self.me].loops.note_records(self.shadow.index.len() - known);
        Ok(())
    }

    /// Checks that the part is done with `range`, which was `born` at that tick and goes away `now`.
    pub(super) fn retire_bytes(
        &mut self,
        range: Range<usize>,
        born: Tick,
        now: Access,
    ) -> Result<()> {
        if !self.can_race() {
            return Ok(());
        }
        let before = &self.threads[self.me].clock.before;
        let words = range.start / WORD..range.end.div_ceil(WORD);
        let in_use = words
            .flat_map(|word| self.shadow.get(word))
            .find(|old| is_unordered(old, born, before) && old.is_made_by_part());
        let Some(&old) = in_use else { return Ok(()) };
        self.show(&old);
        Err(Fault::unordered(old.access(), now, Target::PlainMemory))
    }

    /// A tick for the plain accesses between two steps. They share one, which no release has covered.
    fn tick_between_steps(&mut self) -> Tick {
        let me = &mut self.threads[self.me];
        if me.plain_tick != Some(self.now) {
            self.now += 1;
            me.clock.advance(self.me, self.now);
            me.plain_tick = Some(self.now);
        }
        self.now
    }

    /// Adds an access to the trace, at the place where it happened.
    #[cold]
    fn show(&mut self, record: &Record) {
        if record.atomic {
            return;
        }
        let Access { thread, tick, kind } = record.access();
        let line = match code::author(&record.chain) {
            Author::Part(line) => line,
            Author::Check | Author::Unknown => None,
        };
        let what = What::Bytes { kind, address: record.address, line };
        let knows = VectorClock::default();
        let at = self.events.partition_point(|event| event.tick <= tick);
        let (site, line, details) = (None, None, None);
        let event = Event { tick, thread, site, what, object: 0, knows, line, details };
        self.events.insert(at, event);
    }
}

/// Whether `old` is an access to memory in the life that began when it was `born`, and is not
/// `before` the running thread's next.
fn is_unordered(old: &Record, born: Tick, before: &VectorClock) -> bool {
    !before.covers(old.thread, old.tick) && old.tick > born
}
