//! Measures `mutex` on the simulated machine.
#![allow(dead_code, unused_imports)]

#[macro_use(test, dbg, print, println, eprint, eprintln)]
extern crate kit;

use kit::model::{given::spinlock, sys};

#[path = "../../src/mutex.rs"]
mod mutex;
#[path = "../common/reads.rs"]
mod workload;

const SOURCE: kit::harness::Source =
    kit::harness::Source { part: "mutex", text: include_str!("../../src/mutex.rs") };

#[kit::check]
fn measure() {
    workload::draw(|| mutex::Mutex::new(0), |mutex, run| run(&mut |look| look(&mutex.lock())));
}
