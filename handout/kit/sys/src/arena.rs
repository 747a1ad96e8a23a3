//! Node storage with 32-bit addresses.

use std::fmt;

/// Append-only, lock-free storage. A node never moves, and lives until the arena drops.
pub struct Arena<N>(boxcar::Vec<N>);

impl<N> Arena<N> {
    /// Makes an empty arena.
    pub fn new() -> Self {
        Self(boxcar::Vec::new())
    }

    /// Adds a node and returns its index. Indices start at 0.
    #[inline]
    pub fn push(&self, node: N) -> u32 {
        u32::try_from(self.0.push(node)).expect("the arena has run out of 32-bit indices")
    }

    /// The node at `index`.
    ///
    /// # Panics
    ///
    /// If no `push` has returned `index`.
    #[inline]
    #[track_caller]
    pub fn get(&self, index: u32) -> &N {
        match self.0.get(index as usize) {
            Some(node) => node,
            None => panic!("the arena has no node {index}"),
        }
    }
}

impl<N> Default for Arena<N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<N> fmt::Debug for Arena<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Arena").finish_non_exhaustive()
    }
}
