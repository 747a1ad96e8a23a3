//! `spinlock` on simulated cores.

use crate::spinlock::SpinLock;
use crate::sys::atomic::{AtomicBool, Ordering::SeqCst};
use kit::model::{Memory, Meter, Shuttle, Tally, judge_cost, scope, work};
use kit::{Cause, check};
use std::cell::Cell;

const WAITERS: usize = 3;
const HOLD_CYCLES: u64 = 400_000;

/// During a long hold, waiters cause under a tenth of the cache-line transfers that plain
/// test-and-set does.
///
/// Any read-modify-write takes the line from every other core, even one that fails. What could a
/// waiter do instead, until it is worth trying again?
#[check]
fn waiters_leave_the_line_alone() {
    let yours = transfers_during_a_hold(
        || SpinLock::new(0),
        |lock, hold| {
            let _guard = lock.lock();
            hold();
        },
    );
    // A waiter that does nothing but write keeps the line travelling for the whole hold.
    let plain = transfers_during_a_hold(AtomicBool::default, |word, hold| {
        while word.swap(true, SeqCst) {}
        hold();
        word.store(false, SeqCst);
    });
    let measured = [(WAITERS, yours, plain.count / 10.0)];
    judge_cost(Cause::Cost, "Cache-line transfers during one long hold", "waiters", &measured);
}

fn transfers_during_a_hold<L>(new: fn() -> L, hold: fn(&L, &dyn Fn())) -> Tally {
    let tally = Cell::default();
    Shuttle::cores(Memory::Timed).most_steps(1_000_000).check(|| {
        let lock = new();
        scope(|scope| {
            hold(&lock, &|| {
                let meter = Meter::start();
                (0..WAITERS).for_each(|_| _ = scope.spawn(|| hold(&lock, &|| ())));
                work(HOLD_CYCLES);
                tally.set(meter.transfers());
            });
        });
    });
    tally.get()
}
