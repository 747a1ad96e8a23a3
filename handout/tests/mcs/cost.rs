//! `mcs` on simulated cores.

use crate::mcs::McsLock;
use kit::model::{Memory, Meter, Shuttle, Tally, call, judge_cost, scope, settle};
use kit::{Cause, check};
use std::cell::Cell;

/// The cache-line transfers for one hand-off do not grow with the number of waiters.
///
/// When the holder leaves, how many waiters are watching the word that it writes?
#[check]
fn a_hand_off_costs_the_same_for_any_queue() {
    let few = transfers_a_hand_off(4);
    let limit = 1.5 * few.count + 2.0;
    let measured = [4, 8, 16, 48].map(|waiters| (waiters, transfers_a_hand_off(waiters), limit));
    judge_cost(Cause::Cost, "Cache-line transfers a hand-off", "waiters", &measured);
}

fn transfers_a_hand_off(waiters: usize) -> Tally {
    let tally = Cell::default();
    Shuttle::cores(Memory::Counted).check(|| {
        let lock = Box::new(McsLock::new(0));
        // Each holder stays until every waiter has had another look.
        let hold = |body: &dyn Fn()| call("with_lock", || lock.with_lock(|_| body()));
        let meter = Cell::new(Meter::start());
        scope(|scope| {
            hold(&|| {
                for _ in 0..waiters {
                    scope.spawn(|| hold(&settle));
                    settle();
                }
                meter.set(Meter::start());
            });
        });
        tally.set(meter.get().transfers().per(waiters));
    });
    tally.get()
}
