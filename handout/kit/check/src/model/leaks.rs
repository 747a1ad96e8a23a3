//! Tells a leak that grows from one of fixed size.

use super::Shuttle;
use super::runtime::with;
use crate::harness::replay;
use crate::harness::set_aside::{fail_at_the_end, overlooks_leaks};
use synclab_verdict::{Cause, Failure};

const FEW_ROUNDS: usize = 4;
const MANY_ROUNDS: usize = 16;
/// A leak of fixed size may need a rare path, which only the longer run takes.
const SPARE_BLOCKS: usize = 6;

/// Has the check fail at its end if `scenario(rounds)` leaks far more in many rounds than in a few.
///
/// It does nothing unless the check has found a leak.
pub fn leak_must_not_grow(scenario: &dyn Fn(usize)) {
    if overlooks_leaks() {
        replay::numbered(|| compare(scenario), |_| None);
    }
}

fn compare(scenario: &dyn Fn(usize)) {
    let leaked = |rounds| {
        let run = |seed| {
            let failure = Shuttle::runs(1).seeded(seed).failure(|| scenario(rounds));
            failure.is_none().then(|| with(|machine| machine.live_blocks()))
        };
        Some(run(0)?.max(run(1)?))
    };
    if let (Some(few), Some(many)) = (leaked(FEW_ROUNDS), leaked(MANY_ROUNDS))
        && many >= 2 * few + SPARE_BLOCKS
    {
        let summary = format!(
            "the leak grows as calls go on. {FEW_ROUNDS} rounds of this scenario leave {few} \
             allocations that are never freed, and {MANY_ROUNDS} rounds leave {many}."
        );
        fail_at_the_end(Failure::new(Cause::Leak, summary));
    }
}
