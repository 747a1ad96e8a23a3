//! A futex lock that leaves the choice to the scheduler: unlocking wakes every waiter, and the most
//! urgent runs first. The losers lend their priority again, to the new holder.

use crate::spinlock::SpinLock;
use crate::sys::atomic::{AtomicU32, Ordering::Relaxed};
use crate::sys::cell::UnsafeCell;
use crate::sys::scheduler::{self, Task};
use crate::sys::{Arc, futex, thread_local};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

/// Used only under the scheduler's lock.
struct Record {
    task: Task,
    /// The address of a mutex that this thread holds, and a thread that waits for it.
    lenders: SpinLock<Vec<(usize, Task)>>,
    obstacle: SpinLock<Option<Arc<Record>>>,
}

thread_local!(static ME: Arc<Record> = Arc::new(Record {
    task: scheduler::current(),
    lenders: SpinLock::new(Vec::new()),
    obstacle: SpinLock::new(None),
}));

impl Record {
    fn update(&self) {
        let boost = self.lenders.lock().iter().map(|(_, task)| task.priority()).max();
        self.task.set_boost(boost.unwrap_or(0));
        if let Some(obstacle) = &*self.obstacle.lock() {
            obstacle.update();
        }
    }
}

#[derive(Default)]
struct State {
    holder: Option<Arc<Record>>,
    waiters: Vec<Arc<Record>>,
}

pub struct PiMutex<T> {
    state: SpinLock<State>,
    releases: AtomicU32,
    value: UnsafeCell<T>,
}

// SAFETY: one thread at a time has the value.
unsafe impl<T: Send> Sync for PiMutex<T> {}

impl<T> PiMutex<T> {
    pub fn new(value: T) -> Self {
        let (state, value) = (SpinLock::new(State::default()), UnsafeCell::new(value));
        Self { state, releases: AtomicU32::new(0), value }
    }

    pub fn lock(&self) -> PiMutexGuard<'_, T> {
        let me = ME.with(Arc::clone);
        loop {
            let scheduler = scheduler::lock();
            let mut state = self.state.lock();
            let Some(holder) = state.holder.clone() else {
                state.holder = Some(me);
                return PiMutexGuard(self, PhantomData);
            };
            if me.obstacle.lock().replace(holder.clone()).is_none() {
                state.waiters.push(me.clone());
                holder.lenders.lock().push((self.address(), me.task.clone()));
                holder.update();
            }
            let releases = self.releases.load(Relaxed);
            drop((state, holder, scheduler));
            futex::wait(&self.releases, releases);
        }
    }

    pub fn try_lock(&self) -> Option<PiMutexGuard<'_, T>> {
        let _trying = scheduler::lock();
        let mut state = self.state.lock();
        state.holder.is_none().then(|| {
            state.holder = Some(ME.with(Arc::clone));
            PiMutexGuard(self, PhantomData)
        })
    }

    pub fn get_mut(&mut self) -> &mut T {
        self.value.get_mut()
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }

    fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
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
        let unlocking = scheduler::lock();
        let State { holder, waiters } = std::mem::take(&mut *self.0.state.lock());
        if let Some(me) = holder.filter(|_| !waiters.is_empty()) {
            waiters.into_iter().for_each(|waiter| *waiter.obstacle.lock() = None);
            me.lenders.lock().retain(|(mutex, _)| *mutex != self.0.address());
            me.update();
            self.0.releases.fetch_add(1, Relaxed);
            futex::wake_all(&self.0.releases);
        }
        drop(unlocking);
    }
}
