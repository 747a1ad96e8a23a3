//! The allocator of every check.
//!
//! Inside a model it serves the part from the simulated machine's heap. Elsewhere it counts live
//! bytes, and scribbles on freed memory so that using it goes wrong the same way every time.

use super::simulation;
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::Relaxed};

/// A part that allocates without end is stopped here, before the system kills the check for it.
const MOST_BYTES: usize = 3 << 30;

static LIVE: AtomicIsize = AtomicIsize::new(0);
static WATCHING: AtomicBool = AtomicBool::new(true);

/// Stops the counting and the scribbling for good, so that they do not slow what is being timed.
pub fn stop_watching_memory() {
    WATCHING.store(false, Relaxed);
}

/// How many bytes the process has allocated and not freed.
pub fn live_bytes() -> isize {
    LIVE.load(Relaxed)
}

/// Adds `change` to the live bytes, and gives the sum.
fn count(change: isize) -> isize {
    if simulation::installed().is_none() {
        return LIVE.fetch_add(change, Relaxed).saturating_add(change);
    }
    // A model runs on one thread at a time, and so needs no locked instruction.
    let sum = LIVE.load(Relaxed).saturating_add(change);
    LIVE.store(sum, Relaxed);
    sum
}

struct Watchful;

#[global_allocator]
static ALLOCATOR: Watchful = Watchful;

// SAFETY: every block comes from `System` or from the model's heap, which honours the layout and
// does not reuse a live block, and goes back to where it came from.
unsafe impl GlobalAlloc for Watchful {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if let Some(block) = simulation::installed().and_then(|model| model.allocate(layout)) {
            return block;
        }
        if WATCHING.load(Relaxed) {
            let size = layout.size().cast_signed();
            if count(size).max(0).cast_unsigned() > MOST_BYTES {
                // The process aborts with a message about the allocation, which the verdict quotes.
                return std::ptr::null_mut();
            }
        }
        // SAFETY: the caller's promises are passed on unchanged.
        let block = unsafe { System.alloc(layout) };
        simulation::installed().inspect(|model| model.count(block, layout));
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if simulation::installed().is_some_and(|model| model.free(block)) {
            return;
        }
        if WATCHING.load(Relaxed) {
            count(-layout.size().cast_signed());
            // SAFETY: the caller gives up the block, which holds `layout.size()` bytes.
            unsafe { block.write_bytes(0xDD, layout.size().min(256)) };
        }
        // SAFETY: the caller's promises are passed on unchanged.
        unsafe { System.dealloc(std::hint::black_box(block), layout) };
    }
}
