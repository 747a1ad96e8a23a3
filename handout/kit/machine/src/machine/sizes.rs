//! The rule that an atomic is accessed at its own size only.
//!
//! Rust leaves it undefined what atomics of two sizes do to one word. In the model every atomic has
//! the same layout, a tag and then its value, so a cast that would name a part of a real word leads
//! to one of three places:
//!
//! | The pointer | Leads to |
//! |---|---|
//! | is cast to another size | the word itself, whose record has its size |
//! | comes from `as_ptr` | the word's value, with no tag before it |
//! | is cast and then advanced with `add` | whatever lies a few whole atomics further on |

use super::{Caller, Fault, Machine, Mark, Remark, Result, What, name};
use synclab_verdict::Cause;

/// What any atomic takes up in the model.
pub const ATOMIC_BYTES: usize = 16;
/// The part of that which holds the value.
const VALUE_BYTES: usize = 8;

impl Machine {
    /// Records the `size` of the atomic with this `tag`, unless it has one.
    pub fn set_size(&mut self, tag: u64, size: usize) {
        if let Some(id) = self.find(tag) {
            self.objects[id].size.get_or_insert(size);
        }
    }

    /// Where the atomic lies that the part is about to use as one of `size` bytes at `address`. The
    /// `tag` is what it found there.
    ///
    /// A pointer that leads to no atomic at all is left for [`locate`](Self::locate) to judge.
    #[inline]
    pub fn atomic_at(
        &mut self,
        tag: u64,
        address: usize,
        size: usize,
        site: Caller,
    ) -> Result<usize> {
        match self.find(tag).and_then(|id| self.objects[id].size) {
            // The use of one that is gone is a worse fault.
            Some(own) if own == size || self.is_dropped(tag) => Ok(address),
            Some(own) => Err(self.mixed_sizes(own, size, site)),
            None => self.atomic_near(tag, address, size, site),
        }
    }

    #[cold]
    fn atomic_near(
        &mut self,
        tag: u64,
        address: usize,
        size: usize,
        site: Caller,
    ) -> Result<usize> {
        let live_at = |start: usize| {
            let id = self.find_at(start).filter(|_| !self.is_dropped(self.tag_at(start)))?;
            let is_freed = self.heap.block_at(start).and_then(|block| self.heap.freed(block));
            Some((self.objects[id].size.filter(|_| is_freed.is_none())?, self.objects[id].exposed))
        };
        let start = address.wrapping_sub(ATOMIC_BYTES - VALUE_BYTES);
        if let Some((own, _)) = live_at(start).filter(|it| it.1 == Some(address)) {
            return if own == size { Ok(start) } else { Err(self.mixed_sizes(own, size, site)) };
        }
        // Zeroed memory is a new atomic, wherever it lies.
        let pieces = if tag == 0 { 0 } else { VALUE_BYTES / size };
        let whole = (1..pieces).find_map(|piece| {
            let (own, _) = live_at(address.wrapping_sub(piece * ATOMIC_BYTES))?;
            (own > piece * size).then_some(own)
        });
        whole.map_or(Ok(address), |own| Err(self.mixed_sizes(own, size, site)))
    }

    /// The fault for using an atomic of `own` bytes as one of `size`.
    #[cold]
    fn mixed_sizes(&mut self, own: usize, size: usize, site: Caller) -> Box<Fault> {
        let (own, size) = (8 * own, 8 * size);
        self.wrong_access(&format!("an atomic of {own} bits as one of {size}"), site)
    }

    /// The fault for making an atomic that begins in the middle of another.
    #[cold]
    pub fn inside_an_atomic(&mut self, site: Caller) -> Box<Fault> {
        self.wrong_access("a piece of an atomic as an atomic of its own", site)
    }

    fn wrong_access(&mut self, what: &str, site: Caller) -> Box<Fault> {
        self.threads[self.me].quiet = false;
        // The step limit is beside the point now.
        let _ = self.remark(Some(site), What::Remark(Remark::Text(format!("uses {what}").into())));
        let summary = format!(
            "{} uses {what}. An atomic is accessed at its own size only: atomics of two sizes on \
             one word are undefined behaviour, whatever their orderings.",
            name(self.me)
        );
        Fault::new(Cause::Promise, summary).mark(self.now, Mark::WrongSize)
    }
}
