// The shuttle checks that all locks share. Each lock's `shuttle.rs` includes this,
// and supplies `forget_every_guard` and `release_out_of_order`.

use super::lock_limits::{hold_many_locks, serve_a_crowd, stall_calls};
use super::room::{FREE, HELD, QUEUED, Room, STARTS};
use super::subject::{LOCK, OPS, TRY, is_read, is_try, written};
use kit::generate::{Op, Program, Programs};
use kit::harness::{interrupt, require_written, survive};
use kit::model::{Memory, Meter, Shuttle, Status, Worker, returned, scope, settle, threads};
use kit::{check, ensure};
use std::cell::{Cell, RefCell};

fn programs() -> Programs<'static> {
    Programs { starts: STARTS, ops: OPS, run: &|p: &Program| Room::play(p.start, &p.threads) }
}

/// Among many threads, holders exclude each other and every waiter gets in.
#[check]
fn holders_exclude_each_other() {
    let shuttle = Shuttle::runs(240).nothing_spurious();
    shuttle.check(|| Room::play(FREE, &[[LOCK; 3]; 3]));
    shuttle.check(|| Room::play(QUEUED, &[[LOCK; 2]; 5]));
    serve_a_crowd();
}

/// Any mix of calls behaves as one at a time would, even when a weak CAS fails, a sleep ends for no
/// reason, a call is held up or a guard is forgotten.
///
/// After each step that can fail or return early, do you look again? Is what you read earlier in
/// the call still true?
#[check]
fn any_program_behaves() {
    require_written(OPS);
    programs().check_with_shuttle(40, Shuttle::runs(36));
    stall_calls();
    forget_every_guard();
}

/// Holders see what earlier ones wrote on every path, in runs too long to search whole.
#[check]
fn orderings_hold_in_long_runs() {
    require_written(OPS);
    programs().check_with_shuttle(40, Shuttle::runs(36).memory(Memory::Weak));
}

/// A thread can hold several locks at once, and none disturbs another.
///
/// Is any of your state shared between two locks that one thread uses?
#[check]
fn two_locks_are_independent() {
    Shuttle::runs(240).check(|| {
        let (outer, inner) = (Room::new(), Room::new());
        threads(4, |thread| {
            match thread {
                0 | 1 => outer.visit(LOCK, &|| _ = inner.visit(LOCK, &|| ())),
                2 => inner.visit(LOCK, &|| ()),
                _ => outer.visit(LOCK, &|| ()),
            };
        });
        outer.close();
        inner.close();
    });
    hold_many_locks();
    release_out_of_order();
}

/// A `try_` call never waits for the holder.
///
/// If another thread takes the lock just after you saw it free, what does your call do?
#[check]
fn try_never_waits_for_the_holder() {
    require_written(OPS);
    let waiting = || OPS.iter().filter(|op| !is_try(op));
    for (op, held) in
        OPS.iter().filter(|op| is_try(op)).flat_map(|a| waiting().map(move |b| (a, b)))
    {
        Shuttle::runs(180).check(|| {
            let room = Room::new();
            scope(|scope| {
                let trier =
                    scope.spawn(|| [op; 2].iter().for_each(|op| _ = room.visit(op, &|| ())));
                let room = &room;
                scope.spawn(move || _ = room.visit(LOCK, &|| trier.join()));
                room.visit(held, &|| trier.join());
            });
            room.close();
        });
    }
}

/// A panic inside a critical section releases the lock to those who wait.
///
/// While a panic unwinds, only `Drop` code runs. Where is your release?
#[check]
fn a_panic_lets_the_waiters_in() {
    for op in written() {
        Shuttle::runs(12).nothing_spurious().check(|| {
            let room = Room::new();
            scope(|scope| {
                survive(|| {
                    room.visit(op, &|| {
                        (0..2).for_each(|_| _ = scope.spawn(|| _ = room.visit(LOCK, &|| ())));
                        settle();
                        kit::model::note(format_args!("panics"));
                        interrupt()
                    });
                });
                returned();
            });
            room.close();
        });
    }
}

/// Holds the lock until every other thread waits, and checks that none of them spins.
fn all_waiters_sleep() {
    settle();
    if let Some(spinner) = Worker::all().find(|worker| worker.status() == Status::Spinning) {
        kit::fail!(
            Promise,
            "{spinner} has polled well over 1,000 times, and has not gone to sleep."
        );
    }
}
