//! Lends a scenario to loom or shuttle, which both want a `'static` closure.

use crate::model::runtime;
use std::cell::Cell;

thread_local!(static SCENARIO: Cell<Option<*const dyn Fn()>> = const { Cell::new(None) });

/// Lends `scenario` to [`play`] while `search` runs.
pub fn lend<R>(scenario: &dyn Fn(), search: impl FnOnce() -> R) -> R {
    // SAFETY: only the lifetime changes, and the pointer is taken back before that ends.
    let erased = unsafe { std::mem::transmute::<&dyn Fn(), &'static dyn Fn()>(scenario) };
    let _loan = Loan(SCENARIO.replace(Some(erased)));
    search()
}

/// Puts back what was on loan before, even if the search unwinds.
struct Loan(Option<*const dyn Fn()>);

impl Drop for Loan {
    fn drop(&mut self) {
        SCENARIO.set(self.0);
    }
}

/// The life of an execution's first thread.
pub fn play() {
    let scenario = SCENARIO.get().expect("a scenario is on loan");
    // SAFETY: `lend` has not returned.
    runtime::live(0, unsafe { &*scenario });
}
