//! Checks on real threads: the kinds `api` and `stress`, and the timed half of `perf`.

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

/// Tells the watchdog that the check is getting somewhere.
pub fn alive() {
    crate::harness::beat();
}

/// Runs `body` `times` times, which may take as long as it needs while each run returns.
pub fn repeat(times: u64, mut body: impl FnMut(u64)) {
    crate::harness::output::mute();
    for round in 0..times {
        body(round);
        crate::harness::beat();
    }
}
