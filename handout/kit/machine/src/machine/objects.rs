//! Tracked objects, and the rules that every access to one must keep: no race, and not after its
//! end.

use super::clock::MAX_THREADS;
use super::memory::Store;
use super::{
    Access, AccessKind, CacheLine, Caller, Fault, Machine, Mark, Result, Target, What, stacks,
};
use std::collections::VecDeque;
use synclab_verdict::Cause;

/// An index into the machine's objects. Object 0 stands for whatever has no object of its own.
pub type Id = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ObjectKind {
    Atomic,
    Cell,
    Handle,
    /// A check's payload.
    Value,
    /// A word inside `sys` or a stand-in.
    Internal,
    /// The word of a stand-in lock: 0, or one more than its holder's index.
    Lock,
}

impl ObjectKind {
    fn is_word(self) -> bool {
        matches!(self, Self::Atomic | Self::Internal | Self::Lock)
    }
}

pub struct Object {
    kind: ObjectKind,
    /// The last plain write. Creating the object is the first, and dropping it the last.
    written: Access,
    /// Each thread's last read or atomic access.
    used: [Access; MAX_THREADS],
    dropped: bool,
    /// Where it was last seen, and the heap block that holds that address.
    pub address: usize,
    pub block: Option<usize>,
    /// The same address, unless it has since been moved out of the heap, as from a box that is freed.
    home: usize,
    /// An atomic's recent values, in modification order.
    pub stores: VecDeque<Store>,
    /// The value of the last of those.
    pub newest: u64,
    /// How often an atomic's newest value has changed.
    pub version: u32,
    /// The address of its value, if the part has asked for that and so may use it as plain memory.
    pub exposed: Option<usize>,
    /// The bytes that it would have on a real machine, if it is one of the part's atomics.
    pub size: Option<usize>,
}

impl Machine {
    fn add_object(&mut self, kind: ObjectKind, written: Access, value: u64) -> Id {
        let mut stores = VecDeque::new();
        if kind.is_word() {
            stores = self.pools.stores.pop().unwrap_or(stores);
            stores.clear();
            stores.push_back(Store::initial(value));
        }
        self.objects.push(Object {
            kind,
            written,
            used: [Access::NONE; MAX_THREADS],
            dropped: false,
            address: 0,
            block: None,
            home: 0,
            stores,
            newest: if kind.is_word() { value } else { 0 },
            version: 0,
            exposed: None,
            size: None,
        });
        self.objects.len() - 1
    }

    /// Makes an object, and returns the tag by which it is found again wherever it moves.
    pub fn create(&mut self, kind: ObjectKind, site: Option<Caller>, value: u64) -> Result<u64> {
        let written = self.access(AccessKind::Create);
        let id = self.add_object(kind, written, value);
        self.note_birth(id, value);
        self.log_unseen(site, (written.kind, Target::Object(kind), 0))?;
        self.was_on(id);
        Ok(self.tag(id))
    }

    fn tag(&self, id: Id) -> u64 {
        u64::from(self.serial) << 32 | id as u64
    }

    /// The tag of the word that was last seen at `address`, or one that stands for none.
    pub fn tag_at(&self, address: usize) -> u64 {
        self.find_at(address).map_or(0, |id| self.tag(id))
    }

    /// Makes a word that every thread may use from the start.
    pub fn create_timeless(&mut self, kind: ObjectKind, value: u64) -> (Id, u64) {
        let id = self.add_object(kind, Access::NONE, value);
        (id, self.tag(id))
    }

    /// The object that `tag`, read from `address`, stands for, if there is one.
    #[inline]
    pub fn find(&self, tag: u64) -> Option<Id> {
        let id = tag as u32 as Id;
        (tag >> 32 == u64::from(self.serial) && id < self.objects.len()).then_some(id)
    }

    /// The atomic word that was last seen at `address`.
    pub fn find_at(&self, address: usize) -> Option<Id> {
        self.addresses.get(&address).copied().filter(|&id| self.objects[id].address == address)
    }

    /// Where object `id` was last seen in the heap, or else anywhere.
    pub fn address_of(&self, id: Id) -> usize {
        self.objects[id].home
    }

    /// Whether `inner` most likely lies in what `pointer` points to.
    pub fn is_inside(&self, inner: usize, pointer: usize) -> bool {
        /// Nothing says where a value on a stack ends.
        const STACK_NODE_BYTES: usize = 64;
        match self.heap.block_at(pointer) {
            Some(block) => pointer <= inner && self.heap.block_at(inner) == Some(block),
            None => inner.wrapping_sub(pointer) < STACK_NODE_BYTES,
        }
    }

