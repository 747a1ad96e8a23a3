//! Takes over the harness's allocator, output and failures while an execution is under way.

use super::{attempt, context, end_early, is_running, with, with_engine};
use crate::harness::pointer;
use crate::harness::simulation::Simulation;
use crate::machine::{Caller, Fault};
use std::alloc::Layout;
use std::fmt;
use synclab_verdict::{Cause, Failure};

pub struct Model;

impl Simulation for Model {
    fn is_running(&self) -> bool {
        is_running()
    }

    fn call(&self) -> Option<&'static str> {
        with(|machine| Some(machine.threads[machine.me].call?.name))
    }

    fn allocate(&self, layout: Layout) -> Option<*mut u8> {
        if context().watched.get() { attempt(|machine| machine.allocate(layout)) } else { None }
    }

    fn count(&self, block: *mut u8, layout: Layout) {
        if context().watched.get() && !block.is_null() {
            with(|machine| machine.count_outside(block.addr(), layout.size()));
        }
    }

    fn free(&self, block: *mut u8) -> bool {
        let (start, end) = context().heap.get();
        let ours = (start..end).contains(&block.addr());
        match (context().watched.get(), ours) {
            (true, true) => attempt(|machine| machine.free(block.addr())),
            (true, false) => with(|machine| machine.free_outside(block.addr())),
            (false, _) => {}
        }
        ours
    }

    fn print(&self, site: Caller, text: &str) {
        attempt(|machine| machine.print(site, text));
    }

    fn fail(&self, cause: Cause, summary: fmt::Arguments<'_>) -> ! {
        context().watched.set(false);
        let mut fault = Fault::new(cause, summary.to_string());
        fault.suspect = pointer::take_suspect();
        end_early(Some(fault))
    }

    fn is_in_checker(&self) -> bool {
        !context().watched.get()
    }

    fn stop_watching(&self) {
        context().watched.set(false);
    }

    fn raise(&self, failure: Failure) -> ! {
        end_early(Some(Fault::raised(failure)))
    }

    fn add_timeline(&self, failure: Failure) -> Failure {
        with_engine(|engine| engine.explain(&Fault::raised(failure)))
    }
}
