//! Puzzle 3: whoever first needs an answer works it out, once.
//!
//! Goal (data race): have a thread read the answer with nothing to order that after the write.

use crate::prelude::*;

const EMPTY: u8 = 0;
const FILLING: u8 = 1;
const FULL: u8 = 2;

fn main() {
    let state = AtomicU8::new(EMPTY);
    let answer = UnsafeCell::new(0);
    let ask = || {
        let before = state.compare_exchange(EMPTY, FILLING, Acquire, Acquire);
        if before.is_ok() {
            // SAFETY: only one thread gets here, and nobody reads before `FULL`.
            answer.with_mut(|answer| unsafe { *answer = 42 });
            state.store(FULL, Release);
        } else if before == Err(FILLING) {
            while state.load(Relaxed) != FULL {
                spin_loop();
            }
        }
        // SAFETY: the state is `FULL`, so the only write is over.
        println!("{}", answer.with(|answer| unsafe { *answer }));
    };
    threads![ask, ask];
}