    /// Whether `address` lies in the heap or on a thread's stack.
    pub fn is_memory(&self, address: usize) -> bool {
        let is_on_a_stack = || self.threads.iter().any(|it| stacks::holds(it.stack_top, address));
        self.heap.range().contains(&address) || address != 0 && is_on_a_stack()
    }

    /// Like [`find`](Self::find), for an object that is about to be used and so must be alive.
    #[inline]
    pub fn locate(&mut self, tag: u64, address: usize, site: Option<Caller>) -> Result<Id> {
        let is_in_place = |&id: &Id| {
            let it = &self.objects[id];
            let is_freed = it.block.is_some_and(|block| self.heap.freed(block).is_some());
            it.address == address && !it.dropped && !is_freed
        };
        self.find(tag).filter(is_in_place).map_or_else(|| self.relocate(tag, address, site), Ok)
    }

    /// The same for one that has moved, or is gone.
    #[inline(never)]
    fn relocate(&mut self, tag: u64, address: usize, site: Option<Caller>) -> Result<Id> {
        let found = self.find(tag);
        if let Some(id) = found.filter(|&id| !self.objects[id].dropped) {
            if self.objects[id].address != address {
                if self.objects[id].kind.is_word() {
                    self.addresses.insert(address, id);
                }
                self.objects[id].exposed = None;
                let block = self.heap.place_object(id, address);
                if block.is_some() || !self.heap.range().contains(&self.objects[id].home) {
                    self.objects[id].home = address;
                }
                (self.objects[id].address, self.objects[id].block) = (address, block);
            }
            if self.objects[id].block.is_none_or(|block| self.heap.freed(block).is_none()) {
                return Ok(id);
            }
        }
        let end = self.heap.block_at(address).and_then(|block| self.heap.freed(block));
        let end = end.or(found.map(|id| self.objects[id].written));
        let target = found.map_or(Target::Memory, |id| Target::Object(self.objects[id].kind));
        Err(self.too_late(Cause::UseAfterFree, site, (AccessKind::Use, target, address), end))
    }

    /// Like [`locate`](Self::locate), for an atomic word. A tag lies in the part's memory, so a
    /// dangling pointer or a wild write may put that of another kind of object in its place.
    #[inline]
    pub fn locate_word(&mut self, tag: u64, address: usize, site: Option<Caller>) -> Result<Id> {
        let id = self.locate(tag, address, site)?;
        if self.objects[id].kind.is_word() {
            return Ok(id);
        }
        Err(self.too_late(
            Cause::UseAfterFree,
            site,
            (AccessKind::Use, Target::Memory, address),
            None,
        ))
    }

    /// The fault for an access to something that `end` has dropped or freed.
    pub(super) fn too_late(
        &mut self,
        cause: Cause,
        site: Option<Caller>,
        (kind, target, address): (AccessKind, Target, usize),
        end: Option<Access>,
    ) -> Box<Fault> {
        self.threads[self.me].quiet = false;
        // The step limit is beside the point now.
        let id = self.find_at(address).filter(|_| kind != AccessKind::Free).unwrap_or(0);
        let _ = self.remark_on(id, site, What::Plain { kind, target, address, shown: true });
        Fault::too_late(cause, Access { thread: self.me, tick: self.now, kind }, target, end)
    }

    pub(super) fn access(&mut self, kind: AccessKind) -> Access {
        Access { thread: self.me, tick: self.tick(), kind }
    }

    /// Begins a read or an atomic access, which must come after the last plain write.
    #[inline]
    pub(super) fn share(&mut self, id: Id, kind: AccessKind) -> (Access, Result<()>) {
        let now = self.access(kind);
        self.objects[id].used[self.me % MAX_THREADS] = now;
        (now, self.must_follow(id, self.objects[id].written, now))
    }

    /// A plain read.
    pub fn read(&mut self, id: Id, site: Option<Caller>) -> Result<()> {
        let (_, verdict) = self.share(id, AccessKind::Read);
        let line = self.use_line(id, false);
        self.log_plain(id, site, AccessKind::Read, line, verdict)
    }

    /// A plain write, which must come after every other access.
    pub fn write(&mut self, id: Id, site: Option<Caller>) -> Result<()> {
        let now = self.access(AccessKind::Write);
        let verdict = self.must_be_alone(id, now);
        self.objects[id].written = now;
        self.epoch += 1;
        let line = self.use_line(id, true);
        self.log_plain(id, site, AccessKind::Write, line, verdict)
    }

