//! The allocator of every check.
//!
//! Inside a model it serves the part from the simulated machine's heap. Elsewhere it counts live
//! bytes, and scribbles on freed memory so that using it goes wrong the same way every time.

use crate::model;
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

static LIVE: AtomicIsize = AtomicIsize::new(0);

/// How many bytes the process has allocated and not freed.
pub(crate) fn live_bytes() -> isize {
    LIVE.load(Relaxed)
}

struct Watchful;

#[global_allocator]
static ALLOCATOR: Watchful = Watchful;

// SAFETY: every block comes from `System` or from the model's heap, which honours the layout and
// does not reuse a live block, and goes back to where it came from.
unsafe impl GlobalAlloc for Watchful {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if let Some(block) = model::allocate(layout) {
            return block;
        }
        LIVE.fetch_add(layout.size().cast_signed(), Relaxed);
        // SAFETY: the caller's promises are passed on unchanged.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if model::free(block) {
            return;
        }
        LIVE.fetch_sub(layout.size().cast_signed(), Relaxed);
        // SAFETY: the caller gives up the block, which holds `layout.size()` bytes.
        unsafe {
            block.write_bytes(0xDD, layout.size().min(256));
            System.dealloc(std::hint::black_box(block), layout);
        }
    }
}
