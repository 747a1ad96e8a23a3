//! Many real threads at once. A stress check fails for a broken invariant or for no progress at
//! all, never for a low count.

use crate::harness::{beat, conclude, note, output};
use std::sync::Barrier;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};
use synclab_verdict::Outcome;

const DURATION: Duration = Duration::from_millis(120);

/// Runs `body(index)` once on each of `threads` threads, which start together.
pub fn crowd(threads: usize, body: &(dyn Fn(usize) + Sync)) {
    output::mute();
    let start = &Barrier::new(threads);
    thread::scope(|scope| {
        let spawn = |index| {
            beat();
            let run = move || {
                start.wait();
                body(index);
                beat();
            };
            let spawned = thread::Builder::new().spawn_scoped(scope, run);
            spawned.unwrap_or_else(|why| conclude(Outcome::Error(format!("no thread: {why}"))))
        };
        // Joining by hand also waits for the threads' locals to drop.
        for thread in (0..threads).map(spawn).collect::<Vec<_>>() {
            crate::ensure!(thread.join().is_ok(), "a thread unwound.");
        }
    });
}

/// Has each of `threads` threads call `body(index, round)` again and again for a short time, and
/// returns the number of calls.
pub fn hammer(threads: usize, body: &(dyn Fn(usize, u64) + Sync)) -> u64 {
    // One thread first, so that a 16-bit counter wraps on every machine and not just on fast ones.
    output::mute();
    let first = super::repeat(70_000, |round| body(round as usize % threads, round));
    let calls = AtomicU64::new(0);
    crowd(threads, &|index| {
        let (start, mut round) = (Instant::now(), first);
        while round == first || start.elapsed() < DURATION {
            body(index, round);
            round += 1;
            beat();
        }
        calls.fetch_add(round - first, Relaxed);
    });
    let calls = calls.into_inner();
    note(format!("{calls} rounds on {threads} threads."));
    first + calls
}
