// The one-thread checks that all locks share. Each lock's `api.rs` includes this, and
// supplies `own_cases`: what `keeps_what_is_written` tries on that lock alone.

use super::subject::{
    self, LOCK, Lock, OPS, Section, TRY, excludes, is_left_out, is_read, is_try, written,
};
use kit::bounds::{Both, Neither, OnlySend, OnlySync};
use kit::generate::{Op, blame, sequences};
use kit::harness::{
    about_safety, describe, interrupt, panic_message, require_written, set_call, survive,
};
use kit::real::payload::{BarelyAligned, Empty, Payload, Wide};
use kit::real::{Value, all_dropped, frees_everything, panic_in_drop, repeat};
use kit::{bounds, check, ensure};

/// Enough calls for a 16-bit counter to wrap.
const MANY: u64 = 70_000;

/// The lock lends out the value that it was given, of any size and alignment, and keeps what is
/// written. No number of calls wears it out.
///
/// Does releasing leave the lock just as `new` made it? Does a `try_` call that fails?
#[check]
fn keeps_what_is_written() {
    about_safety(|| {
        mix_the_calls();
        for op in written() {
            repeat_one_call(op);
            for held in OPS {
                if is_try(op) && !is_try(held) && excludes(held, op) {
                    fail_many_tries(held, op);
                }
            }
        }
        lend::<Empty>();
        lend::<Wide>();
        if written().count() == OPS.len() {
            own_cases();
        }
    });
}

/// Like [`subject::hold`], and a hang or a crash says in which call it was.
fn hold<T: Send + Sync + 'static>(lock: &Lock<T>, op: Op, section: Section<'_, T>) -> bool {
    if is_left_out(op) {
        return false;
    }
    set_call(Some(op));
    let got_in = subject::hold(lock, op, &mut |held| {
        set_call(None);
        section(held);
        set_call(Some("unlock"));
    });
    set_call(None);
    got_in
}

/// Takes the lock by `op` and releases it. Says whether it got the lock.
fn gets_in<T: Send + Sync + 'static>(lock: &Lock<T>, op: Op) -> bool {
    hold(lock, op, &mut |_| ())
}

fn mix_the_calls() {
    describe(format_args!("one thread takes the lock in each way in turn, {MANY} times over"));
    let lock = Lock::new(Value::new(0));
    repeat(MANY, |round| {
        OPS.iter().for_each(|op| _ = gets_in(&lock, op));
        hold(&lock, LOCK, &mut |mut held| {
            let seen = held.get().get();
            ensure!(seen == round, "after {round} holders each added 1, the value is {seen}.");
            held.get_mut().map(Value::bump);
            let got_in = gets_in(&lock, TRY);
            ensure!(
                !got_in,
                call = TRY,
                "in round {round}, `{TRY}` succeeded while the lock was held."
            );
        });
    });
}

fn repeat_one_call(op: Op) {
    describe(format_args!("one thread calls `{op}` and releases, {MANY} times"));
    let lock = Lock::new(Value::new(0));
    repeat(MANY, |earlier| {
        let got_in = gets_in(&lock, op);
        ensure!(got_in, call = op, "after {earlier} calls, `{op}` failed on a free lock.");
    });
}

/// Has a `try_` call fail many times in one hold. It may panic, if it counts its failures.
fn fail_many_tries(held: Op, op: Op) {
    describe(format_args!("during one hold by `{held}`, `{op}` is called {MANY} times"));
    let lock = Lock::new(Value::new(0));
    hold(&lock, held, &mut |_| {
        panic_message(&mut || {
            repeat(MANY, |earlier| {
                ensure!(
                    !gets_in(&lock, op),
                    call = op,
                    "after {earlier} failures, `{op}` got a held lock."
                );
            });
        });
    });
    for op in written() {
        ensure!(gets_in(&lock, op), call = op, "afterwards, `{op}` failed on a free lock.");
    }
}

