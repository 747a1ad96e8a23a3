//! Measures `rcu` on the simulated machine.
#![allow(dead_code, unused_imports)]

#[macro_use(test, dbg, print, println, eprint, eprintln)]
extern crate kit;

use kit::model::{
    given::{condvar, mutex, spinlock},
    sys,
};

#[path = "../../src/rcu.rs"]
mod rcu;
#[path = "../common/reads.rs"]
mod workload;

const SOURCE: kit::harness::Source =
    kit::harness::Source { part: "rcu", text: include_str!("../../src/rcu.rs") };

#[kit::check]
fn measure() {
    workload::draw(
        || rcu::Rcu::new(0),
        |rcu, run| {
            let mut reader = rcu.reader();
            run(&mut |look| look(&reader.read()));
        },
    );
}
