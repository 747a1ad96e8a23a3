//! The harness's only knowledge of the model: a trait that the model implements.
//!
//! Allocations, output and failures all pass through the harness, and go to the simulated machine
//! while an execution is under way.

use std::alloc::Layout;
use std::cell::Cell;
use std::fmt;
use std::panic::Location;
use synclab_verdict::{Cause, Failure};

/// Something that runs the part on a machine of its own.
pub trait Simulation {
    /// Whether an execution is under way.
    fn is_running(&self) -> bool;
    /// The name of the running thread's call into the part, if it is in one.
    fn call(&self) -> Option<&'static str>;
    /// Serves an allocation, unless it is to come from the system.
    fn allocate(&self, layout: Layout) -> Option<*mut u8>;
    /// Hears of a `block` that came from the system instead.
    fn count(&self, block: *mut u8, layout: Layout);
    /// Frees `block` if it came from [`allocate`](Self::allocate), and says whether it did.
    fn free(&self, block: *mut u8) -> bool;
    /// Records a line that the part printed.
    fn print(&self, site: &'static Location<'static>, text: &str);
    /// Ends the execution for a broken promise.
    fn fail(&self, cause: Cause, summary: fmt::Arguments<'_>) -> !;
    /// Whether the checker's own code is running, and not the part's or the scenario's.
    fn is_in_checker(&self) -> bool;
    /// Stops watching, because the process is about to end.
    fn stop_watching(&self);
    /// Ends the execution from a panic hook or a signal handler.
    fn raise(&self, failure: Failure) -> !;
    /// Adds the execution so far to `failure`.
    fn add_timeline(&self, failure: Failure) -> Failure;
}

thread_local!(static CURRENT: Cell<Option<&'static dyn Simulation>> = const { Cell::new(None) });

/// Makes `simulation` the calling thread's.
pub fn install(simulation: &'static dyn Simulation) {
    CURRENT.set(Some(simulation));
}

/// The calling thread's simulation, if it has ever had one.
#[inline]
pub(super) fn installed() -> Option<&'static dyn Simulation> {
    CURRENT.get()
}

/// The calling thread's simulation, if an execution is under way.
pub(super) fn running() -> Option<&'static dyn Simulation> {
    installed().filter(|simulation| simulation.is_running())
}
