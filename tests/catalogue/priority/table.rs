//! Each mutex lends its holder the priority of its most urgent waiter, and each thread keeps a
//! table of its loans. Unlocking frees the mutex and wakes one waiter, which may find it taken.
//!
//! The spinlocks only make the sharing safe: under the scheduler's lock nobody contends for them.

use crate::spinlock::SpinLock;
use crate::sys::cell::UnsafeCell;
use crate::sys::scheduler::{self, Priority, Task};
use crate::sys::thread::{self, Thread};
use crate::sys::{Arc, thread_local};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

type Line = Arc<SpinLock<State>>;

#[derive(Default)]
struct State {
    holder: Option<Arc<Record>>,
    waiters: Vec<Arc<Record>>,
}

struct Record {
    task: Task,
    thread: Thread,
    loans: SpinLock<Vec<(Line, Priority)>>,
    awaits: SpinLock<Option<Line>>,
}

thread_local!(static ME: Arc<Record> = Arc::new(Record {
    task: scheduler::current(),
    thread: thread::current(),
    loans: SpinLock::new(Vec::new()),
    awaits: SpinLock::new(None),
}));

impl Record {
    fn set_loan(&self, line: &Line, loan: Option<Priority>) {
        let mut loans = self.loans.lock();
        loans.retain(|(lender, _)| !Arc::ptr_eq(lender, line));
        loans.extend(loan.map(|loan| (line.clone(), loan)));
        self.task.set_boost(loans.iter().map(|(_, loan)| *loan).max().unwrap_or(0));
    }
}

/// Brings the loans up to date from `line` on. A free mutex wakes its most urgent waiter instead.
fn lend(line: &Line) {
    let mut next = Some(line.clone());
    while let Some(line) = next.take() {
        let state = line.lock();
        let Some(top) = state.waiters.iter().max_by_key(|it| it.task.priority()) else { return };
        let Some(holder) = &state.holder else { return top.thread.unpark() };
        holder.set_loan(&line, Some(top.task.priority()));
        next = holder.awaits.lock().clone();
    }
}

pub struct PiMutex<T> {
    line: Line,
    value: UnsafeCell<T>,
}

// SAFETY: one thread at a time has the value.
unsafe impl<T: Send> Sync for PiMutex<T> {}

impl<T> PiMutex<T> {
    pub fn new(value: T) -> Self {
        Self { line: Arc::new(SpinLock::new(State::default())), value: UnsafeCell::new(value) }
    }

    pub fn lock(&self) -> PiMutexGuard<'_, T> {
        while !self.attempt(true) {
            thread::park();
        }
        PiMutexGuard(self, PhantomData)
    }

    pub fn try_lock(&self) -> Option<PiMutexGuard<'_, T>> {
        self.attempt(false).then(|| PiMutexGuard(self, PhantomData))
    }

    pub fn get_mut(&mut self) -> &mut T {
        self.value.get_mut()
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }

    fn attempt(&self, waits: bool) -> bool {
        let me = ME.with(Arc::clone);
        let _scheduler = scheduler::lock();
        let mut state = self.line.lock();
        state.waiters.retain(|waiter| waiter.task != me.task);
        let free = state.holder.is_none();
        *me.awaits.lock() = (waits && !free).then(|| self.line.clone());
        if free {
            state.holder = Some(me);
        } else if waits {
            state.waiters.push(me);
        }
        drop(state);
        lend(&self.line);
        free
    }
}

pub struct PiMutexGuard<'a, T>(&'a PiMutex<T>, PhantomData<*mut T>);

impl<T> Deref for PiMutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: this is the only guard.
        self.0.value.with(|value| unsafe { &*value })
    }
}

impl<T> DerefMut for PiMutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this is the only guard.
        self.0.value.with_mut(|value| unsafe { &mut *value })
    }
}

impl<T> Drop for PiMutexGuard<'_, T> {
    fn drop(&mut self) {
        let _unlocking = scheduler::lock();
        let holder = self.0.line.lock().holder.take().unwrap();
        holder.set_loan(&self.0.line, None);
        lend(&self.0.line);
    }
}
