//! Checks on a simulated machine: the kinds `loom` and `shuttle`, and the counted half of `perf`.
//!
//! Its modules are floors, and each uses only those below it:
//!
//! | Floor | Job |
//! |---|---|
//! | `stalls` | Makes up schedules that stop calls partway |
//! | `scenario`, `cost`, `crawl`, `leaks`, `value`, [`given`] | What checks are written with |
//! | `search` | Decides which thread steps next, and runs the threads on loom or shuttle |
//! | [`sys`] | What the part calls |
//!
//! Below those lie the crates `synclab-explain` and `synclab-machine`.

mod cost;
mod crawl;
#[allow(clippy::duplicate_mod)]
#[path = "../given.rs"]
pub mod given;
mod leaks;
pub mod playground;
mod raw_locks;
mod scenario;
mod search;
pub(crate) mod stalls;
pub mod sys;
mod value;

pub use cost::{Meter, Tally, judge_cost, live_bytes, now, preempt, steps, work};
pub use crawl::must_not_crawl;
pub use leaks::leak_must_not_grow;
pub use machine::Memory;
pub use runtime::unwatched;
pub use scenario::{
    Flag, Scope, Status, Worker, abandon, allow_leaks, call, call_with, calling, each,
    forget_trace, holding, holding_numbered, is_sequential, note, pause, returned, scope, settle,
    signal, signalling, skip_ahead, spurious_wakes, threads, unrecorded,
};
pub use search::{Loom, Shuttle};
pub use value::Value;

use raw_locks::{RawCondvar, RawLock};
pub(crate) use search::{Search, Telling, spare};
use synclab_explain as explain;
use synclab_machine::{machine, runtime};
