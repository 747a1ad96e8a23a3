//! `queue` on simulated cores.

use crate::queue::Queue;
use kit::model::{Memory, Shuttle, call, forget_trace, judge_cost, live_bytes, threads};
use kit::{Cause, check};
use std::cell::Cell;

const MEBIBYTE: f64 = (1 << 20) as f64;
/// The constant factor: generous, because the simulated machine's words are larger than real ones.
const BYTES_A_VALUE: f64 = 1024.0;

/// While no thread is stopped, live memory stays within a constant factor of the greatest length
/// reached, plus 1 MiB.
///
/// What becomes of a node once it has been popped, and when?
#[check]
fn memory_follows_the_length() {
    const THREADS: usize = 4;
    const LIMIT: f64 = MEBIBYTE + BYTES_A_VALUE * THREADS as f64;
    let measured = [400, 4000, 48_000].map(|pairs| {
        let tally = Cell::new(kit::model::Tally::default());
        Shuttle::cores(Memory::Counted).check(|| {
            let queue = Queue::new();
            threads(THREADS, |_| {
                for value in (0..pairs / THREADS).take_while(|_| tally.get().count <= LIMIT) {
                    call("push", || queue.push(value));
                    call("pop", || queue.pop());
                    forget_trace();
                    tally.update(
                        |most| if live_bytes().count > most.count { live_bytes() } else { most },
                    );
                }
            });
        });
        (pairs, tally.get(), LIMIT)
    });
    judge_cost(Cause::Growth, "Live bytes at a length of at most 4", "pushes and pops", &measured);
}
