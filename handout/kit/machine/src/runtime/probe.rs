//! Tries the compiler's hooks before a check's first execution, and makes `RandomState` repeat.
//!
//! A search replays executions, so a part must take the same steps each time, even if it walks a
//! `HashMap` or draws its jitter from a `RandomState`. `std` makes each of those from a pair of keys
//! in a private thread-local. The hooks show where that lies, and each execution resets it.
//!
//! Stable Rust offers no other way: the keys cannot be set, and `HashMap::new` takes no other hasher.

use crate::harness;
use std::cell::{Cell, OnceCell};

/// The probe's own frames lie at most this far below its caller's.
const FRAME_BYTES: usize = 16 << 10;

type Keys = [u64; 2];

pub struct Probe {
    /// While the probe runs: its stack, and the span of what it has written elsewhere.
    heard: Cell<Option<(usize, Option<Span>)>>,
    keys: OnceCell<Option<*mut Keys>>,
}

#[derive(Clone, Copy)]
struct Span {
    start: *mut u8,
    end: *mut u8,
}

impl Probe {
    pub const fn new() -> Self {
        Self { heard: Cell::new(None), keys: OnceCell::new() }
    }

    /// Gives the next execution the same keys as the last.
    pub fn reset_random_state(&self) {
        if let Some(keys) = *self.keys.get_or_init(|| self.find_keys()) {
            // SAFETY: these are two integers in a `Cell` of this thread's, and nothing borrows them.
            unsafe { keys.write([0; 2]) };
        }
    }

    /// Hears of an access that is neither the part's nor the scenario's.
    #[inline]
    pub fn overhear(&self, start: *mut u8, size: usize, writes: bool) {
        if let Some((stack, span)) = self.heard.get()
            && writes
            && !(stack - FRAME_BYTES..stack).contains(&start.addr())
        {
            let end = start.wrapping_add(size);
            let span = span.unwrap_or(Span { start, end });
            let span = Span { start: span.start.min(start), end: span.end.max(end) };
            self.heard.set(Some((stack, Some(span))));
        }
    }

    #[inline(never)]
    fn find_keys(&self) -> Option<*mut Keys> {
        let make_a_hasher = harness::probe()?;
        // The first call also sets the thread-local up.
        make_a_hasher();
        let marker = 0_u8;
        self.heard.set(Some((std::ptr::from_ref(std::hint::black_box(&marker)).addr(), None)));
        make_a_hasher();
        let Some(Span { start, end }) = self.heard.take()?.1 else {
            harness::note_once(synclab_verdict::NO_HOOKS);
            return None;
        };
        if end.addr() - start.addr() != size_of::<Keys>() || !start.cast::<Keys>().is_aligned() {
            harness::note_once("With this compiler, a part that uses `HashMap` may not repeat.");
            return None;
        }
        Some(start.cast())
    }
}
