//! Hidden scenarios for `mcs`.

include!("../common/lock_shuttle.rs");

use kit::model::{Worker, scope, settle};
use std::cell::Cell;

/// Threads enter in the order in which they began to wait.
///
/// Does the order hold for the last of a long queue as it does for the first?
#[check]
fn waiters_enter_in_order() {
    Shuttle::runs(12).check(|| {
        let (room, served) = (&Room::new(), &Cell::new(0));
        let take_turn = &|place| {
            let (me, turn) = (Worker::me(), served.replace(served.get() + 1) + 1);
            ensure!(place == turn, "{me} was number {place} to wait, and number {turn} to enter.");
        };
        scope(|scope| {
            room.visit(LOCK, &|| {
                for place in 1..=7 {
                    scope.spawn(move || _ = room.visit(LOCK, &|| take_turn(place)));
                    settle();
                }
            });
        });
    });
}
