//! `queue` in sampled and directed interleavings of many threads.

use super::scenario::{Books, EMPTY, ONE, POP, PUSH, USED, play, programs, stalls};
use super::two_queues::use_two_queues;
use kit::check;
use kit::generate::Budget;
use kit::model::{Memory, Shuttle, scope, settle};

/// Every history is linearizable, `None` included: each call seems to happen at one instant.
///
/// For each way that your call can return, at which step was its answer true?
#[check]
fn any_program_is_linearizable() {
    programs().check_with_shuttle(60, Shuttle::runs(48));
}

/// Values arrive whole and in order on every path, in runs too long to search whole.
#[check]
fn orderings_hold_in_long_runs() {
    let shuttle = |runs| Shuttle::runs(runs).memory(Memory::Weak);
    programs().check_with_shuttle(50, shuttle(36));
    shuttle(900).check(|| play(EMPTY, &[[PUSH, POP, PUSH, POP]; 3]));
    // Long enough for a design that reclaims in batches to do so.
    shuttle(24).check(|| play(ONE, &[[PUSH, POP].repeat(70), [POP, PUSH].repeat(70)]));
}

/// A call that is held up at any step is not fooled by nodes that were recycled or freed meanwhile,
/// whatever other queues the threads use.
///
/// The word holds what you read a while ago. Does that mean that nothing has happened?
#[check]
fn a_slow_call_survives_recycling() {
    stalls().check_for_aba(Budget::steps(950_000, 5_000_000));
    use_two_queues();
}

/// Three calls that are each held up at any step, and then go on in turn, are all safe.
#[check]
fn three_slow_calls_are_safe() {
    stalls().check_overlapping(Budget::steps(250_000, 1_000_000));
}

/// With one thread stopped at any step, the others finish, and under any schedule some call returns.
///
/// If a thread stops between its two writes, can another thread finish the job for it? When your
/// call has to try again, has some other call got through?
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
        // Alone, so that no other kind of call comes to the rescue.
        for ops in [[POP].repeat(3), [PUSH].repeat(3), [PUSH, POP].repeat(150)] {
            for start in [EMPTY, ONE] {
                Shuttle::runs(1).check_every_stop(|steps| {
                    let books = Books::new(start);
                    scope(|scope| {
                        let victim = scope.spawn(|| books.run(&[slow]));
                        victim.stop_after(steps);
                        settle();
                        books.run(&ops);
                        victim.resume()
                    })
                });
            }
        }
    }
    stalls().check_for_livelock(Budget::steps(60_000, 500_000));
}
