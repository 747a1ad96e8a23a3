//! Linearizability: could these overlapping calls have happened one at a time?

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

/// An object as one thread would see it.
pub trait Sequential: Clone + Ord {
    /// A call, together with its answer.
    type Call: Copy;

    /// Makes the call, and says whether it gives that answer.
    fn allows(&mut self, call: Self::Call) -> bool;
}

/// The calls made so far, each with the moments at which it began and returned.
pub struct History<S: Sequential> {
    now: Cell<u32>,
    calls: RefCell<Vec<(u32, u32, S::Call)>>,
}

impl<S: Sequential> Default for History<S> {
    fn default() -> Self {
        Self { now: Cell::new(0), calls: RefCell::default() }
    }
}

impl<S: Sequential> History<S> {
    /// Runs `call` and records what it reports.
    pub fn record(&self, call: impl FnOnce() -> S::Call) -> S::Call {
        let began = self.now.get();
        let call = call();
        self.now.update(|now| now + 1);
        self.calls.borrow_mut().push((began, self.now.get(), call));
        call
    }

    /// Whether there are too many calls for [`is_linearizable`](Self::is_linearizable).
    pub fn is_too_long(&self) -> bool {
        self.calls.borrow().len() > 63
    }

    /// Whether some order explains every answer, with no call ahead of one that had returned before
    /// it began.
    pub fn is_linearizable(&self, start: S) -> bool {
        let calls = self.calls.borrow();
        crate::model::unwatched(|| {
            let mut tried = BTreeSet::new();
            let mut pending = vec![((1u64 << calls.len()) - 1, start.clone())];
            while let Some((left, state)) = pending.pop() {
                // Calls are in the order of their returns, so the first one left returned first.
                let Some(&(_, deadline, _)) = calls.get(left.trailing_zeros() as usize) else {
                    return true;
                };
                for (index, &(began, _, call)) in calls.iter().enumerate().rev() {
                    if left & 1 << index == 0 || began >= deadline {
                        continue;
                    }
                    let mut next = (left & !(1 << index), state.clone());
                    if next.1.allows(call) && tried.insert(next.clone()) {
                        pending.push(next);
                    }
                }
            }
            false
        })
    }
}
