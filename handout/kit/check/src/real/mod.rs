//! Checks on real threads: the kinds `api` and `stress`, and the timed half of `perf`.

pub mod cores;
#[allow(clippy::duplicate_mod)]
#[path = "../given.rs"]
pub mod given;
pub mod hurried;
pub mod payload;
mod raw_locks;
mod sharing;
mod stress;
mod timing;
mod value;

pub use hurried::{begin_long_run, repeat};
pub use sharing::AssumeSync;
#[expect(deprecated)]
pub use sharing::Shared;
pub use stress::{crowd, hammer};
pub use synclab_sys as sys;
pub use timing::race_against_std;
#[expect(deprecated)]
pub use timing::refuse_a_crawl;
pub use value::{Value, all_dropped, during_drop, frees_everything, growth, panic_in_drop};

use raw_locks::{RawCondvar, RawLock};

/// Tells the watchdog that the check is getting somewhere.
pub fn alive() {
    crate::harness::beat();
}
