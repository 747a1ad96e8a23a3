//! Time slices: a thread that shares its simulated core loses it at fixed times, at any step.

use super::Machine;

/// When a thread has its core.
#[derive(Clone, Copy)]
pub struct Slices {
    /// When the current one ends.
    ends: u64,
    length: u64,
    /// How long the core's other threads then have it.
    gap: u64,
}

impl Machine {
    /// Gives the running thread slices of `length` cycles with `gap` between them, from now on.
    pub fn slice_time(&mut self, length: u64, gap: u64) {
        let me = &mut self.threads[self.me];
        me.slices = Some(Slices { ends: me.cycles + length, length, gap });
    }

    /// Moves the running thread's clock on by `cycles`, and by any time that it is off its core.
    #[inline]
    pub fn spend(&mut self, cycles: u64) {
        let me = &mut self.threads[self.me];
        me.cycles = me.cycles.saturating_add(cycles);
        if let Some(slices) = me.slices.as_mut().filter(|slices| me.cycles >= slices.ends) {
            let used_up = 1 + (me.cycles - slices.ends) / slices.length;
            me.cycles += used_up * slices.gap;
            slices.ends += used_up * (slices.length + slices.gap);
        }
    }
}
