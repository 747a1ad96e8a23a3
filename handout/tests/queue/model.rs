//! Builds `queue` on the simulated machine, with its checks.
#![allow(dead_code, unused_imports)]

#[macro_use(test, dbg, print, println, eprint, eprintln)]
extern crate kit;

kit::part!(queue on model);
kit::checks!(queue: loom, perf = "cost.rs", crawl, scenario, shuttle, two_queues);
