//! `queue` in every interleaving of a few threads.

use super::scenario::{EMPTY, ONE, POP, PUSH, TWO, USED, play, programs};
use kit::check;
use kit::model::Loom;

/// A popped value is whole: its `push` happens before the `pop` that gets it.
#[check]
fn a_value_arrives_whole() {
    let loom = Loom::default().share(3);
    loom.check(|| play(EMPTY, &[[PUSH, PUSH], [POP, POP]]));
    loom.check(|| play(EMPTY, &[[PUSH], [PUSH]]));
    loom.check(|| play(EMPTY, &[[PUSH], [PUSH], [POP]]));
}

/// Pops that compete each get a value of their own, while nodes are reused or freed.
#[check]
fn competing_pops_are_safe() {
    let loom = Loom::default().share(3);
    loom.check(|| play(TWO, &[&[POP][..], &[POP, PUSH]]));
    loom.check(|| play(EMPTY, &[&[PUSH, POP][..], &[POP]]));
    loom.check(|| play(EMPTY, &[&[PUSH, POP, PUSH][..], &[PUSH, POP]]));
}

/// Any two threads' calls are free of races, and lose and repeat nothing.
#[check]
fn any_two_threads_are_safe() {
    programs().check_with_loom(12, Loom::default().share(12));
}
