// The hidden shuttle checks that all locks share. Each lock's `shuttle.rs` includes this.

use super::super::room::{FREE, QUEUED, Room};
use super::super::subject::{LOCK, OPS};
use kit::model::{Memory, Shuttle, threads};
use kit::{check, ensure};

/// Among many threads, holders exclude each other and every waiter gets in.
///
/// Does anything in your lock count on there being few waiters?
#[check]
fn holders_exclude_each_other() {
    Shuttle::runs(12).check(|| Room::play(QUEUED, &[[LOCK; 2]; 8]));
    Shuttle::runs(24).check(|| Room::play(FREE, &[[LOCK]; 8]));
}

/// Holders see what earlier ones wrote on every path, in runs too long to search whole.
///
/// Does your lock order memory as well on its hundredth use as on its first?
#[check]
fn orderings_hold_in_long_runs() {
    let calls = |thread| Vec::from_iter(OPS.iter().copied().cycle().skip(thread).take(48));
    Shuttle::runs(24).memory(Memory::Weak).check(|| Room::play(FREE, &[0, 1, 2].map(calls)));
}

/// A thread can hold several locks at once, and none disturbs another.
///
/// Is any of your state shared between the locks that one thread uses?
#[check]
fn two_locks_are_independent() {
    fn hold_all(rooms: &[Room]) {
        if let [first, rest @ ..] = rooms {
            first.visit(LOCK, &|| hold_all(rest));
        }
    }
    Shuttle::runs(36).check(|| {
        let rooms = [(); 5].map(|()| Room::new());
        threads(3, |thread| hold_all(&rooms[thread..]));
        rooms.into_iter().for_each(Room::close);
    });
}
