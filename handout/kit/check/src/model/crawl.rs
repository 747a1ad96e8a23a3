//! Finds, by counting, a part whose calls are so long that a long run would take minutes.

use super::runtime::plain_work;
use super::{forget_trace, steps, unwatched};
use crate::harness;
use synclab_verdict::{Cause, Failure};

/// The most steps that a round may take on average. A part that passes the timed check is well
/// below it.
const MOST_STEPS: u64 = 10_000;
/// The average is over this many rounds, so a call may be long now and then.
const BATCH: u64 = 200;
/// After this many steps in all, the count goes on only while the rounds are heading for the limit.
const ENOUGH_STEPS: u64 = 500_000;
/// So many branches of a plain loop count as one step, as they do on a simulated core's clock.
const BRANCHES_A_STEP: u64 = 10;

/// Runs `round` for up to `rounds` rounds, and fails if those come to take thousands of steps each.
///
/// `what` names the few calls of one round. Pauses are not counted, since a long run leaves them out.
pub fn must_not_crawl(what: &str, rounds: u64, round: &mut dyn FnMut(u64)) {
    let count = || steps() + plain_work() / BRANCHES_A_STEP;
    let (start, batches, mut first_cost) = (count(), rounds.div_ceil(BATCH), None);
    for batch in 0..batches {
        let before = count();
        for number in batch * BATCH..rounds.min((batch + 1) * BATCH) {
            round(number);
            forget_trace();
            if count() - before > MOST_STEPS * BATCH {
                unwatched(|| reject(what, number + 1));
            }
        }
        let cost = count() - before;
        let first_cost = *first_cost.get_or_insert(cost);
        // What the last batch would cost, if the cost went on growing as it has so far.
        let growth = (cost.saturating_sub(first_cost) * batches).checked_div(batch);
        let is_safe = growth.is_some_and(|growth| first_cost + growth <= MOST_STEPS * BATCH);
        if is_safe && count() - start > ENOUGH_STEPS {
            return;
        }
    }
}

fn reject(what: &str, rounds: u64) -> ! {
    let summary = format!(
        "the calls are too slow for a long run. After {rounds} rounds of {what}, a round takes \
         over {MOST_STEPS} steps on the simulated machine. Does a call walk something that grows?"
    );
    harness::reject(Failure::new(Cause::Cost, summary))
}
