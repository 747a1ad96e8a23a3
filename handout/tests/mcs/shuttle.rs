//! `mcs` in sampled and directed interleavings of many threads.

include!("../common/lock_shuttle.rs");

/// Threads enter in the order in which they began to wait.
///
/// When the holder leaves, what decides who goes next: a queue, or a race?
#[check]
fn waiters_enter_in_order() {
    Shuttle::runs(90).check(|| {
        let (room, line) = (Room::new(), RefCell::new(Vec::new()));
        // Whoever gets in must be at the front of the line, if anyone is in it.
        let take_turn = || {
            let (me, first) = (Worker::me(), line.borrow().first().copied());
            let Some(first) = first else { return };
            ensure!(first == me, "{me} got the lock, though {first} began to wait before it.");
            line.borrow_mut().remove(0);
        };
        let visit = |op| _ = room.visit(op, &take_turn);
        scope(|scope| {
            room.visit(LOCK, &|| {
                for _ in 0..4 {
                    let waiter = scope.spawn(|| [LOCK, LOCK].into_iter().for_each(visit));
                    settle();
                    line.borrow_mut().push(waiter);
                }
            });
            [TRY, LOCK].into_iter().for_each(visit);
        });
        room.close();
    });
}
