//! Thread priorities, and the scheduler's lock, whose holder outranks them all.

use super::{Aside, Id, Machine, ObjectKind};
use synclab_sys::scheduler::Priority;

/// What decides how urgent a thread is.
#[derive(Clone, Copy, Default)]
pub struct Levels {
    pub base: Priority,
    pub boost: Priority,
    pub holds_the_scheduler: bool,
}

impl Levels {
    pub fn priority(self) -> Priority {
        self.base.max(self.boost)
    }
}

impl Machine {
    /// Changes a thread's levels, and with them its urgency.
    pub fn set_levels(&mut self, thread: usize, change: impl FnOnce(&mut Levels)) {
        let mut levels = self.threads[thread].levels;
        change(&mut levels);
        let old = std::mem::replace(&mut self.threads[thread].levels, levels);
        if (old.base, old.boost) != (levels.base, levels.boost) {
            self.asides.push((self.now, thread, Aside::Levels(levels)));
        }
        self.threads[thread].urgency =
            if levels.holds_the_scheduler { u32::MAX } else { levels.priority().into() };
    }

    /// The word of the scheduler's lock: 0, or one more than its holder's index.
    pub fn scheduler_word(&mut self) -> Id {
        let id = self.scheduler.unwrap_or_else(|| self.create_timeless(ObjectKind::Internal, 0).0);
        *self.scheduler.insert(id)
    }
}
