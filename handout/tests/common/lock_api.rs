// The one-thread checks that all locks share. Each lock's `api.rs` includes this.

use super::subject::{LOCK, Lock, OPS, TRY, hold, is_read, is_try};
use kit::bounds::{Both, Neither, OnlySend, OnlySync};
use kit::generate::{Op, sequences};
use kit::harness::{interrupt, survive};
use kit::real::{Value, all_dropped, frees_everything, repeat};
use kit::{bounds, check, ensure, rstest};

/// The lock lends out the value that it was given, and keeps what is written.
///
/// Does releasing leave the lock just as `new` made it?
#[check]
fn keeps_what_is_written() {
    let lock = Lock::new(Value::new(0));
    // Enough rounds for a 16-bit counter to wrap.
    repeat(70_000, |round| {
        OPS.iter().for_each(|op| _ = hold(&lock, op, &mut |_| ()));
        hold(&lock, LOCK, &mut |mut held| {
            let seen = held.get().get();
            ensure!(seen == round, "after {round} holders each added 1, the value is {seen}.");
            held.get_mut().map(Value::bump);
        });
    });
}

/// Any sequence of calls gives the answers that a plain variable would.
///
/// When a `try_` call fails, does it leave the lock exactly as it found it?
#[check]
fn any_sequence_of_calls_works() {
    const SAME_FOR_ALL: [Op; 3] = ["try each way while holding", "get_mut", "move the lock"];
    let ops = [OPS, &SAME_FOR_ALL].concat().leak();
    sequences(ops, &|sequence| {
        let (mut lock, mut expected) = (Box::new(Lock::new(Value::new(0))), 0);
        for &op in sequence {
            let (mut seen, mut intruder) = (None, None);
            match op {
                "move the lock" => {
                    // The new place is allocated while the old one is still taken.
                    let mut place = Box::new(Lock::new(Value::new(0)));
                    std::mem::swap(&mut *place, &mut *lock);
                    lock = place;
                }
                "get_mut" => seen = Some(lock.get_mut().get()),
                "try each way while holding" => {
                    let tries = || OPS.iter().chain(OPS).filter(|op| is_try(op));
                    hold(&lock, LOCK, &mut |_| {
                        intruder = tries().find(|op| hold(&lock, op, &mut |_| ()))
                    });
                }
                _ => {
                    hold(&lock, op, &mut |mut held| {
                        seen = Some(held.get().get());
                        held.get_mut().map(Value::bump);
                    });
                    seen.ok_or(format!("`{op}` failed on a free lock."))?;
                }
            }
            if let Some(intruder) = intruder {
                return Err(format!("`{intruder}` succeeded while the lock was held."));
            }
            if let Some(seen) = seen.filter(|&seen| seen != expected) {
                return Err(format!("`{op}` saw {seen}, and the value should be {expected}."));
            }
            expected += u64::from(OPS.contains(&op) && !is_read(op));
        }
        let last = lock.into_inner().get();
        if last == expected {
            Ok(())
        } else {
            Err(format!("`into_inner` gave {last}, not {expected}."))
        }
    });
}

/// The value is dropped exactly once, and nothing leaks.
#[check]
#[rstest]
#[case::drop(drop)]
#[case::into_inner(|lock: Lock<Value>| drop(lock.into_inner()))]
fn drops_the_value_once(#[case] end: fn(Lock<Value>)) {
    frees_everything(&|| {
        let lock = Lock::new(Value::new(0));
        OPS.iter().for_each(|op| _ = hold(&lock, op, &mut |held| _ = held.get().get()));
        end(lock);
    });
}

/// A panic inside a critical section releases the lock, and does not poison it.
///
/// While a panic unwinds, only `Drop` code runs. Where is your release?
#[check]
fn a_panic_releases_the_lock() {
    for op in OPS {
        let lock = Lock::new(Value::new(0));
        survive(|| _ = hold(&lock, op, &mut |_| interrupt()));
        ensure!(
            hold(&lock, TRY, &mut |_| ()),
            "after a panic inside `{op}`, the lock is still held."
        );
    }
    all_dropped();
}
