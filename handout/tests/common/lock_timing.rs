// The timed check that all locks share. Each lock's `timing.rs` includes this.

use super::subject::{Lock, OPS, hold, is_try};
use kit::check;
use kit::real::race_against_std;
use std::hint::black_box;

/// With no contention, the lock is not grossly slower than `std`'s.
///
/// What do you do even when nobody else wants the lock?
#[check]
fn is_quick_when_uncontended() {
    let (lock, baseline) = (Lock::new(0_u64), std::sync::Mutex::new(0_u64));
    for op in OPS.iter().filter(|op| !is_try(op)) {
        race_against_std(
            &format!("`{op}` and its release"),
            &mut || _ = hold(black_box(&lock), op, &mut |held| _ = black_box(held.get())),
            &mut || drop(black_box(&baseline).lock()),
        );
    }
}
