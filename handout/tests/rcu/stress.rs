//! `rcu` on many real threads.

use crate::rcu::Rcu;
use kit::real::{AssumeSync, Value, all_dropped, hammer, repeat};
use kit::{check, ensure_safe};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// On real threads, readers see whole, live versions while writers lose no update.
///
/// Does anything in your design assume that threads are few, or that a reader is running?
#[check(two_threads(2), twelve_threads(12))]
fn versions_stay_whole(threads: usize) {
    // SAFETY: an `Rcu` promises to be `Sync` for a `Value`.
    let rcu = unsafe { AssumeSync::new(Rcu::new(Value::new(0))) };
    let updates = AtomicU64::new(0);
    hammer(threads, &|thread, _| {
        if thread % 6 == 0 {
            rcu.update(|old| Value::new(old.get() + 1));
            updates.fetch_add(1, Relaxed);
            return;
        }
        let mut reader = rcu.reader();
        for round in 0..64 {
            let guard = reader.read();
            let version = guard.get();
            // Lets a writer run mid-guard, however few cores there are.
            if round == 0 {
                std::thread::yield_now();
            }
            ensure_safe!(guard.get() == version, "the version changed under a guard.");
        }
    });
    let (version, updates) = (rcu.reader().read().get(), updates.into_inner());
    ensure_safe!(version == updates, "after {updates} updates, a reader saw version {version}.");
    drop(rcu);
    all_dropped();
}

/// A writer waits for a guard whose `Reader` is one of hundreds, however long it is held.
///
/// Does the writer look at every reader, and does it ever give up?
#[check]
fn a_writer_waits_for_the_last_of_hundreds() {
    // SAFETY: an `Rcu` promises to be `Sync` for a `Value`.
    let rcu = unsafe { AssumeSync::new(Rcu::new(Value::new(0))) };
    let mut readers: Vec<_> = (0..300).map(|_| rcu.reader()).collect();
    let begun = std::sync::Barrier::new(2);
    for index in [0, readers.len() - 1] {
        // Enough for a 16-bit counter to wrap.
        repeat(70_000, |_| drop(readers[index].read()));
        let guard = readers[index].read();
        std::thread::scope(|scope| {
            let writer = scope.spawn(|| {
                begun.wait();
                rcu.update(|old| Value::new(old.get() + 1));
            });
            begun.wait();
            std::thread::sleep(std::time::Duration::from_millis(100));
            ensure_safe!(
                !writer.is_finished(),
                call = "update",
                "`update` returned while an earlier guard was alive."
            );
            drop(guard);
        });
    }
}
