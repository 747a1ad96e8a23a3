// The stress check that all locks share. Each lock's `stress.rs` includes this.

use super::subject::{LOCK, Lock, OPS, hold};
use kit::real::{AssumeSync, Value, all_dropped, crowd, hammer};
use kit::{check, ensure_safe};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

/// On real threads, even more of them than cores, no update is lost and the work goes on.
///
/// Does anything in your design assume that threads are few, or that a holder is running?
#[check(two_threads(2), twelve_threads(12))]
fn no_update_is_lost(threads: usize) {
    // SAFETY: a lock promises to be `Sync` for a `Value`.
    let lock = unsafe { AssumeSync::new(Lock::new(Value::new(0))) };
    let writes = AtomicU64::new(0);
    hammer(threads, &|thread, round| {
        let op = if round % 3 == 0 { LOCK } else { OPS[(thread + round as usize) % OPS.len()] };
        hold(&lock, op, &mut |mut held| {
            let seen = held.get().get();
            // Lets the others pile up behind the holder, however few cores there are.
            if round % 256 == 0 {
                std::thread::yield_now();
            }
            ensure_safe!(held.get().get() == seen, "the value changed under a holder.");
            if let Some(value) = held.get_mut() {
                value.bump();
                writes.fetch_add(1, Relaxed);
            }
        });
    });
    let (value, writes) = (lock.into_inner().into_inner().get(), writes.into_inner());
    ensure_safe!(
        value == writes,
        "holders added 1 to the value {writes} times, and it is {value}."
    );
    all_dropped();
}
