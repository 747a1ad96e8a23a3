//! Hidden scenarios for `rwlock`.

include!("../common/lock_shuttle.rs");

use super::super::subject::READ;
use kit::model::{Flag, scope, settle};
use std::cell::Cell;

/// Readers hold the lock together, also when they have had to wait for a writer.
///
/// When a writer leaves, how many readers does it let in?
#[check]
fn readers_share() {
    const READERS: usize = 7;
    Shuttle::runs(18).check(|| {
        let (room, arrived, all_in) = (Room::new(), Cell::new(0), Flag::default());
        let meet = || {
            arrived.update(|arrived| arrived + 1);
            if arrived.get() == READERS { all_in.set() } else { all_in.wait() }
        };
        scope(|scope| {
            room.visit(LOCK, &|| {
                (0..READERS).for_each(|_| _ = scope.spawn(|| _ = room.visit(READ, &meet)));
                settle();
            });
        });
        room.close();
    });
}

/// Readers and writers that have to wait go to sleep within 1,000 polls, however many they are.
///
/// On every path through your wait loops, what does the thread's core do during a long hold?
#[check]
fn waiters_sleep() {
    let program = [&[LOCK, READ, LOCK][..], &[READ, READ, LOCK]].repeat(3);
    Shuttle::runs(12).check(|| Room::new().play_with(FREE, &program, &super::all_waiters_sleep));
}
