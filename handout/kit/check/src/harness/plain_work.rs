//! Counts what the code beside a part does between its steps, as the compiler's hooks report it.
//!
//! The unit is one branch, which is about one turn of a loop.

use std::cell::Cell;

/// Copying or filling this many bytes takes about as long as a branch.
const BYTES_A_BRANCH: usize = 16;

thread_local!(static BRANCHES: Cell<u64> = const { Cell::new(0) });

/// Counts a branch.
#[inline(always)]
pub fn branch() {
    BRANCHES.set(BRANCHES.get() + 1);
}

/// Counts a copy or a fill of so many `bytes`.
#[inline(always)]
pub fn copy(bytes: usize) {
    BRANCHES.set(BRANCHES.get() + (bytes / BYTES_A_BRANCH) as u64);
}

/// The count so far. Without the hooks it stays 0.
pub fn total() -> u64 {
    BRANCHES.get()
}
