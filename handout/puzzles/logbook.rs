//! Puzzle 4: one thread fills the pages of a logbook, and another reads the latest.
//!
//! Goal (panic): have the reader find that page blank.

use crate::prelude::*;

const BLANK: u32 = 0;

fn main() {
    let pages = [AtomicU32::new(BLANK), AtomicU32::new(BLANK)];
    let filled = AtomicUsize::new(0);
    let write = || {
        for (page, depth) in [30, 45].into_iter().enumerate() {
            pages[page].store(depth, Release);
            filled.store(page + 1, Relaxed);
        }
    };
    let read = || {
        if let Some(latest) = filled.load(Relaxed).checked_sub(1) {
            assert!(pages[latest].load(Acquire) != BLANK, "the latest page is blank");
        }
    };
    threads![write, read];
}
