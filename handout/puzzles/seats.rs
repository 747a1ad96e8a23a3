//! Puzzle 1: two guests book a seat each.
//!
//! Goal (panic): make a booking vanish.

use crate::prelude::*;

fn main() {
    // One bit for each seat.
    let booked = AtomicU8::new(0);
    let book = |seat: u8| {
        let others = booked.load(SeqCst);
        booked.store(others | (1 << seat), SeqCst);
    };
    threads![|| book(0), || book(1)];
    assert!(booked.load(SeqCst) == 0b11, "a booking has vanished");
}
