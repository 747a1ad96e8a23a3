//! The program that `synclab questions` asks about. It is never graded.

use crate::condvar::Condvar;
use crate::prelude::*;

fn main() {
    let ready = given::mutex::Mutex::new(false);
    let changed = Condvar::new();
    let wait = || {
        let mut is_ready = ready.lock();
        while !*is_ready {
            is_ready = changed.wait(is_ready);
        }
    };
    let (a, c) = (wait, wait);
    let b = || {
        *ready.lock() = true;
        changed.notify_all();
    };
    threads![a, b, c];
}
