//! What the stand-ins rest on, on real threads.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// A lock without a guard.
#[derive(Debug, Default)]
pub(crate) struct RawLock {
    state: Mutex<State>,
    released: Condvar,
}

#[derive(Debug, Default)]
struct State {
    held: bool,
    waiting: usize,
}

impl RawLock {
    /// Only a timeline cares where the value lies.
    pub(crate) fn guards<T: ?Sized>(&self, _value: &T) {}

    /// Always sleeps: real threads cannot tell the difference, and it suits any number of cores.
    pub(crate) fn lock(&self, _sleeps: bool) {
        let mut state = lock(&self.state);
        state.waiting += 1;
        state = self
            .released
            .wait_while(state, |state| state.held)
            .unwrap_or_else(PoisonError::into_inner);
        state.waiting -= 1;
        state.held = true;
    }

    pub(crate) fn try_lock(&self) -> bool {
        !std::mem::replace(&mut lock(&self.state).held, true)
    }

    pub(crate) fn unlock(&self) {
        let mut state = lock(&self.state);
        state.held = false;
        if state.waiting > 0 {
            self.released.notify_one();
        }
    }
}

/// A condition variable for a [`RawLock`].
#[derive(Debug, Default)]
pub(crate) struct RawCondvar {
    waiting: Mutex<usize>,
    notified: Condvar,
}

impl RawCondvar {
    pub(crate) fn wait(&self, held: &RawLock) {
        let mut waiting = lock(&self.waiting);
        *waiting += 1;
        held.unlock();
        *self.notified.wait(waiting).unwrap_or_else(PoisonError::into_inner) -= 1;
        held.lock(true);
    }

    pub(crate) fn notify(&self, all: bool) {
        match *lock(&self.waiting) {
            0 => {}
            _ if all => self.notified.notify_all(),
            _ => self.notified.notify_one(),
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