    /// Drops the object that `tag` stands for.
    pub fn destroy(&mut self, tag: u64, address: usize) -> Result<()> {
        if let Some(object) = self.find(tag).map(|id| &self.objects[id]).filter(|o| o.dropped) {
            let again = (AccessKind::Drop, Target::Object(object.kind), address);
            return Err(self.too_late(Cause::DoubleDrop, None, again, Some(object.written)));
        }
        let id = self.locate(tag, address, None)?;
        let now = self.access(AccessKind::Drop);
        let verdict = self.must_be_alone(id, now);
        (self.objects[id].written, self.objects[id].dropped) = (now, true);
        self.log_plain(id, None, AccessKind::Drop, None, verdict)
    }

    /// Records an access that a timeline shows only if it is to blame.
    pub(super) fn log_unseen(
        &mut self,
        site: Option<Caller>,
        (kind, target, address): (AccessKind, Target, usize),
    ) -> Result<()> {
        if !kind.is_an_end() {
            self.threads[self.me].loops.note_records(1);
        }
        self.log(site, || What::Plain { kind, target, address, shown: false }, None)
    }

    fn log_plain(
        &mut self,
        id: Id,
        site: Option<Caller>,
        kind: AccessKind,
        line: Option<CacheLine>,
        verdict: Result<()>,
    ) -> Result<()> {
        let Object { kind: object, address, .. } = self.objects[id];
        let shown = object == ObjectKind::Value && kind != AccessKind::Drop;
        self.threads[self.me].quiet &= verdict.is_ok() && !shown;
        self.log(
            site,
            || What::Plain { kind, target: Target::Object(object), address, shown },
            line,
        )?;
        self.was_on(id);
        verdict
    }

    /// Checks that every earlier access to the object is over.
    pub(super) fn must_be_alone(&self, id: Id, now: Access) -> Result<()> {
        let object = &self.objects[id];
        let before = &self.threads[self.me].clock.before;
        self.must_follow(id, object.written, now)?;
        for &earlier in object.used.iter().filter(|it| !before.covers(it.thread, it.tick)) {
            // An atomic write is also over once it has been read, whatever its ordering.
            let write = object.stores.iter().position(|store| store.tick == earlier.tick);
            let read = |write| object.stores.range(write..).any(|it| it.is_seen_in(before));
            if !write.is_some_and(read) {
                self.must_follow(id, earlier, now)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn must_follow(&self, id: Id, earlier: Access, now: Access) -> Result<()> {
        let before = &self.threads[self.me].clock.before;
        if before.covers(earlier.thread, earlier.tick) || !self.finds_races() {
            return Ok(());
        }
        Err(Fault::unordered(earlier, now, Target::Object(self.objects[id].kind)))
    }

    /// Checks, after the last thread has ended, that every payload was dropped.
    pub(super) fn all_dropped(&self) -> Result<()> {
        let leaked = |object: &&Object| object.kind == ObjectKind::Value && !object.dropped;
        let Some(Object { written, .. }) = self.objects.iter().find(leaked) else { return Ok(()) };
        let fault = Fault::new(Cause::Leak, "a value was never dropped.");
        Err(fault.mark(written.tick, Mark::NeverDropped))
    }

    /// Hears that the part has a plain pointer to the value of word `id`, which lies at `address`.
    pub fn expose(&mut self, id: Id, address: usize) {
        self.objects[id].exposed = Some(address);
    }

    /// Whether the value of a word that has been [exposed](Self::expose) lies at `address`.
    pub fn is_exposed(&self, address: usize) -> bool {
        self.objects.iter().any(|object| object.exposed == Some(address))
    }

    /// The stand-in locks, oldest first.
    pub fn locks(&self) -> impl Iterator<Item = Id> {
        (0..self.objects.len()).filter(|&id| self.objects[id].kind == ObjectKind::Lock)
    }

    /// The thread that holds a stand-in lock, or the scheduler's.
    pub fn holder(&self, lock: Id) -> Option<usize> {
        (self.newest(lock) as usize).checked_sub(1)
    }

    pub fn is_lock(&self, id: Id) -> bool {
        self.kind_of(id) == ObjectKind::Lock || self.scheduler == Some(id)
    }

    pub fn kind_of(&self, id: Id) -> ObjectKind {
        self.objects[id].kind
    }

    pub fn is_dropped(&self, tag: u64) -> bool {
        self.find(tag).is_some_and(|id| self.objects[id].dropped)
    }
}
