//! Thread priorities, and the scheduler's own lock.
//!
//! Under the shuttle checks there is one core, and it always runs a most urgent thread among those
//! that can run.
//!
//! **On real threads, priorities are bookkeeping only.** They are stored and read back, and the
//! operating system never hears of them. They need no privileges, and change nobody's share of a
//! core. [`lock`] is an ordinary lock there, and its holder can be preempted.

use std::marker::PhantomData;
use std::sync::atomic::{AtomicU8, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// How urgent a thread is. A higher number is more urgent, and every thread starts at 0.
pub type Priority = u8;

/// The scheduler's handle to a thread. Two are equal if they are for the same thread.
#[derive(Clone, Debug)]
pub struct Task(Arc<Levels>);

#[derive(Debug, Default)]
struct Levels {
    base: AtomicU8,
    boost: AtomicU8,
}

impl Task {
    /// The thread's own priority.
    pub fn base_priority(&self) -> Priority {
        self.0.base.load(SeqCst)
    }

    /// The priority at which the thread runs: the greater of its own and its boost.
    pub fn priority(&self) -> Priority {
        self.base_priority().max(self.0.boost.load(SeqCst))
    }

    /// Replaces the thread's boost. Any thread may call this, and 0 takes the boost away.
    ///
    /// Do not count on it to order other memory.
    pub fn set_boost(&self, boost: Priority) {
        self.0.boost.store(boost, SeqCst);
    }
}

impl PartialEq for Task {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Task {}

/// The calling thread.
pub fn current() -> Task {
    thread_local!(static CURRENT: Task = Task(Arc::default()));
    // A thread whose locals are being dropped has no priority left to speak of.
    CURRENT.try_with(Task::clone).unwrap_or_else(|_| Task(Arc::default()))
}

/// Sets the calling thread's own priority.
pub fn set_base_priority(priority: Priority) {
    current().0.base.store(priority, SeqCst);
}

/// Takes the scheduler's lock, as a kernel does once it has disabled interrupts.
///
/// There is one for the whole process, and it is not re-entrant. Its holder sees all that earlier
/// holders wrote, and is not preempted. So hold it briefly, and never while you sleep.
pub fn lock() -> Guard {
    static LOCK: Mutex<()> = Mutex::new(());
    Guard { _held: LOCK.lock().unwrap_or_else(PoisonError::into_inner), stays: PhantomData }
}

/// Holds the scheduler's lock until it drops. At most one exists at a time.
#[derive(Debug)]
#[must_use = "dropping the guard unlocks at once"]
pub struct Guard {
    _held: MutexGuard<'static, ()>,
    /// The guard belongs to its thread: it is neither `Send` nor `Sync`.
    stays: PhantomData<*const ()>,
}
