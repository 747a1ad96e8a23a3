//! `mutex` on simulated cores.

use super::room::Room;
use super::subject::{LOCK, OPS};
use kit::model::{Memory, Meter, Shuttle, judge_cost, scope, settle};
use kit::{Cause, check};
use std::cell::Cell;

/// With no contention, locking and unlocking make no sleep or wake call.
///
/// How does `unlock` know whether anyone is waiting? Does it find out when they have all gone?
#[check]
fn no_contention_means_no_kernel() {
    let measured = [0, 2].map(|earlier_waiters| {
        let tally = Cell::default();
        Shuttle::cores(Memory::Counted).check(|| {
            let room = Room::new();
            if earlier_waiters > 0 {
                scope(|scope| {
                    room.visit(LOCK, &|| {
                        (0..earlier_waiters)
                            .for_each(|_| _ = scope.spawn(|| _ = room.visit(LOCK, &|| ())));
                        settle();
                    });
                });
                // A design may take one round to learn that the contention is over.
                room.visit(LOCK, &|| ());
            }
            let meter = Meter::start();
            OPS.repeat(5).iter().for_each(|op| _ = room.visit(op, &|| ()));
            tally.set(meter.sleeps_and_wakes());
        });
        (earlier_waiters, tally.get(), 0.0)
    });
    let what = "Sleep and wake calls in ten uncontended rounds";
    judge_cost(Cause::Cost, what, "earlier waiters", &measured);
}
