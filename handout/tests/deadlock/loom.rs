//! `deadlock` in every interleaving of a few threads.

use super::dinner::Dinner;
use super::pile::Pile;
use super::pile::Take::{All, Both, OneByOne};
use kit::check;
use kit::model::Loom;

/// At a small table every lawyer gets to eat, never beside a neighbour, and sees what the forks'
/// last users wrote.
///
/// If every lawyer picks up one fork at the same moment, who can get a second?
#[check]
fn a_small_table_is_safe() {
    let loom = Loom::default().share(5);
    loom.check(|| Dinner::play(2, 2));
    loom.check(|| Dinner::play(3, 1));
}

/// Two threads that name the same mutexes in opposite orders both get them, even if one of them
/// takes them one by one.
///
/// While you wait for one mutex, which others do you hold? Does other code know your order?
#[check]
fn opposite_orders_both_finish() {
    let programs = [
        [Both(1, 2), Both(2, 1)],
        [Both(1, 2), OneByOne(&[2, 1])],
        [Both(2, 1), OneByOne(&[1, 2])],
        [Both(1, 2), All(&[2, 1])],
        [All(&[1, 2, 3]), All(&[3, 2, 1])],
        [All(&[1, 2, 3]), OneByOne(&[3, 2, 1])],
        [All(&[3, 2, 1]), OneByOne(&[1, 2, 3])],
    ];
    for program in programs {
        Loom::default().share(2).check(|| Pile::play(&program, 1));
    }
}
