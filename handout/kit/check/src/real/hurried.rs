//! Long runs of calls on one thread, in which the part's pauses take no time.
//!
//! Every machine makes the same number of calls, however slow it is. A right design may nap in each
//! of them, but with no other thread at work a nap changes nothing, so it is left out.

use crate::harness::activity;
use std::cell::Cell;

thread_local!(static REPEATING: Cell<bool> = const { Cell::new(false) });

/// Begins a check that makes very many calls. It fails at once if the part's `crawl.rs` has counted so
/// many steps in a call that the check would take minutes.
pub fn begin_long_run() {
    if std::env::var_os(synclab_verdict::NO_LONG_RUNS_VAR).is_some() {
        // The grader has the failure that the count gave, and reports that.
        std::process::exit(synclab_verdict::SKIPPED_A_LONG_RUN);
    }
}

/// Runs `body(0)` to `body(times - 1)`, and returns `times`. It must not wait for another thread.
pub fn repeat(times: u64, mut body: impl FnMut(u64)) -> u64 {
    repeat_erased(times, &mut body);
    times
}

fn repeat_erased(times: u64, body: &mut dyn FnMut(u64)) {
    crate::harness::output::ration();
    let was_repeating = REPEATING.replace(true);
    for round in 0..times {
        activity::set_round(Some(round));
        body(round);
        super::alive();
    }
    activity::set_round(None);
    REPEATING.set(was_repeating);
}

/// The `sys` of the checks on real threads. It differs from the real one only inside [`repeat`].
pub mod sys {
    pub use synclab_sys::*;

    /// Hints to the processor.
    pub mod hint {
        /// As in `std`, unless the thread is in [`repeat`](crate::real::repeat).
        #[inline]
        pub fn spin_loop() {
            if !super::super::REPEATING.get() {
                synclab_sys::hint::spin_loop();
            }
        }
    }

    /// The calling thread, and putting it to sleep.
    pub mod thread {
        pub use synclab_sys::thread::*;

        /// As in `std`, unless the thread is in [`repeat`](crate::real::repeat).
        pub fn sleep(duration: std::time::Duration) {
            if !super::super::REPEATING.get() {
                synclab_sys::thread::sleep(duration);
            }
        }
    }
}
