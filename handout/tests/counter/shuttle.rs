//! `counter` in sampled and directed interleavings of many threads.

use super::scenario::{ADD, Books, EMPTY, GET, LARGE, NEARLY_FULL, SMALL, programs, stalls};
use crate::counter::Counter;
use kit::generate::Budget;
use kit::model::{Memory, Shuttle, call, scope, settle};
use kit::{check, ensure};

/// Every history is linearizable: each call seems to happen at one instant.
///
/// For each way that your call can return, at which step was its answer true?
#[check]
fn any_program_is_linearizable() {
    programs().check_with_shuttle(40, Shuttle::runs(36));
    programs().check_with_shuttle(20, Shuttle::runs(36).memory(Memory::Weak));
}

/// With one thread stopped at any step, the others finish, and under any schedule some call returns.
///
/// If a thread stops halfway through a call, is there anything that it still holds? When your
/// call has to try again, has some other call got through?
#[check]
fn a_stopped_thread_blocks_nobody() {
    for slow in [ADD, SMALL, LARGE, GET] {
        for start in [EMPTY, NEARLY_FULL] {
            Shuttle::runs(6).check_every_stop(|steps| {
                let books = Books::new(start);
                let stopped = scope(|scope| {
                    let victim = scope.spawn(|| books.run(&[slow]));
                    victim.stop_after(steps);
                    settle();
                    let other = scope.spawn(|| books.run(&[SMALL, GET, ADD]));
                    books.run(&[GET, LARGE, ADD]);
                    other.join();
                    victim.resume()
                });
                books.close();
                stopped
            });
        }
    }
    stalls().check_for_livelock(Budget::steps(600_000, 1_000_000));
}

/// An addition that loses hundreds of races in a row still takes effect, once.
///
/// Is there any number of failed attempts after which it is right to stop trying?
#[check]
fn a_loser_keeps_trying() {
    for limited in [false, true] {
        Shuttle::runs(1).check(|| lose_every_race(limited));
    }
}

/// Changes the count after each step of another thread's addition, hundreds of times.
fn lose_every_race(limited: bool) {
    let (counter, mut total) = (Counter::new(0), 1);
    scope(|scope| {
        let victim = scope.spawn(|| {
            if limited {
                let answer = call("add_up_to(1, 1000)", || counter.add_up_to(1, 1000));
                ensure!(
                    answer.is_some(),
                    call = "add_up_to",
                    "`add_up_to` refused, far below its limit."
                );
            } else {
                call("add(1)", || counter.add(1));
            }
        });
        for _ in 0..600 {
            victim.stop_after(1);
            settle();
            call("add(1)", || counter.add(1));
            total += 1;
            if !victim.resume() {
                break;
            }
        }
    });
    let count = call("get", || counter.get());
    ensure!(count == total, "threads added 1 to the count {total} times, and it is {count}.");
}
