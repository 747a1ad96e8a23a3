// The loom checks that all locks share. Each lock's `loom.rs` includes this.

use super::room::{FREE, HELD, QUEUED, Room, STARTS};
use super::subject::{LOCK, OPS, TRY, is_try, written};
use kit::generate::Programs;
use kit::harness::require_written;
use kit::model::{Loom, threads};
use kit::{check, ensure};

/// Each holder is alone, and sees all that the last one wrote.
#[check]
fn a_holder_sees_what_the_last_one_wrote() {
    Loom::default().share(10).check(|| Room::play(FREE, &[[LOCK], [LOCK]]));
    Loom::default().share(2).check(|| Room::play(FREE, &[[LOCK, LOCK], [LOCK, LOCK]]));
}

/// Three threads that want the lock each get it, one at a time.
#[check]
fn three_threads_take_turns() {
    let loom = Loom::default().share(3);
    loom.check(|| Room::play(QUEUED, &[&[LOCK, LOCK][..], &[LOCK], &[LOCK]]));
    loom.check(|| Room::play(HELD, &[[LOCK], [LOCK], [LOCK]]));
    loom.check(|| Room::play(FREE, &[[LOCK], [LOCK], [LOCK]]));
}

/// A `try_` call succeeds on a free lock, if every other use happened before it.
///
/// Can any of your operations fail although the lock is free? Does a wait leave anything behind?
#[check]
fn try_succeeds_on_a_free_lock() {
    require_written(OPS);
    Loom::default().share(3).check(|| {
        let room = Room::new();
        let try_each_way = || {
            for op in written().filter(|op| is_try(op)) {
                ensure!(room.visit(op, &|| ()), call = op, "`{op}` failed on a free lock.");
            }
        };
        try_each_way();
        threads(2, |thread| {
            [LOCK, OPS[1]][..=thread].iter().for_each(|op| _ = room.visit(op, &|| ()))
        });
        try_each_way();
        room.close();
    });
}

/// Any two threads' calls keep exclusion and order memory, `try_` calls too.
///
/// Does every path into the lock and out of it do all that the main one does?
#[check]
fn any_two_threads_keep_order() {
    require_written(OPS);
    let loom = Loom::default().share(16);
    for start in [FREE, HELD] {
        loom.check(|| Room::play(start, &[[TRY, LOCK], [LOCK, TRY]]));
        loom.check(|| Room::play(start, &[[TRY], [TRY]]));
    }
    let run = &|program: &kit::generate::Program| Room::play(program.start, &program.threads);
    Programs { starts: STARTS, ops: OPS, run }.check_with_loom(12, loom);
}
