//! Scenarios that all locks share: calls that are held up, a crowd, and many locks at once.

use super::limits::{CROWD, check_once, gather, may_panic, outrank_the_crowd, start, with_threads};
use super::room::Room;
use super::subject::{LOCK, OPS, TRY, is_left_out, is_try};
use kit::generate::{Budget, Op, Schedule, Stalls, Waiters};
use kit::model::{Status, settle};
use kit::{ensure, fail};
use std::cell::Cell;

fn pass_through(room: &Room, op: Op) {
    room.visit(op, &|| ());
}

/// Lets out the thread that has held the lock longest.
const LEAVE: Op = "leave";

/// Stops calls and their releases partway, while other threads take the lock and leave it.
pub fn stall_calls() {
    stall_calls_in(&|schedule| play(schedule, &|room, op, inside| room.visit(op, inside)));
}

/// Likewise, where `run` passes each schedule on to [`play`].
pub fn stall_calls_in(run: &dyn Fn(&Schedule)) {
    // `OPS[1]` is the lock's second way in: `read` if it has one, and otherwise its `try_` call.
    const CALLS: &[Op] = &[LOCK, LOCK, OPS[1], TRY, OPS[OPS.len() - 1], LEAVE, LEAVE, LEAVE];
    const ROUNDS: &[&[Op]] = &[&[LOCK, LEAVE], &[LEAVE, LOCK], &[OPS[1], LEAVE]];
    Stalls::new(CALLS, ROUNDS, run).check_waiters(Budget::steps(60_000, 350_000));
}

/// What stands for [`Room::visit`] in a schedule.
type Visit<'a> = &'a dyn Fn(&Room, Op, &dyn Fn()) -> bool;

/// A thread that gets in stays until it is let out, so that others have to wait.
pub fn play(schedule: &Schedule, visit: Visit<'_>) {
    let (room, holders) = (Room::new(), Waiters::default());
    let call =
        |op| _ = if op == LEAVE { holders.release() } else { visit(&room, op, &|| holders.wait()) };
    let audit = || {
        if holders.is_empty() {
            fail!(Deadlock, "a thread sleeps, though nobody holds the lock or is about to.");
        }
    };
    schedule.play_with_waiters(&call, &audit, &|| holders.release());
    pass_through(&room, TRY);
    room.close();
}

/// Has more threads wait than an 8-bit count or ticket can tell apart, and tries the lock at every
/// count. A call may panic instead of waiting, but nobody may get in early or be left behind.
pub fn serve_a_crowd() {
    for op in OPS {
        if !is_try(op) {
            // The first brings such a count round to 0 just as the lock is released.
            hold_while_many_arrive(256, op);
            hold_while_many_arrive(CROWD, op);
        }
    }
}

fn hold_while_many_arrive(count: usize, op: Op) {
    check_once(format_args!("up to {count} threads call `{op}` during one hold"), &|| {
        outrank_the_crowd();
        let room = Room::new();
        let try_once = || may_panic(&mut || pass_through(&room, TRY));
        let arrive = |_| pass_through(&room, op);
        with_threads(&mut |scope| {
            _ = room.visit(LOCK, &|| gather(scope, count, &arrive, &try_once))
        });
        try_once();
        pass_through(&room, LOCK);
        room.close();
    });
}

/// Has one thread hold many locks at once, taken in every way, each with a waiter.
pub fn hold_many_locks() {
    for first in 0..OPS.len() {
        let story = format_args!("A holds up to {MANY_LOCKS} locks, and each has a waiter");
        check_once(story, &|| nest(first, 0));
    }
}

const MANY_LOCKS: usize = 40;
/// Once a thread holds this many locks, a design that has run out of room for them may panic.
const FEW_LOCKS: usize = 2;

fn nest(first: usize, held: usize) {
    let room = Room::new();
    let (wait, waiter) = (|| pass_through(&room, LOCK), Cell::new(None));
    with_threads(&mut |scope| {
        let visit = &mut || {
            let op = OPS[(first + held) % OPS.len()];
            room.visit(if is_left_out(op) { LOCK } else { op }, &|| {
                waiter.set(Some(start(scope, &wait)));
                if held + 1 < MANY_LOCKS {
                    nest(first, held + 1);
                }
            });
        };
        if held < FEW_LOCKS {
            visit()
        } else {
            may_panic(visit)
        }
        settle();
        if let Some(waiter) = waiter.get() {
            let got_in = waiter.status() == Status::Done;
            ensure!(got_in, "{waiter} still waits for a lock that A has released.");
        }
    });
    room.close();
}
