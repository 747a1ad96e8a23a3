//! Fences: those of C++20, and the asymmetric pair.
//!
//! A heavy fence is a `SeqCst` fence. A light fence is one too as far as a heavy fence can tell, and
//! is nothing at all to any other operation. One departure: two light fences on either side of a
//! heavy one are ordered through it, which `membarrier` does not promise.

use super::clock::{Clock, VectorClock};
use super::memory::{acquires, releases};
use super::{Caller, Machine, Resource, Result, Tick, What};
use std::sync::atomic::Ordering::{self, SeqCst};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fence {
    Plain(Ordering),
    Light,
    Heavy,
}

/// What earlier fences pass on to later ones.
#[derive(Default)]
pub struct Fences {
    /// What `SeqCst` and heavy fences have made visible.
    pub full: VectorClock,
    light: Side,
    heavy: Side,
}

impl Fences {
    /// Whether a `SeqCst` or heavy fence has run.
    #[inline]
    pub fn any(&self) -> bool {
        self.full != VectorClock::default()
    }
}

/// All the light fences so far, or all the heavy ones.
#[derive(Default)]
struct Side {
    /// What they have made visible to the other side.
    visible: VectorClock,
    /// For each thread, when it ran each, and what it released then.
    released: Vec<Vec<(Tick, Clock)>>,
}

impl Side {
    /// Adds to `clock` what was released before the stores that its thread has `read_from`.
    fn acquire(&self, clock: &mut Clock, read_from: &VectorClock) {
        for (thread, fences) in self.released.iter().enumerate() {
            let earlier = fences.partition_point(|&(tick, _)| read_from.covers(thread, tick));
            if let Some((_, released)) = fences[..earlier].last() {
                clock.join(released);
            }
        }
        clock.visible.join(&self.visible);
    }

    fn release(&mut self, thread: usize, now: Tick, clock: Clock) {
        self.visible.join(&clock.visible);
        self.released.resize_with(self.released.len().max(thread + 1), Vec::new);
        self.released[thread].push((now, clock));
    }
}

impl Machine {
    pub fn fence(&mut self, fence: Fence, site: Caller) -> Result<()> {
        let now = self.tick();
        // Under stronger memory, every access already does all that a fence could.
        if self.settings.is_weak() {
            self.apply_fence(fence, now);
        }
        if matches!(fence, Fence::Plain(SeqCst) | Fence::Heavy) {
            self.footprint.touch(Resource::SeqCstOrder, true);
        }
        if matches!(fence, Fence::Light | Fence::Heavy) {
            self.footprint.touch(Resource::HeavyFences, fence == Fence::Heavy);
        }
        self.epoch += 1;
        self.log(Some(site), || What::Fence(fence), None)
    }

    fn apply_fence(&mut self, fence: Fence, now: Tick) {
        let (me, Fences { full, light, heavy }) = (&mut self.threads[self.me], &mut self.fences);
        let order = match fence {
            Fence::Plain(order) => order,
            Fence::Heavy => {
                light.acquire(&mut me.clock, &me.read_from);
                SeqCst
            }
            Fence::Light => {
                heavy.acquire(&mut me.clock, &me.read_from);
                return light.release(self.me, now, me.clock);
            }
        };
        if acquires(order) {
            me.clock.join(&me.acquirable);
        }
        if order == SeqCst {
            me.clock.visible.join(full);
            (*full, me.clock.fenced) = (me.clock.visible, now);
        }
        if releases(order) {
            me.released = me.clock;
        }
        if fence == Fence::Heavy {
            heavy.release(self.me, now, me.clock);
        }
    }
}
