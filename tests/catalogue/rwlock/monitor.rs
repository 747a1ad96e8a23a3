//! A monitor with one condition variable: each thread waits until all that came before it, and
//! conflict with it, have left.

use std::ops::{Deref, DerefMut};

use crate::condvar::Condvar;
use crate::mutex::Mutex;
use crate::sys::cell::UnsafeCell;

#[derive(Clone, Copy, Default, PartialEq)]
struct Tally {
    readers: u64,
    writers: u64,
}

#[derive(Default)]
struct State {
    came: Tally,
    left: Tally,
}

pub struct RwLock<T> {
    state: Mutex<State>,
    changed: Condvar,
    value: UnsafeCell<T>,
}

// SAFETY: readers on several threads share the value, and a writer may move it.
unsafe impl<T: Send + Sync> Sync for RwLock<T> {}

impl<T> RwLock<T> {
    pub fn new(value: T) -> Self {
        Self {
            state: Mutex::new(State::default()),
            changed: Condvar::new(),
            value: UnsafeCell::new(value),
        }
    }

    pub fn read(&self) -> ReadGuard<'_, T> {
        let mut state = self.state.lock();
        let ahead = state.came.writers;
        state.came.readers += 1;
        while state.left.writers != ahead {
            state = self.changed.wait(state);
        }
        ReadGuard { lock: self }
    }

    pub fn write(&self) -> WriteGuard<'_, T> {
        let mut state = self.state.lock();
        let ahead = state.came;
        state.came.writers += 1;
        while state.left != ahead {
            state = self.changed.wait(state);
        }
        WriteGuard { lock: self }
    }

    pub fn try_read(&self) -> Option<ReadGuard<'_, T>> {
        let mut state = self.state.lock();
        if state.left.writers != state.came.writers {
            return None;
        }
        state.came.readers += 1;
        Some(ReadGuard { lock: self })
    }

    pub fn try_write(&self) -> Option<WriteGuard<'_, T>> {
        let mut state = self.state.lock();
        if state.left != state.came {
            return None;
        }
        state.came.writers += 1;
        Some(WriteGuard { lock: self })
    }

    fn leave(&self, count: impl FnOnce(&mut Tally)) {
        let mut state = self.state.lock();
        count(&mut state.left);
        let others = state.left != state.came;
        drop(state);
        if others {
            self.changed.notify_all();
        }
    }

    pub fn get_mut(&mut self) -> &mut T {
        self.value.get_mut()
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}

pub struct ReadGuard<'a, T> {
    lock: &'a RwLock<T>,
}

impl<T> Deref for ReadGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: no other thread writes while this guard lives.
        self.lock.value.with(|value| unsafe { &*value })
    }
}

impl<T> Drop for ReadGuard<'_, T> {
    fn drop(&mut self) {
        self.lock.leave(|left| left.readers += 1);
    }
}

pub struct WriteGuard<'a, T> {
    lock: &'a RwLock<T>,
}

impl<T> Deref for WriteGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: no other thread writes while this guard lives.
        self.lock.value.with(|value| unsafe { &*value })
    }
}

impl<T> DerefMut for WriteGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this is the only guard.
        self.lock.value.with_mut(|value| unsafe { &mut *value })
    }
}

impl<T> Drop for WriteGuard<'_, T> {
    fn drop(&mut self) {
        self.lock.leave(|left| left.writers += 1);
    }
}
