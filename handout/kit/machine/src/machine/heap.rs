//! The heap that a part allocates from inside a model.
//!
//! Normally no address is used twice in an execution, so a dangling pointer is always caught. Some
//! searches hand a freed block out again at once instead, as real allocators do, so that ABA shows.
//! Every execution gets the same addresses, so a search repeats exactly.

use super::clock::Clock;
use super::{Access, AccessKind, Fault, Id, Machine, Mark, NumberMap, Result, Target, Tick};
use crate::harness;
use smallvec::SmallVec;
use std::alloc::{GlobalAlloc, Layout, System};
use std::ops::Range;
use synclab_verdict::Cause;

const SIZE: usize = 64 << 20;
/// The heap begins with a zone that is never handed out. Freed and fresh memory is filled with the
/// address of its middle, so that following a pointer from there is caught instead of crashing.
const POISON_ZONE: usize = 8 << 10;
/// How many of the latest frees an allocation looks through for a block that fits.
const REUSABLE: usize = 64;

/// Whether some memory may be used. It is small, since each plain access asks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lifetime {
    /// It is none of this execution's.
    Unknown,
    Since(Tick),
    Over,
}

pub struct Heap {
    base: *mut u8,
    /// Where this execution's blocks begin and end.
    floor: usize,
    top: usize,
    blocks: Vec<Block>,
    /// The blocks that are free, the latest last, each with the clock of the thread that freed it.
    free: Vec<(usize, Clock)>,
    /// The block of the last plain access, which is likely to be that of the next.
    recent: usize,
    live_bytes: usize,
    /// The sizes of the live blocks that did not fit, by their addresses. They are only counted.
    outside: NumberMap<usize, usize>,
    outside_bytes: usize,
}

struct Block {
    start: usize,
    size: usize,
    made: Access,
    freed: Option<Access>,
    /// The objects that have been used inside it.
    objects_inside: SmallVec<[Id; 4]>,
}

impl Heap {
    pub fn new() -> Self {
        let layout = Layout::from_size_align(SIZE, 1 << 16).expect("the heap's layout is valid");
        // SAFETY: the size is not zero. The heap is never freed.
        let base = unsafe { System.alloc(layout) };
        assert!(!base.is_null(), "no memory for the model's heap");
        base.expose_provenance();
        let (blocks, free) = Default::default();
        let heap = Self {
            base,
            floor: POISON_ZONE,
            top: POISON_ZONE,
            blocks,
            free,
            recent: 0,
            live_bytes: 0,
            outside: NumberMap::default(),
            outside_bytes: 0,
        };
        heap.poison(0, POISON_ZONE);
        heap
    }

    /// Empties the heap for the next execution, stepping over what an abandoned one left. What was
    /// `leaked` on purpose has no owner.
    pub fn recycle(mut self, leaked: bool) -> Self {
        if std::mem::take(&mut self.live_bytes) > 0 && !leaked {
            self.floor = self.top;
        }
        self.top = self.floor;
        self.blocks.clear();
        self.free.clear();
        (self.outside, self.outside_bytes) = Default::default();
        self
    }

    /// Its addresses, which are the same in every execution.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.base.addr()..self.base.addr() + SIZE
    }

    fn poison(&self, start: usize, size: usize) {
        // SAFETY: the range lies in the heap, starts on a word and holds nothing alive.
        let words = unsafe {
            let start = self.base.add(start).cast::<std::mem::MaybeUninit<usize>>();
            std::slice::from_raw_parts_mut(start, size.div_ceil(size_of::<usize>()))
        };
        words.fill(std::mem::MaybeUninit::new(self.base.addr() + POISON_ZONE / 2));
    }

    pub fn block_at(&self, address: usize) -> Option<usize> {
        let offset = address.wrapping_sub(self.base.addr());
        let index = self.blocks.partition_point(|block| block.start <= offset).checked_sub(1)?;
        (offset - self.blocks[index].start < self.blocks[index].size).then_some(index)
    }

    #[inline(always)]
    pub fn lifetime_at(&mut self, address: usize) -> Lifetime {
        let offset = address - self.base.addr();
        if offset < POISON_ZONE {
            return Lifetime::Over;
        }
        let holds = |block: &Block| offset.wrapping_sub(block.start) < block.size;
        if !self.blocks.get(self.recent).is_some_and(holds) {
            let Some(block) = self.block_at(address) else { return Lifetime::Unknown };
            self.recent = block;
        }
        let block = &self.blocks[self.recent];
        if block.freed.is_some() { Lifetime::Over } else { Lifetime::Since(block.made.tick) }
    }

    /// Takes the latest free block that fits `layout` off the list.
    fn take_free(&mut self, layout: Layout) -> Option<(usize, Clock)> {
        let fits = |&(index, _): &(usize, Clock)| {
            let Block { start, size, .. } = self.blocks[index];
            size == layout.size() && start.is_multiple_of(layout.align())
        };
        let back = self.free.iter().rev().take(REUSABLE).position(fits)?;
        Some(self.free.remove(self.free.len() - 1 - back))
    }

    /// How far into its block `address` lies.
    pub fn offset(&self, block: usize, address: usize) -> usize {
        address - self.base.addr() - self.blocks[block].start
    }

    /// Notes that object `id` now lies at `address`, and returns the block there.
    pub fn place_object(&mut self, id: Id, address: usize) -> Option<usize> {
        self.block_at(address).inspect(|&block| self.blocks[block].objects_inside.push(id))
    }

    #[inline]
    pub fn freed(&self, block: usize) -> Option<Access> {
        self.blocks[block].freed
    }

    pub fn all_freed(&self) -> Result<()> {
        let leaked: Vec<_> = self.blocks.iter().filter(|block| block.freed.is_none()).collect();
        let Some(first) = leaked.first() else { return Ok(()) };
        let summary = match leaked.len() {
            1 => "an allocation was never freed.".to_owned(),
            count => format!("{count} allocations were never freed."),
        };
        Err(Fault::new(Cause::Leak, summary).mark(first.made.tick, Mark::NeverFreed))
    }
}

