//! `counter` on many real threads.

use crate::counter::Counter;
use kit::real::{AssumeSync, hammer};
use kit::{check, ensure_safe};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// On real threads, even more of them than cores, every addition counts and no limit is passed.
///
/// Does anything in your design assume that threads are few?
#[check(two_threads(2), twelve_threads(12))]
fn every_addition_counts(threads: usize) {
    // SAFETY: a `Counter` promises to be `Sync`.
    let counter = unsafe { AssumeSync::new(Counter::new(0)) };
    let added = AtomicU64::new(0);
    hammer(threads, &|_, _| {
        let limit = counter.add(1) + 4;
        added.fetch_add(1, Relaxed);
        if let Some(before) = counter.add_up_to(2, limit) {
            ensure_safe!(
                before + 2 <= limit,
                call = "add_up_to",
                "`add_up_to(2, {limit})` added to a count of {before}."
            );
            added.fetch_add(2, Relaxed);
        }
    });
    let (count, added) = (counter.get(), added.into_inner());
    ensure_safe!(count == added, "threads added {added} in all, and the count is {count}.");
}
