//! A woken thread competes for the lock again, and polls through an inner lock before it parks.
//! It may leave a park token behind.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use crate::spinlock::SpinLock;
use crate::sys::cell::UnsafeCell;
use crate::sys::thread;

const POLLS: usize = 20;

#[derive(Default)]
struct State {
    held: bool,
    sleepers: Vec<thread::Thread>,
}

pub struct Mutex<T> {
    state: SpinLock<State>,
    value: UnsafeCell<T>,
}

// SAFETY: the lock lends the value to one thread at a time.
unsafe impl<T: Send> Sync for Mutex<T> {}

impl<T> Mutex<T> {
    pub fn new(value: T) -> Self {
        Self { state: SpinLock::new(State::default()), value: UnsafeCell::new(value) }
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        for _ in 0..POLLS {
            if let Some(guard) = self.try_lock() {
                return guard;
            }
        }
        let me = thread::current();
        loop {
            let mut state = self.state.lock();
            state.sleepers.retain(|sleeper| sleeper.id() != me.id());
            if !state.held {
                state.held = true;
                return self.guard();
            }
            state.sleepers.push(me.clone());
            drop(state);
            thread::park();
        }
    }

    pub fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        let mut state = self.state.lock();
        if state.held {
            return None;
        }
        state.held = true;
        Some(self.guard())
    }

    fn guard(&self) -> MutexGuard<'_, T> {
        MutexGuard { lock: self, lends: PhantomData }
    }

    pub fn get_mut(&mut self) -> &mut T {
        self.value.get_mut()
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}

pub struct MutexGuard<'a, T> {
    lock: &'a Mutex<T>,
    lends: PhantomData<&'a mut T>,
}

impl<'a, T> MutexGuard<'a, T> {
    pub fn mutex(guard: &Self) -> &'a Mutex<T> {
        guard.lock
    }
}

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: no other thread writes while this guard lives.
        self.lock.value.with(|value| unsafe { &*value })
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this is the only guard.
        self.lock.value.with_mut(|value| unsafe { &mut *value })
    }
}

impl<T> Drop for MutexGuard<'_, T> {
    fn drop(&mut self) {
        let mut state = self.lock.state.lock();
        state.held = false;
        let next = state.sleepers.pop();
        drop(state);
        if let Some(next) = next {
            next.unpark();
        }
    }
}
