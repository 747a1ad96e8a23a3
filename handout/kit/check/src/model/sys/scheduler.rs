//! Thread priorities, which shuttle obeys strictly and loom ignores, and the scheduler's own lock.

use super::Tag;
use crate::model::machine::{
    Effect, Method, ObjectKind, Operation, Remark, Resource, State, Update, What, name,
};
use crate::model::runtime::{self, attempt, with};
use std::fmt;
use std::marker::PhantomData;
use std::panic::Location;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

pub use synclab_sys::scheduler::Priority;

/// The scheduler's handle to a thread. It is tracked, because a real one must not be used once it
/// has dropped.
pub struct Task {
    tag: Tag,
    index: usize,
}

impl Task {
    #[track_caller]
    fn new(index: usize) -> Self {
        Self { tag: Tag::new(ObjectKind::Handle, Some(Location::caller()), 0), index }
    }

    #[track_caller]
    fn index(&self) -> usize {
        self.tag.read(Some(Location::caller()));
        self.index
    }

    /// The thread's own priority.
    #[track_caller]
    pub fn base_priority(&self) -> Priority {
        let index = self.index();
        with(|machine| machine.threads[index].levels.base)
    }

    /// The priority at which the thread runs: the greater of its own and its boost.
    #[track_caller]
    pub fn priority(&self) -> Priority {
        let index = self.index();
        with(|machine| {
            machine.footprint.touch(Resource::Word(machine.threads[index].token), false);
            machine.threads[index].levels.priority()
        })
    }

    /// Replaces the thread's boost, in one step that orders no memory.
    #[track_caller]
    pub fn set_boost(&self, boost: Priority) {
        let (site, index) = (Location::caller(), self.index());
        let (id, old) = with(|m| (m.threads[index].token, m.threads[index].levels.boost));
        // Setting the same boost again is a poll.
        let update = if old == boost { Update::Load } else { Update::Modify(&|bits| !bits) };
        let op = Operation::hidden(Some(site), Relaxed, update);
        runtime::approach(id, &op);
        // Another thread may have dropped the handle meanwhile.
        self.index();
        attempt(|machine| {
            machine.set_levels(index, |levels| levels.boost = boost);
            machine.note_step(
                id,
                &op,
                if old == boost { Effect::Nothing } else { Effect::Changed },
            );
            machine.footprint.touch(Resource::Word(id), true);
            let priority = machine.threads[index].levels.priority();
            machine
                .remark(Some(site), What::Remark(Remark::Boost { thread: index, boost, priority }))
        });
    }
}

impl Clone for Task {
    #[track_caller]
    fn clone(&self) -> Self {
        Self::new(self.index())
    }
}

impl PartialEq for Task {
    #[track_caller]
    fn eq(&self, other: &Self) -> bool {
        self.index() == other.index()
    }
}

impl Eq for Task {}

impl fmt::Debug for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Task({})", name(self.index))
    }
}

/// The calling thread.
#[track_caller]
pub fn current() -> Task {
    Task::new(with(|machine| machine.me))
}

/// Sets the calling thread's own priority.
pub fn set_base_priority(priority: Priority) {
    with(|machine| machine.set_levels(machine.me, |levels| levels.base = priority));
}

/// Takes the scheduler's lock. Shuttle runs no other thread while its holder can run.
#[track_caller]
pub fn lock() -> Guard {
    let site = Some(Location::caller());
    let (lock, new) = with(|machine| (machine.scheduler_word(), machine.me as u64 + 1));
    let take = || Update::Exchange { expected: 0, new, failure: Relaxed, weak: false };
    while !step(&Operation::opaque(Method::Lock, site, Acquire, take()), true) {
        runtime::wait(State::Locking { lock, asleep: false }, site);
    }
    Guard { stays: PhantomData }
}

/// Holds the scheduler's lock until it drops.
#[derive(Debug)]
#[must_use = "dropping the guard unlocks at once"]
pub struct Guard {
    stays: PhantomData<*const ()>,
}

impl Drop for Guard {
    fn drop(&mut self) {
        step(&Operation::opaque(Method::Unlock, None, Release, Update::Modify(&|_| 0)), false);
    }
}

/// Runs `op` on the lock's word, and says whether it wrote. If so, the caller now `holds` the lock.
fn step(op: &Operation<'_>, holds: bool) -> bool {
    let id = with(|machine| machine.scheduler_word());
    runtime::approach(id, op);
    let (_, wrote) = attempt(|machine| machine.perform(id, op));
    if wrote {
        with(|machine| machine.set_levels(machine.me, |it| it.holds_the_scheduler = holds));
    }
    wrote
}
