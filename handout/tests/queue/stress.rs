//! `queue` on many real threads.

use super::api::{BATCH, must_stay_bounded};
use crate::queue::Queue;
use kit::harness::about_safety;
use kit::real::{AssumeSync, Value, all_dropped, begin_long_run, crowd, growth, hammer, repeat};
use kit::{check, ensure_safe, fail};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// On real threads, every value comes out once, and each thread's values in order.
///
/// Does anything in your design assume that threads are few?
#[check(two_threads(2), twelve_threads(12))]
fn values_come_out_once_and_in_order(threads: usize) {
    begin_long_run();
    // SAFETY: a `Queue` promises to be `Sync` for a `Value`.
    let queue = unsafe { AssumeSync::new(Queue::new()) };
    // For each popper and pusher, the next round that may appear.
    let next: Vec<_> = (0..threads * threads).map(|_| AtomicU64::new(0)).collect();
    hammer(threads, &|thread, round| {
        queue.push(Value::new(round << 8 | thread as u64));
        let Some(value) = queue.pop() else {
            about_safety(|| {
                fail!(Promise, call = "pop", "`pop` gave `None`, though each thread pushes first.")
            })
        };
        let (pusher, round) = (value.get() as usize % 256, value.get() >> 8);
        let earliest = next[thread * threads + pusher].swap(round + 1, Relaxed);
        ensure_safe!(round >= earliest, "one thread's values came out in the wrong order.");
    });
    ensure_safe!(queue.pop().is_none(), "a value is left after as many pops as pushes.");
    all_dropped();
}

/// Memory stays bounded when one thread pushes, another pops, and a third has gone idle.
///
/// Can a node that one thread frees be used by another? Does an idle thread hold anything up?
#[check]
fn memory_stays_bounded_across_threads() {
    begin_long_run();
    let turn = std::sync::Barrier::new(2);
    let most = growth(|measure| {
        // SAFETY: a `Queue` promises to be `Sync` for numbers.
        let queue = unsafe { AssumeSync::new(Queue::new()) };
        queue.push(0);
        queue.pop();
        // The threads take turns, so the system never stops one in the middle of another's call.
        crowd(2, &|thread| {
            for _ in 0..100 {
                if thread == 0 {
                    repeat(BATCH, |number| queue.push(number));
                }
                turn.wait();
                if thread == 1 {
                    repeat(BATCH, |_| _ = queue.pop());
                    measure();
                }
                turn.wait();
            }
        });
    });
    must_stay_bounded(most);
}

/// Dropping a long queue drops every value.
///
/// Does dropping one node drop the next?
#[check]
fn a_long_queue_can_be_dropped() {
    begin_long_run();
    let queue = Queue::new();
    repeat(200_000, |number| queue.push(Value::new(number)));
    drop(queue);
    if let live @ 1.. = Value::live() {
        fail!(Leak, "values were never dropped: {live} of them.");
    }
}
