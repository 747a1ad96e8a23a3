//! A queue of parked threads under a spinlock. Whoever leaves admits those at its front.

use std::collections::VecDeque;
use std::ops::{Deref, DerefMut};

use crate::spinlock::SpinLock;
use crate::sys::atomic::{AtomicBool, Ordering};
use crate::sys::cell::UnsafeCell;
use crate::sys::{Arc, thread};

struct Waiter {
    thread: thread::Thread,
    ready: AtomicBool,
}

impl Waiter {
    fn new() -> Arc<Self> {
        Arc::new(Self { thread: thread::current(), ready: AtomicBool::new(false) })
    }

    fn suspend(&self) {
        while !self.ready.load(Ordering::Acquire) {
            thread::park();
        }
    }

    fn make_ready(&self) {
        self.ready.store(true, Ordering::Release);
        self.thread.unpark();
    }
}

#[derive(Clone, Copy)]
enum Role {
    Reader,
    Writer,
}

#[derive(Default)]
struct State {
    readers: usize,
    writing: bool,
    queue: VecDeque<(Role, Arc<Waiter>)>,
}

impl State {
    fn admit(&mut self, role: Role) -> bool {
        match role {
            Role::Reader if !self.writing => self.readers += 1,
            Role::Writer if !self.writing && self.readers == 0 => self.writing = true,
            _ => return false,
        }
        true
    }

    fn admit_newcomer(&mut self, role: Role) -> bool {
        self.queue.is_empty() && self.admit(role)
    }

    fn admit_waiters(&mut self) {
        while let Some(&(role, _)) = self.queue.front()
            && self.admit(role)
            && let Some((_, waiter)) = self.queue.pop_front()
        {
            waiter.make_ready();
        }
    }
}

pub struct RwLock<T> {
    state: SpinLock<State>,
    value: UnsafeCell<T>,
}

// SAFETY: readers on several threads share the value, and a writer may move it.
unsafe impl<T: Send + Sync> Sync for RwLock<T> {}

impl<T> RwLock<T> {
    pub fn new(value: T) -> Self {
        Self { state: SpinLock::new(State::default()), value: UnsafeCell::new(value) }
    }

    pub fn read(&self) -> ReadGuard<'_, T> {
        self.enter(Role::Reader);
        ReadGuard { lock: self }
    }

    pub fn write(&self) -> WriteGuard<'_, T> {
        self.enter(Role::Writer);
        WriteGuard { lock: self }
    }

    pub fn try_read(&self) -> Option<ReadGuard<'_, T>> {
        self.state.lock().admit_newcomer(Role::Reader).then_some(())?;
        Some(ReadGuard { lock: self })
    }

    pub fn try_write(&self) -> Option<WriteGuard<'_, T>> {
        self.state.lock().admit_newcomer(Role::Writer).then_some(())?;
        Some(WriteGuard { lock: self })
    }

    fn enter(&self, role: Role) {
        let mut state = self.state.lock();
        if !state.admit_newcomer(role) {
            let me = Waiter::new();
            state.queue.push_back((role, Arc::clone(&me)));
            drop(state);
            me.suspend();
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
        let mut state = self.lock.state.lock();
        state.readers -= 1;
        state.admit_waiters();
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
        state.writing = false;
        state.admit_waiters();
    }
}
