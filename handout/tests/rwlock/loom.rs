//! `rwlock` in every interleaving of a few threads.

include!("../common/lock_loom.rs");

use super::subject::{READ, TRY_READ};

/// A reader sees all that the last writer wrote, and a writer comes after every earlier reader.
#[check]
fn readers_and_writers_are_ordered() {
    let loom = Loom::default().share(6);
    loom.check(|| Room::play(FREE, &[[READ, LOCK], [LOCK, READ]]));
    loom.check(|| Room::play(FREE, &[[TRY_READ, TRY], [TRY, TRY_READ]]));
    loom.check(|| Room::play(HELD, &[[READ], [LOCK], [READ]]));
    loom.check(|| Room::play(HELD, &[[LOCK], [READ], [READ]]));
    loom.check(|| Room::play(QUEUED, &[[READ], [LOCK], [READ]]));
    loom.check(|| Room::play(QUEUED, &[[LOCK], [READ], [LOCK]]));
}
