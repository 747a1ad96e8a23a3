//! Puzzle 9: a sequence lock guards a clock, which goes from 9:59 to 10:00.
//!
//! Goal (panic): have the reader see some other time.

use crate::prelude::*;

fn main() {
    let hours = AtomicU8::new(9);
    let minutes = AtomicU8::new(59);
    // The writer never waits. It counts here, and a reader that it has disturbed tries again.
    let version = AtomicU32::new(0);
    let tick = || {
        version.fetch_add(1, SeqCst);
        hours.store(10, SeqCst);
        minutes.store(0, SeqCst);
        version.fetch_add(1, SeqCst);
    };
    let read = || loop {
        let before = version.load(SeqCst);
        let time = (hours.load(SeqCst), minutes.load(SeqCst));
        if version.load(SeqCst) == before {
            return time;
        }
    };
    threads![tick, || assert!(matches!(read(), (9, 59) | (10, 0)), "the clock never showed that")];
}
