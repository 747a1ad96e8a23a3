//! Measures `spinlock` on the simulated machine.
#![allow(dead_code, unused_imports)]

#[macro_use(test, dbg, print, println, eprint, eprintln)]
extern crate kit;

use kit::model::sys;

#[path = "../../src/spinlock.rs"]
mod spinlock;
#[path = "../common/locks.rs"]
mod workload;

const SOURCE: kit::harness::Source =
    kit::harness::Source { part: "spinlock", text: include_str!("../../src/spinlock.rs") };

#[kit::check]
fn measure() {
    workload::draw(
        || spinlock::SpinLock::new(0),
        |lock, section| {
            let mut guard = lock.lock();
            *guard += 1;
            section();
        },
    );
}
