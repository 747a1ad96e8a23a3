//! `condvar` against the clock.

use crate::condvar::Condvar;
use kit::check;
use kit::real::race_against_std;
use std::hint::black_box;

/// With no waiter, a notify is not grossly slower than locking `std`'s `Mutex`.
///
/// What do you do even when there is nobody to wake?
#[check]
fn is_quick_when_uncontended() {
    let (condvar, baseline) = (Condvar::new(), std::sync::Mutex::new(()));
    // `std`'s own notify is a system call on some platforms and nearly free on others.
    let std = &mut || drop(black_box(&baseline).lock());
    race_against_std("`notify_one`", &mut || black_box(&condvar).notify_one(), std);
    race_against_std("`notify_all`", &mut || black_box(&condvar).notify_all(), std);
}
