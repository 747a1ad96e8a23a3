//! Puzzle 8: two threads stack plates, with no lock.
//!
//! Goal (blocked): stop one thread for good. Then run the other to the end of its call, in vain.

use crate::prelude::*;

const TABLE: usize = 8;
const UNKNOWN: usize = 9;

fn main() {
    let top = AtomicUsize::new(TABLE);
    // What each plate rests on.
    let below = [AtomicUsize::new(UNKNOWN), AtomicUsize::new(UNKNOWN)];
    let push = |plate: usize| {
        let old_top = top.swap(plate, SeqCst);
        below[plate].store(old_top, SeqCst);
    };
    let push_and_count = || {
        push(0);
        let (mut plate, mut height) = (top.load(SeqCst), 0);
        while plate != TABLE {
            match below[plate].load(SeqCst) {
                UNKNOWN => spin_loop(),
                next => (plate, height) = (next, height + 1),
            }
        }
        println!("height = {height}");
    };
    threads![push_and_count, || push(1)];
}
