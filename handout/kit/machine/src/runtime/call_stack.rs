//! Each thread's innermost calls, so that an access inside `std` can be put down to its caller.

use crate::harness::code::CallChain;
use crate::machine::MAX_THREADS;
use std::cell::Cell;

/// How many of a thread's innermost calls are remembered.
const DEPTH: usize = 64;

/// The return addresses of one thread's calls, as a ring.
struct Calls {
    addresses: [Cell<usize>; DEPTH],
    depth: Cell<usize>,
}

pub struct CallStacks {
    threads: [Calls; MAX_THREADS],
    running: Cell<usize>,
}

impl CallStacks {
    pub const fn new() -> Self {
        const fn none() -> Calls {
            Calls { addresses: [const { Cell::new(0) }; DEPTH], depth: Cell::new(0) }
        }
        Self { threads: [const { none() }; MAX_THREADS], running: Cell::new(0) }
    }

    #[inline]
    fn calls(&self) -> &Calls {
        &self.threads[self.running.get() % MAX_THREADS]
    }

    /// Hears that `thread` of the model runs from now on.
    pub fn switch_to(&self, thread: usize) {
        self.running.set(thread);
    }

    #[inline]
    pub fn enter(&self, return_address: usize) {
        let calls = self.calls();
        calls.depth.update(|depth| depth.wrapping_add(1));
        calls.addresses[calls.depth.get() % DEPTH].set(return_address);
    }

    #[inline]
    pub fn leave(&self) {
        self.calls().depth.update(|depth| depth.wrapping_sub(1));
    }

    /// The calls that have led to `code`, in the running thread.
    #[inline]
    pub fn chain(&self, code: usize) -> CallChain {
        let calls = self.calls();
        let caller = |up: usize| calls.addresses[calls.depth.get().wrapping_sub(up) % DEPTH].get();
        std::array::from_fn(|index| if index == 0 { code } else { caller(index - 1) })
    }
}
