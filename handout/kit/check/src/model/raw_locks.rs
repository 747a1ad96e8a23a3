//! What the stand-ins rest on, on the simulated machine: locking is a single step.

use super::machine::{Intent, Method, ObjectKind, Operation, Sleep, State, Update};
use super::runtime::{self, attempt, with};
use super::sys::{AtomicWord, futex};
use std::panic::Location;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// Marks a free lock as held by the running thread.
fn shut() -> Update<'static> {
    let new = with(|machine| machine.me as u64 + 1);
    Update::Exchange { expected: 0, new, failure: Relaxed, weak: false }
}

/// A lock without a guard. When it opens, every waiter and any newcomer may take it.
#[derive(Debug)]
pub(crate) struct RawLock(AtomicWord);

impl Default for RawLock {
    fn default() -> Self {
        Self(AtomicWord::new(ObjectKind::Lock, None, 0))
    }
}

impl RawLock {
    /// Says where the lock's value lies, so that a timeline can show it change.
    pub(crate) fn guards<T: ?Sized>(&self, value: &T) {
        self.0.guards(std::ptr::from_ref(value).addr(), size_of_val(value));
    }

    #[track_caller]
    pub(crate) fn lock(&self, asleep: bool) {
        self.take(Method::Lock, asleep);
    }

    /// Takes the lock on behalf of `method`.
    #[track_caller]
    fn take(&self, method: Method, asleep: bool) {
        let site = Some(Location::caller());
        while !self.0.step(&Operation::opaque(method, site, Acquire, shut()), false).1 {
            runtime::wait(State::Locking { lock: self.0.id(), asleep }, site);
        }
    }

    #[track_caller]
    pub(crate) fn try_lock(&self) -> bool {
        self.0.run(&Operation::opaque(Method::TryLock, Some(Location::caller()), Acquire, shut())).1
    }

    pub(crate) fn unlock(&self) {
        let open = Update::Modify(&|_| 0);
        self.0.run(&Operation::opaque(Method::Unlock, None, Release, open));
    }
}

/// A condition variable for a [`RawLock`].
#[derive(Debug)]
pub(crate) struct RawCondvar(AtomicWord);

impl Default for RawCondvar {
    fn default() -> Self {
        Self(AtomicWord::new(ObjectKind::Internal, None, 0))
    }
}

impl RawCondvar {
    fn address(&self) -> usize {
        // Shows the machine where the word lies, so that a ring is known to conflict with a wait.
        self.0.id();
        std::ptr::from_ref(&self.0).addr()
    }

    #[track_caller]
    pub(crate) fn wait(&self, held: &RawLock) {
        let (site, address) = (Location::caller(), self.address());
        let count = Update::Modify(&|waits| waits + 1);
        runtime::intend(Intent::Sleep("Condvar::wait", None));
        self.0.step(&Operation::hidden(Some(site), Relaxed, count), false);
        attempt(|machine| machine.add_sleeper(address, Sleep::OnACondvar, site));
        runtime::intend(Intent::Rest);
        held.unlock();
        if with(|machine| machine.is_sleeper(machine.me)) {
            runtime::wait(State::Asleep, Some(site));
        }
        held.take(Method::Relock, true);
    }

    #[track_caller]
    pub(crate) fn notify(&self, all: bool) {
        let name = if all { "notify_all" } else { "notify_one" };
        futex::wake(self.address(), all, name, Location::caller());
    }
}
