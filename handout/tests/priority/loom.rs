//! `priority` in every interleaving of a few threads. Loom ignores priorities, as real threads do.

use super::room::{FREE, HELD, QUEUED, Room};
use super::subject::{LOCK, TRY};
use kit::check;
use kit::model::Loom;

/// Each holder is alone, and sees all that the last one wrote. Every waiter gets in.
#[check]
fn a_holder_sees_what_the_last_one_wrote() {
    let loom = Loom::default().share(6);
    loom.check(|| Room::play(FREE, &[[LOCK, TRY], [TRY, LOCK]]));
    loom.check(|| Room::play(HELD, &[[LOCK, LOCK], [LOCK, TRY]]));
    loom.check(|| Room::play(QUEUED, &[[LOCK], [LOCK], [LOCK]]));
}
