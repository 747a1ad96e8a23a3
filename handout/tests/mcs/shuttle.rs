//! `mcs` in sampled and directed interleavings of many threads.

include!("../common/lock_shuttle.rs");

// This lock has no guard to forget, or to drop early.
fn forget_every_guard() {}
fn release_out_of_order() {}

/// Threads enter in the order in which they began to wait.
///
/// When the holder leaves, what decides who goes next: a queue, or a race?
#[check]
fn waiters_enter_in_order() {
    for (waiters, hurried) in [(2, false), (2, true), (4, false), (4, true)] {
        Shuttle::runs(36).check(|| line_up(waiters, hurried));
    }
    super::lock_limits::stall_calls_in(&keep_order);
}

/// However calls and releases are stopped partway, no call gets in ahead of one that was waiting
/// when it began.
fn keep_order(schedule: &kit::generate::Schedule) {
    // The calls that are not in yet, each with a number of its own.
    let (outside, calls) = (RefCell::new(Vec::<(Worker, u32)>::new()), Cell::new(0));
    super::lock_limits::play(schedule, &|room, op, inside| {
        let mut ahead = outside.borrow().clone();
        ahead.retain(|(thread, _)| thread.is_waiting());
        let call = (Worker::me(), calls.replace(calls.get() + 1));
        outside.borrow_mut().push(call);
        let leave_the_line = || outside.borrow_mut().retain(|&other| other != call);
        let entered = room.visit(op, &|| {
            if let Some((first, _)) = ahead.iter().find(|it| outside.borrow().contains(it)) {
                kit::fail!(
                    Promise,
                    "{} got the lock, though {first} began to wait before it.",
                    call.0
                );
            }
            leave_the_line();
            inside();
        });
        leave_the_line();
        entered
    });
}

/// Each waiter arrives when the last has waited for long or, if `hurried`, has only just begun to.
fn line_up(waiters: usize, hurried: bool) {
    let (room, line) = (Room::new(), RefCell::new(Vec::<Worker>::new()));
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
            for _ in 0..waiters {
                let waiter = scope.spawn(|| [LOCK, LOCK].into_iter().for_each(visit));
                if hurried {
                    waiter.stop_at_a_spin();
                }
                settle();
                line.borrow_mut().push(waiter);
            }
            line.borrow().iter().for_each(|waiter| _ = waiter.resume());
        });
        [TRY, LOCK].into_iter().for_each(visit);
    });
    room.close();
}
