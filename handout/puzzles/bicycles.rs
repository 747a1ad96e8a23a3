//! Puzzle 7: a semaphore lends out one bicycle, which B has at first.
//!
//! Goal (panic): have A take a bicycle that is not there. There are two ways.

use crate::prelude::given::condvar::Condvar;
use crate::prelude::given::mutex::Mutex;
use crate::prelude::*;
use std::mem;

fn main() {
    let in_the_rack = Mutex::new(0);
    let returned = Condvar::new();
    let take = || {
        let mut count = in_the_rack.lock();
        if *count == 0 {
            count = returned.wait(count);
        }
        *count -= 1;
        *count
    };
    let give_back = || {
        let mut count = in_the_rack.lock();
        *count += 1;
        returned.notify_one();
    };
    let try_take = || mem::replace(&mut *in_the_rack.lock(), 0) > 0;
    threads![|| assert!(take() >= 0, "the rack was empty"), || {
        give_back();
        if try_take() {
            give_back();
        }
    }];
}
