//! Puzzle 5: two trains share a bridge, by Peterson's algorithm.
//!
//! Goal (data race): get both onto the bridge.

use crate::prelude::*;

fn main() {
    let wants = [AtomicBool::new(false), AtomicBool::new(false)];
    // The train that goes first if both want to cross.
    let turn = AtomicUsize::new(0);
    let crossings = UnsafeCell::new(0);
    let cross = |me: usize, other: usize| {
        wants[me].store(true, Release);
        turn.store(other, Release);
        while wants[other].load(Acquire) && turn.load(Acquire) == other {
            spin_loop();
        }
        // SAFETY: the other train does not want to cross, or else it is waiting for its turn.
        crossings.with_mut(|count| unsafe { *count += 1 });
        wants[me].store(false, Release);
    };
    threads![|| cross(0, 1), || cross(1, 0)];
}
