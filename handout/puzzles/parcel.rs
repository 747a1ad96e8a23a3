//! Puzzle 6: a courier leaves a parcel, and rings only if somebody is listening.
//!
//! Goal (deadlock): leave A asleep for ever, with the parcel at the door.

use crate::prelude::*;

fn main() {
    let delivered = AtomicBool::new(false);
    let listening = AtomicBool::new(false);
    let customer = thread::current();
    let wait = || {
        while !delivered.load(SeqCst) {
            listening.store(true, SeqCst);
            thread::park();
        }
    };
    let deliver = || {
        delivered.store(true, SeqCst);
        if listening.load(SeqCst) {
            customer.unpark();
        }
    };
    threads![wait, deliver];
}
