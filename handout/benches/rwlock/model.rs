//! Measures `rwlock` on the simulated machine.
#![allow(dead_code, unused_imports)]

#[macro_use(test, dbg, print, println, eprint, eprintln)]
extern crate kit;

use kit::model::{
    given::{condvar, mutex, spinlock},
    sys,
};

#[path = "../../src/rwlock.rs"]
mod rwlock;
#[path = "../common/reads.rs"]
mod workload;

const SOURCE: kit::harness::Source =
    kit::harness::Source { part: "rwlock", text: include_str!("../../src/rwlock.rs") };

#[kit::check]
fn measure() {
    workload::draw(|| rwlock::RwLock::new(0), |lock, run| run(&mut |look| look(&lock.read())));
}
