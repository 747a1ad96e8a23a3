//! `counter` against the clock.

use crate::counter::Counter;
use kit::check;
use kit::real::race_against_std;
use std::hint::black_box;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

/// With no contention, adding is not grossly slower than `std`'s `fetch_add`.
///
/// What do you do even when your first attempt would succeed?
#[check]
fn is_quick_when_uncontended() {
    let (counter, baseline) = (Counter::new(0), AtomicU64::new(0));
    let std = &mut || _ = black_box(&baseline).fetch_add(1, SeqCst);
    race_against_std("`add`", &mut || _ = black_box(&counter).add(1), std);
    race_against_std("`add_up_to`", &mut || _ = black_box(&counter).add_up_to(1, u64::MAX), std);
}
