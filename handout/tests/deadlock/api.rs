//! `deadlock` on one thread.

use crate::deadlock::{Table, lock_all, lock_both};
use crate::mutex::Mutex;
use kit::bounds::{Both, Neither, OnlySend, OnlySync};
use kit::harness::{interrupt, survive};
use kit::real::{Value, frees_everything, repeat};
use kit::{bounds, check, ensure};

/// At a table of any size, each lawyer gets the left and the right fork, and puts them back even
/// after a panic. Each fork is dropped once.
///
/// Is the fork that you pick up first always the left one? What runs while a panic unwinds?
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
            ensure!(uses == 2, "two meals each added 1 to fork {seat}, and it holds {uses}.");
        });
    }
    frees_everything(&|| Table::new(vec![Value::new(0), Value::new(1)]).dine(1, |_, _| ()));
}

/// The table is `Send` and `Sync` exactly when `std`'s `Mutex` is.
///
/// Through a shared table, can a fork move to another thread? Can two threads see it at once?
#[cfg(not(without_bounds))]
#[check]
fn is_send_and_sync_only_when_sound() {
    Table::new(vec![0, 1]).dine(0, |_, _| ());
    bounds! {
        Table<Both>: Send; Table<Both>: Sync;
        Table<OnlySend>: Send; Table<OnlySend>: Sync;
        Table<OnlySync>: !Send; Table<OnlySync>: !Sync;
        Table<Neither>: !Send; Table<Neither>: !Sync;
    }
}

/// `lock_both` and `lock_all` return a guard for each mutex, in the order given, however many or
/// few there are.
///
/// What do you do with no mutexes, or one? If you reorder them, do you put the guards back?
#[check]
fn guards_come_in_the_order_given() {
    let (number, word) = (Mutex::new(1), Mutex::new("one"));
    let (a, b) = lock_both(&number, &word);
    ensure!((*a, *b) == (1, "one"), "`lock_both` gave guards for some other mutexes.");
    for count in [0, 1, 2, 3, 300] {
        let mutexes: Vec<_> = (0..count).map(Mutex::new).collect();
        // Neither rising nor falling by address.
        let wanted: Vec<_> = (0..count).map(|index| (7 * index + 1) % count).collect();
        let named: Vec<_> = wanted.iter().map(|&index| &mutexes[index]).collect();
        let got: Vec<_> = lock_all(&named).iter().map(|guard| **guard).collect();
        ensure!(got == wanted, "`lock_all` of mutexes {wanted:?} gave guards for {got:?}.");
    }
    frees_everything(&|| drop(lock_all(&[&Mutex::new(Value::new(0))])));
}
