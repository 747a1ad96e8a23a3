//! A payload that notices being leaked, dropped twice or used too late, and memory accounting.

use crate::fail;
use crate::harness::{interrupt, live_bytes, set_aside::overlooks_leaks};
use std::cell::Cell;
use std::collections::HashSet;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

const ALIVE: u64 = 0x5AFE_5AFE_5AFE_5AFE;
const DROPPED: u64 = 0xDEAD_DEAD_DEAD_DEAD;

static LIVE_VALUES: AtomicI64 = AtomicI64::new(0);
/// How many of those are known to have leaked.
static LEAKED_VALUES: AtomicI64 = AtomicI64::new(0);
static NEXT_SERIAL: AtomicU64 = AtomicU64::new(0);
/// The serial numbers of the values dropped since the first [`panic_in_drop`]. From then on the
/// count of live values proves nothing, because a leak would hide a double drop.
static DROPPED_SERIALS: OnceLock<Mutex<HashSet<u64>>> = OnceLock::new();

/// What [`during_drop`] has arranged: how many drops to let pass, and what to do in the next.
type Arrangement = (u32, fn());

thread_local!(static IN_DROP: Cell<Option<Arrangement>> = const { Cell::new(None) });

/// A number that must be dropped exactly once.
#[derive(Debug)]
pub struct Value {
    number: u64,
    /// `number` mixed with `ALIVE` or `DROPPED`; anything else is a torn or foreign value.
    seal: AtomicU64,
    serial: u64,
}

impl Value {
    /// Makes a value.
    pub fn new(number: u64) -> Self {
        count_new();
        let serial = NEXT_SERIAL.fetch_add(1, Relaxed);
        Self { number, seal: AtomicU64::new(number ^ ALIVE), serial }
    }

    /// Reads the number.
    pub fn get(&self) -> u64 {
        let number = self.number;
        if self.seal.load(Relaxed) != number ^ ALIVE {
            fail!(UseAfterFree, "a value was read after it was dropped, or while it was written.");
        }
        number
    }

    /// Adds one, in two writes that a racing thread can come between.
    pub fn bump(&mut self) {
        self.number = self.get() + 1;
        std::hint::black_box(&*self).seal.store(self.number ^ ALIVE, Relaxed);
    }

    /// How many values have been made and not dropped, less those that are known to have leaked.
    pub fn live() -> i64 {
        LIVE_VALUES.load(Relaxed) - LEAKED_VALUES.load(Relaxed)
    }
}

impl Drop for Value {
    fn drop(&mut self) {
        let was_alive = self.seal.load(Relaxed) == self.number ^ ALIVE;
        std::hint::black_box(&self.seal).store(self.number ^ DROPPED, Relaxed);
        let serials = DROPPED_SERIALS.get().and_then(|serials| serials.lock().ok());
        count_drop(was_alive && serials.is_none_or(|mut serials| serials.insert(self.serial)));
        match IN_DROP.take() {
            Some((0, action)) => action(),
            Some((earlier, action)) => IN_DROP.set(Some((earlier - 1, action))),
            None => {}
        }
    }
}

pub(super) fn count_new() {
    LIVE_VALUES.fetch_add(1, Relaxed);
}

pub(super) fn count_drop(was_alive: bool) {
    if !was_alive || LIVE_VALUES.fetch_sub(1, Relaxed) <= 0 {
        fail!(DoubleDrop, "a value was dropped twice, or one that was never made was dropped.");
    }
}

/// Runs `body`. Once it has dropped `earlier` [`Value`]s, the next one's destructor calls `action`.
pub fn during_drop(earlier: u32, action: fn(), body: &mut dyn FnMut()) {
    IN_DROP.set(Some((earlier, action)));
    body();
    IN_DROP.set(None);
}

/// Runs `body`. Once it has dropped `earlier` [`Value`]s, the next one's destructor panics.
///
/// The part may leak after that, so call [`all_dropped`] only before it.
pub fn panic_in_drop(earlier: u32, body: &mut dyn FnMut()) {
    DROPPED_SERIALS.get_or_init(Mutex::default);
    during_drop(earlier, || interrupt(), &mut || {
        _ = panic::catch_unwind(AssertUnwindSafe(&mut *body));
    });
}

/// Fails unless every [`Value`] has been dropped.
pub fn all_dropped() {
    match Value::live() {
        0 => {}
        live if overlooks_leaks() => _ = LEAKED_VALUES.fetch_add(live, Relaxed),
        live => fail!(Leak, "values were never dropped: {live} of them."),
    }
}

/// The most memory, in bytes, that is added by any point at which `body` calls its argument.
pub fn growth(body: impl FnOnce(&(dyn Fn() + Sync))) -> u64 {
    let (before, most) = (live_bytes(), AtomicU64::new(0));
    body(&|| {
        most.fetch_max((live_bytes() - before).try_into().unwrap_or(0), Relaxed);
    });
    most.into_inner()
}

/// Fails if `body` leaves a [`Value`] or any memory behind. It runs many times, so that memory
/// which is set up once does not count.
pub fn frees_everything(body: &dyn Fn()) {
    const RUNS: u64 = 2000;
    body();
    all_dropped();
    if overlooks_leaks() {
        return;
    }
    // Each run gets the benefit of the doubt for a thread's own cache, which its exit frees.
    let kept = growth(|measure| {
        // SAFETY: one other thread uses `body`, and this one does nothing until it has joined that
        // one. So whatever `body` has borrowed is never used by two threads at once.
        let body = unsafe { super::AssumeSync::new(body) };
        super::crowd(1, &|_| _ = super::repeat(RUNS, |_| (*body)()));
        measure();
    });
    if kept >= 4 * RUNS {
        fail!(Leak, "about {} bytes stay allocated after each use and drop.", kept / RUNS);
    }
}
