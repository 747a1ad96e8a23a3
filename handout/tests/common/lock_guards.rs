//! What safe code can do with a guard besides dropping it in turn: forget it, or drop it early.

use super::limits::{
    check_once, may_panic, may_refuse, moved, run_on_a_thread, start, start_with, with_threads,
};
use super::room::Room;
use super::subject::{Guard, LOCK, Lock, excludes, is_try, take, written};
use kit::generate::Op;
use kit::model::{
    Status, Value, Worker, abandon, allow_leaks, calling, note, returned, settle, signalling,
};
use kit::{ensure, fail};

/// What the lock's owner does with it, once a guard has been forgotten.
#[derive(Clone, Copy)]
enum Ending {
    Drop,
    IntoInner,
    Replace,
    Move,
}

const ENDINGS: &[(Ending, &str)] = &[
    (Ending::Drop, "drops the lock"),
    (Ending::IntoInner, "calls `into_inner`"),
    (Ending::Replace, "calls `get_mut`, and puts a new lock in the old one's place"),
    (Ending::Move, "moves the lock, for which another thread then waits"),
];

fn enter(lock: &Lock<Value>, op: Op) -> Option<Guard<'_, Value>> {
    calling(op);
    let guard = take(lock, op);
    returned();
    guard
}

fn enter_free(lock: &Lock<Value>, op: Op) -> Guard<'_, Value> {
    let Some(guard) = enter(lock, op) else {
        fail!(Promise, call = op, "`{op}` failed on a free lock.")
    };
    guard
}

fn leave(guard: Option<Guard<'_, Value>>) {
    signalling("unlock");
    drop(guard);
    returned();
}

/// Forgets each kind of guard, and then does all that an owner can do with the lock.
pub fn forget_every_guard() {
    for op in written() {
        for &(ending, words) in ENDINGS {
            for &(exits, who) in &[(false, "and"), (true, "and exits. Another")] {
                let story = format_args!("a thread forgets the guard from `{op}` {who} {words}");
                check_once(story, &|| forget_a_guard(op, exits, ending, words));
            }
        }
    }
}

fn forget_a_guard(op: Op, exits: bool, ending: Ending, words: &str) {
    allow_leaks();
    let mut lock = Box::new(Lock::new(Value::new(7)));
    run_on_a_thread(exits, &|| {
        std::mem::forget(enter_free(&lock, op));
        note(format_args!("forgets the guard"));
    });
    stays_held(&lock, op);
    let is_intact = |value: &Value| ensure!(value.get() == 7, "the lock lost its value.");
    note(format_args!("{words}"));
    match ending {
        Ending::Drop | Ending::IntoInner => {
            let mut lock = Some(lock);
            may_refuse(&mut || match (lock.take(), ending) {
                (Some(lock), Ending::IntoInner) => is_intact(&lock.into_inner()),
                (lock, _) => drop(lock),
            });
            use_another_lock();
        }
        Ending::Replace => {
            may_refuse(&mut || is_intact(lock.get_mut()));
            stays_held(&lock, op);
            may_refuse(&mut || *lock = Lock::new(Value::new(7)));
            for op in written() {
                leave(Some(enter_free(&lock, op)));
            }
            use_another_lock();
        }
        Ending::Move => wait_in_vain(&moved(lock), op),
    }
}

/// Checks that no `try_` call gets in beside the holder that took `lock` by `held`.
fn stays_held(lock: &Lock<Value>, held: Op) {
    for op in written() {
        let got_in = is_try(op) && excludes(held, op) && enter(lock, op).is_some();
        ensure!(
            !got_in,
            call = op,
            "`{op}` got in, though the guard from `{held}` was never dropped."
        );
    }
}

fn wait_in_vain(lock: &Lock<Value>, held: Op) {
    stays_held(lock, held);
    let wait = || {
        may_panic(&mut || {
            let _guard = enter(lock, LOCK);
            fail!(
                Promise,
                call = LOCK,
                "`{LOCK}` got in, though the guard from `{held}` was never dropped."
            );
        });
    };
    with_threads(&mut |scope| {
        start_with(scope, &wait, &make_urgent);
        use_another_lock();
        abandon()
    });
}

fn make_urgent(worker: Worker) {
    worker.set_base_priority(9);
}

/// Holds a lock for which a more urgent thread waits, and then waits for it in turn. A design that
/// keeps a list of the locks that a thread holds now has reason to walk it.
fn use_another_lock() {
    let room = Room::new();
    let rival = || _ = room.visit(LOCK, &settle);
    with_threads(&mut |scope| {
        room.visit(LOCK, &|| _ = start_with(scope, &rival, &make_urgent));
        rival();
    });
    room.close();
}

/// Takes two locks in every way, has a thread wait for each, and releases the older guard first.
pub fn release_out_of_order() {
    for first in written() {
        for second in written() {
            let story =
                format_args!("A takes a lock by `{first}`, one by `{second}`, and drops the first");
            check_once(story, &|| release_the_older_first(first, second));
        }
    }
}

fn release_the_older_first(first: Op, second: Op) {
    let (older, newer) = (Lock::new(Value::new(0)), Lock::new(Value::new(1)));
    let (wait_for_older, wait_for_newer) =
        (|| leave(enter(&older, LOCK)), || leave(enter(&newer, LOCK)));
    let release = |guard, waiter: Worker| {
        settle();
        ensure!(waiter.status() != Status::Done, "{waiter} got a lock that A still holds.");
        leave(Some(guard));
        waiter.join();
    };
    with_threads(&mut |scope| {
        let guards = (enter_free(&older, first), enter_free(&newer, second));
        let waiters = (start(scope, &wait_for_older), start(scope, &wait_for_newer));
        release(guards.0, waiters.0);
        release(guards.1, waiters.1);
    });
}
