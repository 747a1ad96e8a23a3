//! `queue` in sampled and directed interleavings of many threads.

use super::scenario::{Books, EMPTY, ONE, POP, PUSH, TWO, USED, play, programs};
use kit::check;
use kit::generate::Op;
use kit::model::{Memory, Shuttle, scope, settle};

/// Every history is linearizable, `None` included: each call seems to happen at one instant.
///
/// For each way that your call can return, at which step was its answer true?
#[check]
fn any_program_is_linearizable() {
    programs().check_with_shuttle(60, Shuttle::runs(48));
}

/// Values arrive whole and in order on every path, in runs too long to search whole.
///
/// If a load on this path gave an older value, what would follow?
#[check]
fn orderings_hold_in_long_runs() {
    let shuttle = |runs| Shuttle::runs(runs).memory(Memory::Weak);
    programs().check_with_shuttle(50, shuttle(36));
    shuttle(900).check(|| play(EMPTY, &[[PUSH, POP, PUSH, POP]; 3]));
    // Long enough for a design that reclaims in batches to do so.
    shuttle(24).check(|| play(ONE, &[[PUSH, POP].repeat(70), [POP, PUSH].repeat(70)]));
}

/// A call that is held up at any step is not fooled by nodes that were recycled or freed meanwhile.
///
/// The word holds what you read a while ago. Does that mean that nothing has happened?
#[check]
fn a_slow_call_survives_recycling() {
    let rounds =
        [vec![POP, PUSH], [POP, PUSH].repeat(2), [PUSH, POP].repeat(2), [PUSH, POP].repeat(3)];
    let bursts =
        [vec![POP, POP, PUSH], vec![PUSH, PUSH, POP, POP, PUSH], vec![PUSH, PUSH, PUSH, POP]];
    for slow in [POP, PUSH] {
        for start in [EMPTY, ONE, TWO, USED] {
            let meanwhile = rounds.iter().chain(&bursts);
            meanwhile.for_each(|ops| hold_up(Shuttle::runs(1), start, slow, ops));
        }
        // Long enough for a design that reclaims in batches to do so.
        let churn = [PUSH, POP].repeat(256);
        hold_up(Shuttle::runs(1).memory(Memory::Weak), ONE, slow, &churn);
    }
}

/// With one thread stopped at any step, the others finish.
///
/// If a thread stops between its two writes, can another thread finish the job for it?
#[check]
fn a_stopped_thread_blocks_nobody() {
    for slow in [PUSH, POP] {
        for start in [EMPTY, ONE, USED] {
            Shuttle::runs(12).check_every_stop(|steps| {
                let books = Books::new(start);
                let stopped = scope(|scope| {
                    let victim = scope.spawn(|| books.run(&[slow]));
                    victim.stop_after(steps);
                    let other = scope.spawn(|| books.run(&[PUSH, POP, POP]));
                    books.run(&[POP, PUSH, PUSH]);
                    other.join();
                    victim.resume()
                });
                books.close();
                stopped
            });
        }
        Shuttle::runs(1).check_every_stop(|steps| {
            let books = Books::new(ONE);
            scope(|scope| {
                let victim = scope.spawn(|| books.run(&[slow]));
                victim.stop_after(steps);
                settle();
                books.run(&[PUSH, POP].repeat(150));
                victim.resume()
            })
        });
    }
}

/// Stops a `slow` call at each of its steps while another thread gets as far as it can.
fn hold_up(shuttle: Shuttle, start: Op, slow: Op, meanwhile: &[Op]) {
    shuttle.check_every_stop(|steps| {
        let books = Books::new(start);
        let stopped = scope(|scope| {
            let victim = scope.spawn(|| books.run(&[slow]));
            victim.stop_after(steps);
            settle();
            scope.spawn(|| books.run(meanwhile));
            settle();
            victim.resume()
        });
        books.close();
        stopped
    });
}
