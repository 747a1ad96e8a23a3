//! `queue` against the clock.

use crate::queue::Queue;
use kit::check;
use kit::real::{begin_long_run, race_against_std, repeat};
use std::collections::VecDeque;
use std::hint::black_box;
use std::sync::Mutex;

/// With no contention, a long queue is not grossly slower than a `VecDeque` in `std`'s `Mutex`.
///
/// Does a call take longer when the queue is longer?
#[check]
fn is_quick_when_uncontended() {
    begin_long_run();
    let (queue, baseline) = (Queue::new(), Mutex::new(VecDeque::from([0_u64])));
    repeat(20_000, |number| queue.push(number));
    let ours = &mut || {
        queue.push(black_box(1));
        black_box(queue.pop());
    };
    race_against_std("at a length of 20000, a `push` with a `pop`", ours, &mut || {
        _ = baseline.lock().map(|mut values| values.push_back(black_box(1)));
        _ = black_box(baseline.lock().map(|mut values| values.pop_front()).ok());
    });
}