impl Machine {
    /// Returns `None` if the block is too large, and must come from the system.
    pub fn allocate(&mut self, layout: Layout) -> Result<Option<*mut u8>> {
        let size = layout.size();
        let fresh = self.heap.top.next_multiple_of(layout.align().max(16));
        let has_room = size <= SIZE.saturating_sub(fresh);
        let reused = (self.settings.reuse || !has_room).then(|| self.heap.take_free(layout));
        let reused = reused.flatten();
        if reused.is_none() && !has_room || layout.align() > 1 << 16 {
            harness::note_once("Some memory did not fit the model's heap, and was not watched.");
            return Ok(None);
        }
        if let Some((_, freed)) = &reused {
            // Freeing a block happens before the allocation that hands it out again.
            self.threads[self.me].clock.join(freed);
        }
        let made = self.access(AccessKind::Allocate);
        let start = reused.map_or(fresh, |(index, _)| self.heap.blocks[index].start);
        self.log_unseen(None, (made.kind, Target::Memory, self.heap.base.addr() + start))?;
        let block = Block { start, size, made, freed: None, objects_inside: SmallVec::new() };
        match reused {
            Some((index, _)) => self.heap.blocks[index] = block,
            None => {
                self.heap.blocks.push(block);
                self.heap.top = start + size;
            }
        }
        self.heap.live_bytes += size;
        self.heap.poison(start, size);
        Ok(Some(self.heap.base.wrapping_add(start)))
    }

    pub fn free(&mut self, address: usize) -> Result<()> {
        let free = (AccessKind::Free, Target::Memory, address);
        let block = self.heap.block_at(address);
        let Some(index) = block.filter(|&block| self.heap.freed(block).is_none()) else {
            if address - self.heap.base.addr() >= POISON_ZONE && block.is_none() {
                // An earlier execution left it.
                return Ok(());
            }
            let end = block.and_then(|block| self.heap.freed(block));
            return Err(self.too_late(Cause::DoubleDrop, None, free, end));
        };
        let now = self.access(AccessKind::Free);
        self.log_unseen(None, free)?;
        let block = &self.heap.blocks[index];
        for &id in block.objects_inside.iter().filter(|&&id| self.objects[id].block == Some(index))
        {
            self.must_be_alone(id, now)?;
        }
        let Block { start, size, made, .. } = *block;
        let first = self.heap.base.addr() + start;
        self.retire_bytes(first..first + size, made.tick, now)?;
        self.heap.poison(start, size);
        self.heap.live_bytes -= size;
        self.heap.blocks[index].freed = Some(now);
        self.heap.free.push((index, self.threads[self.me].clock));
        Ok(())
    }

    /// Counts a block that came from the system, because [`allocate`](Self::allocate) had no room.
    pub fn count_outside(&mut self, address: usize, size: usize) {
        self.heap.outside.insert(address, size);
        self.heap.outside_bytes += size;
    }

    pub fn free_outside(&mut self, address: usize) {
        self.heap.outside_bytes -= self.heap.outside.remove(&address).unwrap_or(0);
    }

    pub fn heap_range(&self) -> Range<usize> {
        self.heap.range()
    }

    pub fn live_blocks(&self) -> usize {
        self.heap.blocks.iter().filter(|block| block.freed.is_none()).count()
    }

    pub fn live_bytes(&self) -> usize {
        self.heap.live_bytes + self.heap.outside_bytes
    }
}
