//! A phase-fair monitor. A leaving writer counts in the readers that waited, so it does not matter
//! when they win the inner mutex. Writers go in ticket order.

use std::mem;
use std::ops::{Deref, DerefMut};

use crate::condvar::Condvar;
use crate::mutex::Mutex;
use crate::sys::cell::UnsafeCell;

#[derive(Default)]
struct State {
    readers: usize,
    waiting_readers: usize,
    writes_begun: u64,
    writes_done: u64,
}

impl State {
    fn has_writer(&self) -> bool {
        self.writes_begun != self.writes_done
    }
}

pub struct RwLock<T> {
    state: Mutex<State>,
    may_read: Condvar,
    may_write: Condvar,
    value: UnsafeCell<T>,
}

// SAFETY: readers on several threads share the value, and a writer may move it.
unsafe impl<T: Send + Sync> Sync for RwLock<T> {}

impl<T> RwLock<T> {
    pub fn new(value: T) -> Self {
        Self {
            state: Mutex::new(State::default()),
            may_read: Condvar::new(),
            may_write: Condvar::new(),
            value: UnsafeCell::new(value),
        }
    }

    pub fn read(&self) -> ReadGuard<'_, T> {
        let mut state = self.state.lock();
        if state.has_writer() {
            state.waiting_readers += 1;
            let phase = state.writes_done;
            while state.writes_done == phase {
                state = self.may_read.wait(state);
            }
        } else {
            state.readers += 1;
        }
        ReadGuard { lock: self }
    }

    pub fn write(&self) -> WriteGuard<'_, T> {
        let mut state = self.state.lock();
        let ticket = state.writes_begun;
        state.writes_begun += 1;
        while state.writes_done != ticket || state.readers > 0 {
            state = self.may_write.wait(state);
        }
        WriteGuard { lock: self }
    }

    pub fn try_read(&self) -> Option<ReadGuard<'_, T>> {
        let mut state = self.state.lock();
        if state.has_writer() {
            return None;
        }
        state.readers += 1;
        Some(ReadGuard { lock: self })
    }

    pub fn try_write(&self) -> Option<WriteGuard<'_, T>> {
        let mut state = self.state.lock();
        if state.has_writer() || state.readers > 0 {
            return None;
        }
        state.writes_begun += 1;
        Some(WriteGuard { lock: self })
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
        let mut state = self.lock.state.lock();
        state.readers -= 1;
        if state.readers == 0 && state.has_writer() {
            self.lock.may_write.notify_all();
        }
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
        let mut state = self.lock.state.lock();
        state.writes_done += 1;
        state.readers = mem::take(&mut state.waiting_readers);
        if state.readers > 0 {
            self.lock.may_read.notify_all();
        } else if state.has_writer() {
            self.lock.may_write.notify_all();
        }
    }
}
