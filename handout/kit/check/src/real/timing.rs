//! The only use of the clock: catching gross slowness, with one thread, as a ratio to `std`.

use crate::harness::{beat, note, plot};
use std::sync::atomic::AtomicU32;
use std::time::{Duration, Instant};
use synclab_verdict::{Curve, Point};

/// How many times slower than `std` a part may be.
const LIMIT: f64 = 150.0;
/// A part that is this many times over the limit is spared long runs. No noise makes a right one so.
const HOPELESS: f64 = 4.0;
/// A right design may call the kernel where `std` does not, so this many wakes are not counted.
const FREE_WAKES: f64 = 4.0;
/// The best round counts. A part over the limit gets more rounds, in case the machine was busy.
const ROUNDS: std::ops::Range<u32> = 10..300;
/// Short enough to fit between two interruptions.
const ROUND: Duration = Duration::from_micros(200);

/// Fails if `part` is grossly slower than `std`, which does the same job.
pub fn race_against_std(what: &str, part: &mut dyn FnMut(), std: &mut dyn FnMut()) {
    crate::harness::output::mute();
    // Warms up for long enough that a 16-bit counter wraps, unless that would take minutes.
    super::repeat(1000, |_| part());
    let (ours, theirs, limit) = best_times(part, std);
    if ours / theirs <= HOPELESS * limit {
        super::repeat(70_000, |_| part());
    }
    let (ours, theirs, limit) = best_times(part, std);
    let ratio = ours / theirs;
    let points = vec![Point { x: 1.0, y: ratio, limit }];
    plot(Curve {
        x_label: "threads".into(),
        y_label: "time as a multiple of std's".into(),
        points,
    });
    let summary = format!(
        "{what} takes {ours:.0} ns, {ratio:.1} times as long as std; \
         the limit is {limit:.0} times as long."
    );
    if ratio > limit {
        crate::fail!(Cost, "{summary}");
    }
    note(summary);
}

/// Fails if `part` would lose [`race_against_std`] by so much that a long run would take minutes.
#[deprecated = "it goes by the clock: use `model::must_not_crawl` and `real::begin_long_run`"]
pub fn refuse_a_crawl(what: &str, part: &mut dyn FnMut(), std: &mut dyn FnMut()) {
    // A long run leaves out the part's pauses, so they do not count here.
    let mut times = Default::default();
    crate::harness::output::mute();
    super::repeat(1, |_| times = best_times(part, std));
    let (ours, theirs, limit) = times;
    let ratio = ours / theirs;
    if ratio > HOPELESS * limit {
        crate::fail!(
            Cost,
            "{what} takes {ratio:.0} times as long as std, which is too slow for this long check."
        );
    }
}

/// The nanoseconds for `part` and for `std`, and the limit on their ratio.
fn best_times(part: &mut dyn FnMut(), std: &mut dyn FnMut()) -> (f64, f64, f64) {
    let word = AtomicU32::new(0);
    let [mut ours, mut theirs, mut wake, mut limit] = [f64::MAX; 4];
    for round in 1..=ROUNDS.end {
        ours = ours.min(nanoseconds(part));
        theirs = theirs.min(nanoseconds(std));
        wake = wake.min(nanoseconds(&mut || synclab_sys::futex::wake_one(&word)));
        limit = LIMIT + FREE_WAKES * wake / theirs;
        if round >= ROUNDS.start && (ours / theirs <= limit || ours > 1e6) {
            break;
        }
    }
    (ours, theirs, limit)
}

fn nanoseconds(operation: &mut dyn FnMut()) -> f64 {
    let (start, mut calls) = (Instant::now(), 0u32);
    loop {
        // Doubling the batch makes the clock's own cost vanish.
        let batch = calls.max(1);
        (0..batch).for_each(|_| operation());
        calls += batch;
        beat();
        let elapsed = start.elapsed();
        if elapsed >= ROUND {
            return elapsed.as_secs_f64() * 1e9 / f64::from(calls);
        }
    }
}
