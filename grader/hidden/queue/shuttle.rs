//! Hidden scenarios for `queue`.

use super::super::scenario::{Books, EMPTY, POP, PUSH, TWO, USED, play};
use kit::check;
use kit::model::{Memory, Shuttle, scope, settle};

/// Every history is linearizable, `None` included: each call seems to happen at one instant.
///
/// Does anything in your queue count on there being few threads?
#[check]
fn any_program_is_linearizable() {
    Shuttle::runs(48).check(|| play(TWO, &[[PUSH], [POP]].repeat(4)));
}

/// Values arrive whole and in order on every path, in runs too long to search whole.
///
/// Is a value as safe deep in a long queue as at its front?
#[check]
fn orderings_hold_in_long_runs() {
    let program = [[PUSH; 40], [PUSH; 40], [POP; 40], [POP; 40]];
    Shuttle::runs(12).memory(Memory::Weak).check(|| play(EMPTY, &program));
}

/// With one thread stopped at any step, the others finish, and under any schedule some call returns.
///
/// Can the others fill and drain the queue without that thread?
#[check]
fn a_stopped_thread_blocks_nobody() {
    for slow in [PUSH, POP] {
        Shuttle::runs(1).check_every_stop(|steps| {
            let books = Books::new(USED);
            scope(|scope| {
                let victim = scope.spawn(|| books.run(&[slow]));
                victim.stop_after(steps);
                settle();
                books.run(&[[PUSH; 20], [POP; 20], [POP; 20], [PUSH; 20]].concat());
                victim.resume()
            })
        });
    }
}