/// Puts a `T` through each way in and out of a lock.
fn lend<T: Payload>() {
    describe(format_args!("the lock holds {}", T::NAME));
    let (mut place, mut number) = (BarelyAligned::new(Lock::new(T::new(0))), 0);
    let lock = &mut place.1;
    for op in OPS {
        hold(lock, op, &mut |mut held| {
            held.get().verify(number);
            if let Some(value) = held.get_mut() {
                number = number.wrapping_sub(1);
                *value = T::new(number);
            }
            ensure!(!gets_in(lock, TRY), call = TRY, "`{TRY}` succeeded while the lock was held.");
        });
    }
    lock.get_mut().verify(number);
    place.1.into_inner().verify(number);
    drop(Lock::new(T::new(0)));
    all_dropped();
}

/// Any sequence of calls gives the answers that a plain variable would.
///
/// When a `try_` call fails, does it leave the lock exactly as it found it?
#[check]
fn any_sequence_of_calls_works() {
    require_written(OPS);
    about_safety(compare_with_a_variable);
}

fn compare_with_a_variable() {
    const INTRUDE: Op = "try each way while holding";
    const GET_MUT: Op = "get_mut";
    const MOVE: Op = "move the lock";
    let ops = Vec::from_iter(written().chain([INTRUDE, GET_MUT, MOVE])).leak();
    sequences(ops, &|sequence| {
        let (mut lock, mut expected) = (Box::new(Lock::new(Value::new(0))), 0);
        for &op in sequence {
            let (mut seen, mut intruder) = (None, None);
            match op {
                MOVE => {
                    // The new place is allocated while the old one is still taken.
                    let mut place = Box::new(Lock::new(Value::new(0)));
                    std::mem::swap(&mut *place, &mut *lock);
                    lock = place;
                }
                GET_MUT => seen = Some(lock.get_mut().get()),
                INTRUDE => {
                    let tries = || OPS.iter().chain(OPS).filter(|op| is_try(op));
                    hold(&lock, LOCK, &mut |_| intruder = tries().find(|op| gets_in(&lock, op)));
                }
                _ => {
                    hold(&lock, op, &mut |mut held| {
                        seen = Some(held.get().get());
                        held.get_mut().map(Value::bump);
                    });
                    seen.ok_or_else(|| blame(op, format_args!("`{op}` failed on a free lock.")))?;
                }
            }
            if let Some(intruder) = intruder {
                return Err(blame(
                    intruder,
                    format_args!("`{intruder}` succeeded while the lock was held."),
                ));
            }
            if let Some(seen) = seen.filter(|&seen| seen != expected) {
                return Err(blame(
                    op,
                    format_args!("`{op}` saw {seen}, and the value should be {expected}."),
                ));
            }
            expected += u64::from(OPS.contains(&op) && !is_read(op));
        }
        let last = lock.into_inner().get();
        if last == expected {
            Ok(())
        } else {
            Err(blame("into_inner", format_args!("`into_inner` gave {last}, not {expected}.")))
        }
    });
}

/// The value is dropped exactly once, even if its destructor panics. Otherwise nothing leaks.
#[kit::answers_for_leaks]
#[check(drop(drop), into_inner(|lock: Lock<Value>| drop(lock.into_inner())))]
fn drops_the_value_once(end: fn(Lock<Value>)) {
    frees_everything(&|| {
        let lock = Lock::new(Value::new(0));
        OPS.iter().for_each(|op| _ = hold(&lock, op, &mut |held| _ = held.get().get()));
        end(lock);
    });
    describe(format_args!("the lock goes away, and its value's destructor panics"));
    panic_in_drop(0, &mut || end(Lock::new(Value::new(0))));
}

/// A panic inside a critical section releases the lock, and does not poison it.
///
/// While a panic unwinds, only `Drop` code runs. Where is your release?
#[check]
fn a_panic_releases_the_lock() {
    for op in written() {
        let lock = Lock::new(Value::new(0));
        survive(|| _ = hold(&lock, op, &mut |_| interrupt()));
        ensure!(
            gets_in(&lock, if is_left_out(TRY) { LOCK } else { TRY }),
            call = op,
            "after a panic inside `{op}`, the lock is still held."
        );
    }
    all_dropped();
}
