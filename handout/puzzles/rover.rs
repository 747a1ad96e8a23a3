//! Puzzle 13: a rover has one core, which always runs the most urgent thread that can run.
//!
//! Goal (panic): have the camera run while the more urgent brakes are due.

use crate::prelude::given::mutex::Mutex;
use crate::prelude::*;
use crate::sys::scheduler;

fn main() {
    let bus = Mutex::new(Vec::new());
    let interrupts = AtomicU32::new(0);
    let brakes_are_due = AtomicBool::new(false);
    // Every thread starts at priority 0. You choose when its interrupt comes, and makes it urgent.
    let interrupt = |priority| {
        interrupts.fetch_add(1, SeqCst);
        scheduler::set_base_priority(priority);
    };
    let weather = || bus.lock().push("it is cold");
    let camera = || {
        interrupt(1);
        assert!(!brakes_are_due.load(SeqCst), "the brakes must wait for the camera");
    };
    let brakes = || {
        interrupt(2);
        brakes_are_due.store(true, SeqCst);
        bus.lock().push("stop");
        brakes_are_due.store(false, SeqCst);
    };
    threads![weather, camera, brakes];
}
