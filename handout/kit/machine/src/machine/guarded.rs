//! Records the plain writes that a thread makes while it holds a stand-in lock, for a timeline.
//!
//! Only a detailed run does this. It takes no step, so the run is the same with it and without.

use super::heap::Lifetime;
use super::{Id, Machine, NumberMap, Tick, stacks};
use crate::harness::code::CallChain;
use std::collections::BTreeMap;
use std::ops::Range;

/// Later writes are not recorded.
const MOST_WRITES: usize = 4000;

pub struct Write {
    /// How many were recorded before it.
    pub index: usize,
    /// The tick of the step before it.
    pub tick: Tick,
    pub thread: usize,
    pub is_quiet: bool,
    pub address: usize,
    pub size: usize,
    /// The bytes before and after, if there are as many as an integer has.
    pub old: Option<u64>,
    pub new: Option<u64>,
    pub chain: CallChain,
    is_on_own_stack: bool,
}

impl Write {
    pub fn may_change(&self) -> bool {
        self.old.is_none() || self.old != self.new
    }
}

#[derive(Default)]
pub struct Guarded {
    /// Where each lock's value lies.
    pub values: BTreeMap<Id, Range<usize>>,
    writes: Vec<Write>,
    /// The addresses that a holder has used outside its own stack.
    shared: NumberMap<usize, ()>,
    /// Where the last write goes, until its new value has been read.
    unfinished: Option<*const u8>,
}

impl Guarded {
    /// The writes, without those to a thread's own variables.
    pub fn shared_writes(&self) -> impl Iterator<Item = &Write> {
        let is_shared =
            |address| self.shared.contains_key(&address) || self.lock_at(address).is_some();
        self.writes.iter().filter(move |it| !it.is_on_own_stack || is_shared(it.address))
    }

    /// The lock in whose value `address` lies, and all of that value.
    pub fn lock_at(&self, address: usize) -> Option<(Id, &Range<usize>)> {
        self.values.iter().rfind(|(_, bytes)| bytes.contains(&address)).map(|(id, it)| (*id, it))
    }

    /// Whether the bytes of `write` may have changed since.
    pub fn has_changed(&self, write: &Write) -> bool {
        let end = |it: &Write| it.address + it.size;
        let overlaps = |it: &&Write| it.address < end(write) && write.address < end(it);
        let mut later = self.writes[write.index + 1..].iter().filter(overlaps);
        self.writes.len() == MOST_WRITES || later.any(Write::may_change)
    }

    /// A hook runs before its write, so the new value is read at the next hook or step.
    pub(super) fn finish_write(&mut self) {
        if let Some((pointer, write)) = self.unfinished.take().zip(self.writes.last_mut()) {
            write.new = integer_at(pointer, write.size);
        }
    }
}

/// `pointer` must lead to `size` bytes of the model's heap or of a thread's stack.
fn integer_at(pointer: *const u8, size: usize) -> Option<u64> {
    // SAFETY: such memory stays mapped until after its next step. The bytes may be padding, of which
    // the compiler knows nothing here, and a volatile read makes it assume nothing.
    let byte = |index| u64::from(unsafe { pointer.add(index).read_volatile() });
    let place = |index| if cfg!(target_endian = "big") { size - 1 - index } else { index };
    matches!(size, 1 | 2 | 4 | 8).then(|| (0..size).map(|it| byte(it) << (8 * place(it))).sum())
}

impl Machine {
    /// Hears of an access that the code at `chain` is about to make.
    #[cold]
    pub fn note_access(&mut self, pointer: *const u8, size: usize, writes: bool, chain: CallChain) {
        self.guarded.finish_write();
        let (me, address) = (&self.threads[self.me], pointer.addr());
        let locks = self.guarded.values.keys().copied().chain(self.scheduler);
        let taken = locks.filter(|&lock| self.holder(lock) == Some(self.me));
        let taken = taken.filter_map(|lock| Some(self.objects[lock].stores.back()?.tick)).min();
        if taken.is_none() && self.guarded.lock_at(address).is_none() || !self.is_memory(address) {
            return;
        }
        let (is_on_own_stack, is_quiet) = (stacks::holds(me.stack_top, address), me.quiet);
        if !is_on_own_stack {
            self.guarded.shared.insert(address, ());
        }
        // What was allocated under the lock is not yet part of the state.
        let lifetime = self.heap.block_at(address).map(|_| self.heap.lifetime_at(address));
        let is_fresh =
            matches!(lifetime.zip(taken), Some((Lifetime::Since(born), taken)) if born > taken);
        if writes && !is_fresh && self.guarded.writes.len() < MOST_WRITES {
            let (tick, thread, old) = (self.now, self.me, integer_at(pointer, size));
            let (index, new) = (self.guarded.writes.len(), None);
            let write = Write {
                index,
                tick,
                thread,
                is_quiet,
                address,
                size,
                old,
                new,
                chain,
                is_on_own_stack,
            };
            self.guarded.writes.push(write);
            self.guarded.unfinished = Some(pointer);
        }
    }
}
