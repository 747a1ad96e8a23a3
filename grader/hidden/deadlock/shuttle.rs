//! Hidden scenarios for `deadlock`.

use super::super::dinner::Dinner;
use super::super::pile::Take::{All, Both, OneByOne};
use super::super::pile::{Pile, Take};
use kit::check;
use kit::model::{Memory, Shuttle, scope};

/// At a table of any size every lawyer gets to eat, and never beside a neighbour.
///
/// If every lawyer picks up one fork at the same moment, who can get a second?
#[check]
fn any_table_is_safe() {
    Shuttle::runs(24).check(|| Dinner::play(8, 2));
    Shuttle::runs(12).memory(Memory::Weak).check(|| Dinner::play(3, 30));
    for seats in [13, 16, 17, 32, 64, 65, 101] {
        Shuttle::cores(Memory::Counted).check(|| {
            let dinner = &Dinner::new(seats);
            scope(|scope| {
                let lawyer = |seat| scope.spawn(move || dinner.eat(seat, &|| ()));
                super::move_in_step(&Vec::from_iter((0..seats).map(lawyer)));
            });
        });
    }
}

/// Many threads that name overlapping mutexes in any order all get them, with the guards in the
/// order given, even beside code that takes them one by one.
///
/// Does your way of backing off work for every order, and for many callers at once?
#[check]
fn any_orders_all_finish() {
    let programs: [&[Take]; 3] = [
        &[All(&[4, 3, 2, 1]), All(&[3, 4, 1, 2]), All(&[1, 4, 3]), OneByOne(&[3, 1, 4, 2])],
        &[Both(1, 2), Both(2, 3), Both(3, 4), Both(4, 1), Both(2, 4), Both(3, 1), All(&[])],
        &[All(&[3, 2]), All(&[4, 1, 2]), OneByOne(&[1, 3, 2]), OneByOne(&[4, 1, 2])],
    ];
    for program in programs {
        Shuttle::runs(60).check(|| Pile::play(program, 3));
    }
}
