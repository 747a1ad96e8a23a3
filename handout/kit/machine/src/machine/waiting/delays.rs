//! The time that a thread spends between two steps, counted in branches taken.
//!
//! Back-off is such time, so it counts on the simulated core's clock and against a search's budget.
//! A loop that polls plain memory is such time too, and never ends unless other threads get to run.

use crate::harness;
use crate::machine::{Fault, Machine, Memory, Result};
use synclab_verdict::Cause;

/// What one `spin_loop` costs. A branch costs one cycle.
pub const HINT_CYCLES: u64 = 40;
/// The machine hears of branches in batches of this many, which take about as long as a step does.
pub const BRANCHES_A_BATCH: u64 = 128;
/// Any code has some branches between two steps. Fewer than this many cost nothing.
const SHORTEST_DELAY: u64 = 3 * BRANCHES_A_BATCH;
/// After this many branches without a step, a thread lets the others run at intervals.
const LONGEST_DELAY: u64 = 1 << 23;
const INTERVAL: u64 = 1 << 17;
/// A thread with this many branches without a step will never take one.
const ENDLESS_DELAY: u64 = 1 << 28;
/// A typed schedule decides no grade, and somebody is waiting for it, so it gives up sooner.
const ENDLESS_WHEN_STEERED: u64 = 2 * LONGEST_DELAY;

impl Machine {
    /// Counts a batch of branches by the running thread. Says whether other threads must run now.
    pub fn delay(&mut self) -> Result<bool> {
        let endless = if self.settings.is_steered { ENDLESS_WHEN_STEERED } else { ENDLESS_DELAY };
        let me = &mut self.threads[self.me];
        me.branches += BRANCHES_A_BATCH;
        let branches = match me.branches {
            ..SHORTEST_DELAY => return Ok(false),
            SHORTEST_DELAY => SHORTEST_DELAY,
            branches if branches >= endless => {
                let summary = "a call loops without end, and uses nothing of `sys` as it does.";
                return Err(Fault::new(Cause::EndlessLoop, summary));
            }
            _ => BRANCHES_A_BATCH,
        };
        let is_due = me.branches >= LONGEST_DELAY && me.branches.is_multiple_of(INTERVAL);
        let gives_way = is_due && me.is_in_part() && self.settings.memory != Memory::Timed;
        me.loops.back_off += branches;
        self.waiting.idle_delay += branches;
        self.effort += branches / BRANCHES_A_BATCH;
        self.spend(branches);
        harness::beat();
        Ok(gives_way)
    }
}
