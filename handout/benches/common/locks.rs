//! Many simulated cores that all want one lock.

#[path = "window.rs"]
mod window;

use kit::model::{call, threads, work};
use kit::{ensure, harness};
use std::cell::Cell;
use window::{Cost, Window};

const CORES: [usize; 6] = [2, 4, 8, 16, 32, 64];
const ACQUISITIONS: usize = 600;
/// Cycles inside the lock, and about as many between two turns.
const WORK: u64 = 100;

/// Draws a lock. `hold` takes it, writes its value, calls its argument and releases it.
pub fn draw<L>(new: fn() -> L, hold: fn(&L, &dyn Fn())) {
    let costs = CORES.map(|cores| (cores, contend(cores, new, hold)));
    let points = |figure: fn(Cost) -> f64| costs.map(|(cores, cost)| (cores, figure(cost))).into();
    let method = format!("Each core works {WORK} cycles in the lock, and as many outside.");
    harness::draw("transfers", &method, points(|cost| cost.transfers));
    harness::draw("time", &method, points(|cost| cost.cycles));
}

fn contend<L>(cores: usize, new: fn() -> L, hold: fn(&L, &dyn Fn())) -> Cost {
    Window::measure(2 * cores, ACQUISITIONS, &|window| {
        let (lock, occupied) = (Box::new(new()), Cell::new(false));
        let section = || {
            ensure!(!occupied.replace(true), "two threads hold the lock at once.");
            work(WORK);
            window.count();
            occupied.set(false);
        };
        threads(cores, |core| {
            while window.wants_more() {
                work(window.about(WORK, core));
                call("lock", || hold(&lock, &section));
            }
        });
    })
}
