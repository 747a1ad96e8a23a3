//! Puzzle 10: a device is unplugged, and its buffer is freed once nobody uses it.
//!
//! Goal (use after free): have A read the buffer after that.

use crate::prelude::*;

fn main() {
    let buffer = Box::into_raw(Box::new(UnsafeCell::new(7)));
    let plugged_in = AtomicBool::new(true);
    let users = AtomicU32::new(0);
    let read = || {
        if plugged_in.load(SeqCst) {
            users.fetch_add(1, SeqCst);
            // SAFETY: the device is plugged in, and `unplug` waits for its users.
            println!("{}", unsafe { (*buffer).with(|data| *data) });
            users.fetch_sub(1, SeqCst);
        }
    };
    let unplug = || {
        plugged_in.store(false, SeqCst);
        while users.load(SeqCst) > 0 {
            spin_loop();
        }
        // SAFETY: the buffer came from a `Box`. It has no users, and gets no new ones.
        drop(unsafe { Box::from_raw(buffer) });
    };
    threads![read, unplug];
}
