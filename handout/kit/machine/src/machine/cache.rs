//! Simulated cores: one a thread, each with a cache, and lines that travel between them.

use super::{Id, Machine, NumberMap};

const LINE_BYTES: usize = 64;
const HIT_CYCLES: u64 = 10;
const TRANSFER_CYCLES: u64 = 40;

/// One use of a cache line.
#[derive(Clone, Copy)]
pub struct CacheLine {
    /// Which line.
    pub number: (usize, usize),
    pub written: bool,
    /// Whether it had to come from memory or another core.
    pub transferred: bool,
}

#[derive(Default)]
pub struct Cache(NumberMap<(usize, usize), Holders>);

#[derive(Default)]
struct Holders {
    /// A bit for each core that has a copy.
    cores: u128,
    /// A line makes one journey at a time.
    busy_until: u64,
}

impl Machine {
    /// Brings the line of object `id` to the running thread's core.
    #[inline]
    pub(super) fn use_line(&mut self, id: Id, written: bool) -> Option<CacheLine> {
        (!self.finds_races()).then(|| self.fetch_line(id, written))
    }

    fn fetch_line(&mut self, id: Id, written: bool) -> CacheLine {
        // Each allocation starts a line, and each word on a stack has one to itself, so that luck
        // in placement counts neither for nor against a design.
        let object = &self.objects[id];
        let number = match object.block {
            Some(block) => (block, self.heap.offset(block, object.address) / LINE_BYTES),
            None => (usize::MAX, id),
        };
        let (line, core) = (self.cache.0.entry(number).or_default(), 1 << (self.me % 128));
        let transferred = if written { line.cores != core } else { line.cores & core == 0 };
        let cycles = &mut self.threads[self.me].cycles;
        *cycles += HIT_CYCLES;
        if transferred {
            *cycles = line.busy_until.max(*cycles) + TRANSFER_CYCLES;
            line.busy_until = *cycles;
            line.cores = if written { core } else { line.cores | core };
        }
        CacheLine { number, written, transferred }
    }
}
