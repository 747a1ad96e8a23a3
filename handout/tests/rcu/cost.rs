//! `rcu` on simulated cores.

use crate::rcu::Rcu;
use kit::model::{Flag, Memory, Meter, Shuttle, Tally, call, judge_cost, scope, settle};
use kit::{Cause, check};
use std::cell::Cell;

/// `read` and dropping a guard write no cache line that another reader's `read` uses.
///
/// Which words does a reader write, and who else's words lie within 64 bytes of them?
#[check]
fn readers_share_no_written_line() {
    let measured = [2, 8, 40].map(|readers| (readers, shared_writes(readers), 0.0));
    judge_cost(Cause::Cost, "Writes to a line that another reader uses", "readers", &measured);
}

fn shared_writes(readers: usize) -> Tally {
    let tally = Cell::default();
    Shuttle::cores(Memory::Counted).check(|| {
        let (rcu, [start, end]) = (Box::new(Rcu::new(0)), <[Flag; 2]>::default());
        scope(|scope| {
            for _ in 0..readers {
                scope.spawn(|| {
                    let mut reader = call("reader", || rcu.reader());
                    start.wait();
                    (0..3).for_each(|_| call("read", || drop(reader.read())));
                    end.wait();
                });
            }
            settle();
            call("update", || rcu.update(|old| old + 1));
            start.set();
            let meter = Meter::start();
            settle();
            tally.set(meter.shared_writes());
            end.set();
        });
    });
    tally.get()
}
