//! Measures `mcs` on the simulated machine.
#![allow(dead_code, unused_imports)]

#[macro_use(test, dbg, print, println, eprint, eprintln)]
extern crate kit;

use kit::model::sys;

#[path = "../../src/mcs.rs"]
mod mcs;
#[path = "../common/locks.rs"]
mod workload;

const SOURCE: kit::harness::Source =
    kit::harness::Source { part: "mcs", text: include_str!("../../src/mcs.rs") };

#[kit::check]
fn measure() {
    workload::draw(
        || mcs::McsLock::new(0),
        |lock, section| {
            lock.with_lock(|value| {
                *value += 1;
                section();
            });
        },
    );
}
