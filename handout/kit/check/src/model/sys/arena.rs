//! Node storage with 32-bit addresses.

use super::AtomicWord;
use crate::model::machine::{Method, ObjectKind, Operation, Update};
use crate::model::runtime;
use std::fmt;
use std::ops::Range;
use std::panic::Location;
use std::sync::atomic::Ordering::Relaxed;

/// Append-only storage. A `push` is one step, and orders no memory.
pub struct Arena<N> {
    nodes: synclab_sys::Arena<N>,
    length: AtomicWord,
}

impl<N> Arena<N> {
    /// Makes an empty arena.
    pub fn new() -> Self {
        Self {
            nodes: synclab_sys::Arena::new(),
            length: AtomicWord::new(ObjectKind::Internal, None, 0),
        }
    }

    /// Adds a node and returns its index.
    #[track_caller]
    pub fn push(&self, node: N) -> u32 {
        begin_push(&self.length);
        let index = self.nodes.push(node);
        let start = std::ptr::from_ref(self.nodes.get(index)).addr();
        end_push(start..start + size_of::<N>(), index);
        index
    }

    /// The node at `index`.
    #[track_caller]
    pub fn get(&self, index: u32) -> &N {
        self.nodes.get(index)
    }
}

#[track_caller]
fn begin_push(length: &AtomicWord) {
    let (site, update) = (Location::caller(), Update::Modify(&|length| length + 1));
    length.step(&Operation::opaque(Method::Other("push"), Some(site), Relaxed, update), false);
}

fn end_push(node: Range<usize>, index: u32) {
    runtime::with(|machine| machine.arena_nodes.push((node, index)));
}

impl<N> Default for Arena<N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<N> fmt::Debug for Arena<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.nodes.fmt(f)
    }
}
