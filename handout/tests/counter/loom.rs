//! `counter` in every interleaving of a few threads.

use super::scenario::{ADD, EMPTY, FAR, GET, HUGE, LARGE, NEARLY_FULL, SMALL, play};
use kit::check;
use kit::model::Loom;

/// No update is lost, and each addition returns the count from just before it.
///
/// Between your read of the count and your write, what can another thread do?
#[check]
fn no_update_is_lost() {
    let loom = Loom::default().share(12);
    loom.check(|| play(EMPTY, &[[ADD, ADD], [ADD, GET]]));
    loom.check(|| play(EMPTY, &[[ADD], [SMALL], [SMALL]]));
}

/// `add_up_to` never passes its limit, not even for a moment, and refuses only what does not fit.
///
/// Is the count that you tested the one that you replace? Why else might a compare-and-swap fail?
#[check]
fn the_limit_is_exact() {
    let loom = Loom::default().share(12);
    loom.check(|| play(NEARLY_FULL, &[[SMALL, GET], [SMALL, GET]]));
    loom.check(|| play(NEARLY_FULL, &[[LARGE], [SMALL], [GET]]));
    loom.check(|| play(EMPTY, &[[LARGE, SMALL], [SMALL, ADD]]));
    loom.check(|| play(EMPTY, &[[FAR], [HUGE]]));
}
