//! Michael and Scott's experiment on real threads, as far as this machine has cores.
//!
//! Each thread enqueues, does other work, dequeues and does other work again. The *net* time leaves
//! out what the same threads need for that work alone.

use kit::real::cores::{self, CoreId};
use kit::real::{AssumeSync, alive, crowd};
use kit::{ensure, harness};
use std::hint::black_box;
use std::time::Instant;

const MOST_CORES: usize = 12;
const PAIRS: usize = 1_000_000;
/// Steps of arithmetic, which take about a nanosecond each.
const OTHER_WORK: u32 = 50;

/// Draws a queue once. `synclab bench` repeats this, and takes the medians.
pub fn draw<Q>(
    new: fn() -> Q,
    push: impl Fn(&Q, u64) + Sync,
    pop: impl Fn(&Q) -> Option<u64> + Sync,
) {
    harness::stop_watching_memory();
    let cores = cores::all();
    // Threads that cannot be pinned share cores only if they outnumber them all.
    let can_pin = std::thread::scope(|s| s.spawn(|| cores::pin(cores[0])).join().unwrap_or(false));
    let sizes = || 1..=cores.len().min(MOST_CORES);
    let crowded = if can_pin { sizes() } else { cores.len()..=cores.len() };

    let net_milliseconds = |cores: &[CoreId], threads: usize| {
        // SAFETY: every queue that is measured promises to be `Sync` for numbers.
        let queue = &*Box::new(unsafe { AssumeSync::new(new()) });
        let gross = milliseconds(cores, threads, || {
            push(queue, 0);
            other_work();
            ensure!(pop(queue).is_some(), "`pop` gave `None` after a `push`.");
            other_work();
        });
        (gross - milliseconds(cores, threads, || (0..2).for_each(|_| other_work()))).max(0.0)
    };
    for (panel, sharers, sizes, method) in [
        ("real dedicated", 1, sizes(), "One thread a core"),
        ("real multiprogrammed", 2, crowded, "Two threads a core"),
    ] {
        let point = |n: usize| (n * sharers, net_milliseconds(&cores[..n], n * sharers));
        let method = format!("{method}, of {} here.", cores.len());
        harness::draw(panel, &method, sizes.map(point).collect());
    }
}

/// How long `threads` threads on `cores` take to make all the pairs.
fn milliseconds(cores: &[CoreId], threads: usize, pair: impl Fn() + Sync) -> f64 {
    let start = Instant::now();
    crowd(threads, &|thread| {
        cores::pin(cores[thread % cores.len()]);
        for _ in (thread..PAIRS).step_by(threads) {
            pair();
            alive();
        }
    });
    start.elapsed().as_secs_f64() * 1e3
}

/// Never inlined, so that it is the same instructions with a queue and without.
#[inline(never)]
fn other_work() {
    black_box((0..OTHER_WORK).fold(black_box(1_u64), |state, _| state.wrapping_mul(state) | 3));
}
