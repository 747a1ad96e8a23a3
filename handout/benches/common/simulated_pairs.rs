//! Michael and Scott's experiment on simulated cores.
//!
//! Each thread enqueues, does other work, dequeues and does other work again. The *net* time leaves
//! out what one core needs for its share of that work.

#[path = "window.rs"]
mod window;

use kit::model::{call, preempt, scope, work};
use kit::{ensure, harness};
use window::Window;

const MOST_CORES: usize = 12;
/// A million would take minutes a curve.
const PAIRS: usize = 6000;
const OTHER_WORK: u64 = 600;
/// Far shorter than a real time slice, so that a short run has many.
const SLICE: u64 = 20_000;

type Push<Q> = fn(&Q, u64);
type Pop<Q> = fn(&Q) -> Option<u64>;

/// Draws a queue.
pub fn draw<Q>(new: fn() -> Q, push: Push<Q>, pop: Pop<Q>) {
    let common = format!("Other work {OTHER_WORK} cycles. Scaled from {PAIRS} pairs.");
    for (panel, sharers, method) in [
        ("simulated dedicated", 1, format!("One thread a core. {common}")),
        ("simulated multiprogrammed", 2, format!("Two a core, {SLICE}-cycle slices. {common}")),
    ] {
        let point = |cores| (cores * sharers, net_cycles(cores, sharers, new, push, pop));
        harness::draw(panel, &method, (1..=MOST_CORES).map(point).collect());
    }
}

/// The net cycles for one pair, and so the millions of cycles for a million.
fn net_cycles<Q>(cores: usize, sharers: usize, new: fn() -> Q, push: Push<Q>, pop: Pop<Q>) -> f64 {
    let cost = Window::measure(PAIRS / 10, PAIRS, &|window| {
        let queue = &*Box::new(new());
        let run = |thread: usize| {
            // A core's threads take turns, and no two cores switch at the same time.
            work(thread as u64 * SLICE / cores as u64);
            preempt(SLICE, (sharers as u64 - 1) * SLICE);
            while window.wants_more() {
                call("push", || push(queue, 0));
                work(window.about(OTHER_WORK, thread));
                ensure!(call("pop", || pop(queue)).is_some(), "`pop` gave `None` after a `push`.");
                work(window.about(OTHER_WORK, thread));
                window.count();
            }
        };
        scope(|scope| (0..cores * sharers).for_each(|thread| _ = scope.spawn(move || run(thread))));
    });
    cost.cycles - 2.0 * OTHER_WORK as f64 / cores as f64
}
