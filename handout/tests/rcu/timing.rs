//! `rcu` against the clock.

use crate::rcu::Rcu;
use kit::check;
use kit::real::race_against_std;
use std::hint::black_box;

/// With no writer, a read is not grossly slower than one of `std`'s `RwLock`.
///
/// What does a reader do even when nothing has changed?
#[check]
fn is_quick_when_uncontended() {
    let (rcu, baseline) = (Rcu::new(0_u64), std::sync::RwLock::new(0_u64));
    let mut reader = rcu.reader();
    race_against_std(
        "`read` and dropping its guard",
        &mut || _ = black_box(*reader.read()),
        &mut || {
            drop(black_box(&baseline).read());
        },
    );
}
