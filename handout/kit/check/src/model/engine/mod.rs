//! The searches. An engine decides which thread steps next and when to take an unusual way; the
//! machine decides what a step does.

mod loom;
mod schedule;
mod shrink;
mod shuttle;

pub use self::loom::Loom;
pub use self::shuttle::Shuttle;

use super::machine::{Id, Memory, PATIENCE, Settings};
use std::cell::Cell;
use synclab_verdict::Failure;

/// About what a real thread gets, but under the size of a huge page, which is slow to map.
const STACK_BYTES: usize = 1900 << 10;
const DEFAULTS: Settings = Settings {
    memory: Memory::Sequential,
    spurious: true,
    gaps: false,
    patience: PATIENCE,
    most_steps: 400_000,
};

/// An unusual way that a step may go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Choice {
    /// A load reads an older store, or a store takes effect before a newer one.
    Stale,
    /// A weak compare-exchange fails, or a sleep ends, for no reason.
    Spurious,
    /// A wake passes over the oldest sleeper.
    Sleeper,
}

/// What the machine needs from loom or shuttle.
pub trait Engine {
    /// Starts the next thread.
    fn spawn(&self, body: Box<dyn FnOnce()>);
    /// May switch threads. The running one is about to use object `id`.
    fn switch(&self, id: Id);
    /// Switches away from a thread that cannot run.
    fn block(&self);
    /// Hears that `thread` can run again.
    fn resume(&self, thread: usize);
    /// Decides whether `thread` takes the unusual way.
    fn deviate(&self, thread: usize, choice: Choice) -> bool;
    /// Ends the execution without unwinding it.
    fn halt(&self, failure: Failure) -> !;
}

/// A way to try many executions of a scenario.
pub trait Search {
    /// Returns the shortest failure found or, unless it is to be `thorough`, the first.
    fn search(&self, scenario: &dyn Fn(), thorough: bool) -> Option<Box<Failure>>;
}

thread_local!(static SCENARIO: Cell<Option<*const dyn Fn()>> = const { Cell::new(None) });

/// Lends `scenario` to [`play`] while `search` runs. Both engines want a `'static` closure.
fn lend<R>(scenario: &dyn Fn(), search: impl FnOnce() -> R) -> R {
    // SAFETY: only the lifetime changes, and the pointer is taken back before that ends.
    let erased = unsafe { std::mem::transmute::<&dyn Fn(), &'static dyn Fn()>(scenario) };
    SCENARIO.set(Some(erased));
    let result = search();
    SCENARIO.set(None);
    result
}

/// The life of an execution's first thread.
fn play() {
    let scenario = SCENARIO.get().expect("a scenario is on loan");
    // SAFETY: `lend` has not returned.
    super::runtime::live(0, unsafe { &*scenario });
}

/// A small generator (SplitMix64) whose sequence no dependency's upgrade can change.
#[derive(Clone, Copy, Default)]
pub struct Random(u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }
}
