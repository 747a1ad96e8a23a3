//! What the stand-ins rest on, on real threads.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// A lock without a guard.
#[derive(Debug, Default)]
pub(crate) struct Gate {
    state: Mutex<Door>,
    opened: Condvar,
}

#[derive(Debug, Default)]
struct Door {
    shut: bool,
    waiting: usize,
}

impl Gate {
    /// Always sleeps: real threads cannot tell the difference, and it suits any number of cores.
    pub(crate) fn enter(&self, _sleeps: bool) {
        let mut door = lock(&self.state);
        door.waiting += 1;
        door =
            self.opened.wait_while(door, |door| door.shut).unwrap_or_else(PoisonError::into_inner);
        door.waiting -= 1;
        door.shut = true;
    }

    pub(crate) fn try_enter(&self) -> bool {
        !std::mem::replace(&mut lock(&self.state).shut, true)
    }

    pub(crate) fn leave(&self) {
        let mut door = lock(&self.state);
        door.shut = false;
        if door.waiting > 0 {
            self.opened.notify_one();
        }
    }
}

/// A condition variable for a [`Gate`].
#[derive(Debug, Default)]
pub(crate) struct Bell {
    waiting: Mutex<usize>,
    rung: Condvar,
}

impl Bell {
    pub(crate) fn wait(&self, gate: &Gate) {
        let mut waiting = lock(&self.waiting);
        *waiting += 1;
        gate.leave();
        *self.rung.wait(waiting).unwrap_or_else(PoisonError::into_inner) -= 1;
        gate.enter(true);
    }

    pub(crate) fn ring(&self, all: bool) {
        match *lock(&self.waiting) {
            0 => {}
            _ if all => self.rung.notify_all(),
            _ => self.rung.notify_one(),
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
