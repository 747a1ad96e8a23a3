//! `deadlock` on one thread.

use crate::deadlock::{Table, lock_all, lock_both};
use crate::mutex::Mutex;
use kit::harness::{describe, interrupt, survive};
use kit::real::payload::{Empty, Payload, Wide};
use kit::real::{Value, all_dropped, frees_everything, panic_in_drop, repeat};
use kit::{check, ensure, ensure_safe};

/// At a table of any size, each lawyer gets the left and the right fork, and puts them back even
/// after a panic. Each fork, of any size, is dropped once, even if a destructor panics. Otherwise
/// nothing leaks.
///
/// Is the fork that you pick up first always the left one? What runs while a panic unwinds?
#[kit::answers_for_leaks]
#[check]
fn each_lawyer_gets_the_right_forks() {
    for seats in [2, 3, 4, 5, 300] {
        let table = Table::new((0..seats).map(|fork| (fork, 0)).collect());
        repeat(seats, |seat| {
            let got = table.dine(seat as usize, |left, right| {
                (left.1, right.1) = (left.1 + 1, right.1 + 1);
                (left.0, right.0)
            });
            let wanted = (seat, (seat + 1) % seats);
            ensure!(got == wanted, "seat {seat} of {seats} got forks {got:?}, not {wanted:?}.");
        });
        repeat(seats, |seat| survive(|| table.dine(seat as usize, |_, _| interrupt())));
        repeat(seats, |seat| {
            let uses = table.dine(seat as usize, |left, _| left.1);
            ensure_safe!(uses == 2, "two meals each added 1 to fork {seat}, and it holds {uses}.");
        });
    }
    frees_everything(&|| Table::new(vec![Value::new(0), Value::new(1)]).dine(1, |_, _| ()));
    lay_with::<Empty>();
    lay_with::<Wide>();
    survive_destructors();
}

fn lay_with<F: Payload>() {
    describe(format_args!("each fork is {}", F::NAME));
    let table = Table::new(vec![F::new(0), F::new(1), F::new(2)]);
    for seat in [0, 1, 2, 0] {
        let result = table.dine(seat.into(), |left, right| {
            left.verify(seat);
            right.verify((seat + 1) % 3);
            F::new(255)
        });
        result.verify(255);
    }
    drop(table);
    all_dropped();
}

fn survive_destructors() {
    for earlier in 0..3 {
        describe(format_args!("the meal owns a value whose destructor panics"));
        let mut table = Some(Table::new((0..3).map(Value::new).collect()));
        let eat = |seat| {
            let owned = Value::new(0);
            let meal =
                move |left: &mut Value, right: &mut Value| left.get() + right.get() + owned.get();
            _ = table.as_ref().map(|table| table.dine(seat, meal));
        };
        panic_in_drop(0, &mut || eat(earlier as usize));
        (0..3).for_each(eat);
        describe(format_args!("the table is dropped, and a fork's destructor panics"));
        panic_in_drop(earlier, &mut || drop(table.take()));
    }
}

/// The table is `Send` and `Sync` exactly when `std`'s `Mutex` is. Lifetimes are the stub's, and
/// nothing that can write a fork is covariant in it.
///
/// Through a shared table, can a fork move to another thread? Can two threads see it at once?
#[cfg(not(without_bounds))]
#[check]
fn is_send_and_sync_only_when_sound() {
    Table::new(vec![Value::new(0), Value::new(1)]).dine(0, |_, _| ());
    kit::bounds::require(&include!("claims.rs"));
}

/// `lock_both` and `lock_all` return a guard for each mutex, in the order given, however many or
/// few there are.
///
/// What do you do with no mutexes, or one? If you reorder them, do you put the guards back?
#[check]
fn guards_come_in_the_order_given() {
    let (number, word) = (Mutex::new(1), Mutex::new("one"));
    let (a, b) = lock_both(&number, &word);
    ensure!(
        (*a, *b) == (1, "one"),
        call = "lock_both",
        "`lock_both` gave guards for some other mutexes."
    );
    for count in [0, 1, 2, 3, 300_u64] {
        let mutexes: Vec<_> = (0..count).map(|n| Mutex::new(Value::new(n))).collect();
        // Neither rising nor falling by address.
        let wanted: Vec<_> = (0..count).map(|index| (7 * index + 1) % count).collect();
        let named: Vec<_> = wanted.iter().map(|&index| &mutexes[index as usize]).collect();
        let got: Vec<_> = lock_all(&named).iter().map(|guard| guard.get()).collect();
        ensure!(
            got == wanted,
            call = "lock_all",
            "`lock_all` of mutexes {wanted:?} gave guards for {got:?}."
        );
    }
    frees_everything(&|| drop(lock_all(&[&Mutex::new(Empty::new(0))])));

    describe(format_args!("the mutexes hold values of no size, and one of 8 KiB"));
    let ([a, b], wide) = ([0, 0].map(|n| Mutex::new(Empty::new(n))), Mutex::new(Wide::new(5)));
    drop(lock_both(&a, &b));
    lock_both(&a, &wide).1.verify(5);
    let guards = lock_all(&[&b, &a]);
    let both_held = guards.len() == 2 && a.try_lock().is_none() && b.try_lock().is_none();
    ensure_safe!(both_held, call = "lock_all", "`lock_all` returned without holding both mutexes.");
}
