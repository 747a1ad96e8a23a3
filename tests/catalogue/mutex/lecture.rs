//! The lecture's mutex: a spinlock guards a busy flag and a queue, and unlock hands over.

use std::collections::VecDeque;
use std::marker::PhantomData;
use std::mem;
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

#[derive(Default)]
struct State {
    busy: bool,
    waiting: VecDeque<Arc<Waiter>>,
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
        let mut state = self.state.lock();
        if state.busy {
            let me = Waiter::new();
            state.waiting.push_back(Arc::clone(&me));
            drop(state);
            me.suspend();
        } else {
            state.busy = true;
        }
        self.guard()
    }

    pub fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        let was_busy = mem::replace(&mut self.state.lock().busy, true);
        (!was_busy).then(|| self.guard())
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
        match state.waiting.pop_front() {
            Some(next) => next.make_ready(),
            None => state.busy = false,
        }
    }
}
