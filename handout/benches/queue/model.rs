//! Measures `queue` on the simulated machine.
#![allow(dead_code, unused_imports)]

#[macro_use(test, dbg, print, println, eprint, eprintln)]
extern crate kit;

use kit::model::sys;

#[path = "../../src/queue.rs"]
mod queue;
#[path = "../common/simulated_pairs.rs"]
mod workload;

const SOURCE: kit::harness::Source =
    kit::harness::Source { part: "queue", text: include_str!("../../src/queue.rs") };

#[kit::check]
fn measure() {
    use queue::Queue;
    workload::draw(Queue::new, |queue, value| queue.push(value), |queue| queue.pop());
}
