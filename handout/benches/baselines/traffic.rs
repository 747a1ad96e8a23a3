//! The cache traffic of four classic locks, without the locks.
//!
//! Nothing here would exclude anybody on a real machine. The simulation runs one thread at a time,
//! so plain `Cell`s can say whose turn it is, and the only thing measured is how each kind of waiter
//! uses a cache line.

use crate::back_off::spins_after;
use kit::model::sys::cell::UnsafeCell;
use kit::model::{pause, work};
use std::cell::Cell;

/// The cycles of one `spin_loop`.
const HINT: u64 = 40;

/// How a kind of lock has its threads wait.
#[derive(Clone, Copy)]
pub struct Manners {
    /// Whether a waiter's polls only read the line.
    pub reads: bool,
    /// Whether it pauses twice as long after each attempt in vain.
    pub backs_off: bool,
    /// Whether threads enter in the order of their arrival.
    pub in_order: bool,
}

/// One cache line, with a value, that threads take turns at.
pub struct Turns<T> {
    manners: Manners,
    line: UnsafeCell<T>,
    arrived: Cell<u64>,
    entered: Cell<u64>,
    left: Cell<u64>,
}

impl<T> Turns<T> {
    pub fn new(manners: Manners, value: T) -> Self {
        let (arrived, entered, left) = Default::default();
        Self { manners, line: UnsafeCell::new(value), arrived, entered, left }
    }

    /// Waits for a turn, and runs `section` in it.
    pub fn with<R>(&self, section: impl FnOnce(&mut T) -> R) -> R {
        self.wait();
        self.entered.update(|entered| entered + 1);
        // SAFETY: no other thread's turn begins until `left` changes.
        let result = section(self.line.with_mut(|value| unsafe { &mut *value }));
        touch(&self.line, true);
        self.left.update(|left| left + 1);
        result
    }

    fn wait(&self) {
        let Manners { reads, backs_off, in_order } = self.manners;
        if reads && backs_off {
            return self.wait_by_reading();
        }
        touch(&self.line, true);
        let place = self.arrived.replace(self.arrived.get() + 1);
        let may_enter = || self.left.get() == if in_order { place } else { self.entered.get() };
        let (mut wrote, mut failures) = (true, 0);
        while !(may_enter() && (wrote || in_order)) {
            let looks_free = may_enter();
            if wrote && backs_off {
                work(HINT * spins_after(failures));
                failures += 1;
            } else if !looks_free {
                work(HINT);
            }
            wrote = looks_free || !reads;
            touch(&self.line, wrote);
        }
    }

    /// Writes only once a read has found the line free, and pauses after each read that has not.
    fn wait_by_reading(&self) {
        let finds_it_free = |write| {
            touch(&self.line, write);
            self.left.get() == self.entered.get()
        };
        let mut failures = 0;
        loop {
            while !finds_it_free(false) {
                work(HINT * spins_after(failures));
                failures += 1;
            }
            if finds_it_free(true) {
                return;
            }
        }
    }
}

/// Uses the cache line of `cell`, after any thread that is behind in time has had its turn.
fn touch<T>(cell: &UnsafeCell<T>, write: bool) {
    pause();
    if write { cell.with_mut(|_| ()) } else { cell.with(|_| ()) }
}
