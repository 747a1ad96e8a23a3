//! `crate::sys` on the simulated machine: the same items as on real threads.

mod arc;
mod arena;
pub mod atomic;
pub mod cell;
pub mod futex;
pub mod scheduler;
pub mod thread;

pub use crate::model_thread_local as thread_local;
pub use arc::{Arc, Weak};
pub use arena::Arena;
pub use synclab_sys::CachePadded;

pub(super) use synclab_machine::word::{AtomicWord, Tag};

/// Hints to the processor.
pub mod hint {
    use crate::model::{machine, runtime};

    /// Takes a little simulated time. The checkers recognize a spin without it.
    #[inline]
    pub fn spin_loop() {
        runtime::idle(machine::HINT_CYCLES);
    }
}
