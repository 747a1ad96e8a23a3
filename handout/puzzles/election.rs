//! Puzzle 2: two threads choose a leader.
//!
//! Goal (panic): make them disagree.

use crate::prelude::*;

const NOBODY: u8 = 0;

/// Makes `me` the leader unless there is one, and returns the leader.
fn stand(leader: &AtomicU8, me: u8) -> u8 {
    match leader.compare_exchange_weak(NOBODY, me, SeqCst, SeqCst) {
        Ok(_) => me,
        Err(other) => other,
    }
}

fn main() {
    let leader = AtomicU8::new(NOBODY);
    let (mut a, mut b) = (NOBODY, NOBODY);
    threads![|| a = stand(&leader, 1), || b = stand(&leader, 2)];
    assert!(a == b, "A follows {a}, and B follows {b}");
}
