//! Checks on real threads: the kinds `api` and `stress`, and the timed half of `perf`.

pub mod cores;
mod gate;
#[allow(clippy::duplicate_mod)]
#[path = "../given.rs"]
pub mod given;
mod stress;
mod timing;
mod value;

pub use stress::{Shared, crowd, hammer};
pub use synclab_sys as sys;
pub use timing::race_against_std;
pub use value::{Value, all_dropped, frees_everything, growth};

use gate::{Bell, Gate};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

/// Tells the watchdog that the check is getting somewhere.
pub fn alive() {
    crate::harness::beat();
}

/// Runs `body` up to `times` times, and returns how often it did. A check that has been repeating
/// for seconds stops early: a low count is never a failure.
pub fn repeat(times: u64, mut body: impl FnMut(u64)) -> u64 {
    repeat_erased(times, &mut body)
}

fn repeat_erased(times: u64, body: &mut dyn FnMut(u64)) -> u64 {
    crate::harness::output::mute();
    for round in 0..times {
        if round % 16 == 1 && out_of_time() {
            return round;
        }
        body(round);
        alive();
    }
    times
}

fn out_of_time() -> bool {
    static DEADLINE: LazyLock<Instant> = LazyLock::new(|| Instant::now() + Duration::from_secs(3));
    Instant::now() > *DEADLINE
}
