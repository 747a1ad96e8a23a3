//! A mutex with priority inheritance, built as a one-core kernel would build it.
//!
//! Threads and mutexes form a graph: a thread points at the mutexes that it holds and the one that
//! it awaits, and a mutex at its holder and its waiters. One rule gives every boost: *a thread's
//! boost is the highest priority among the waiters of the mutexes that it holds.* A new waiter
//! can only raise boosts, so `lock` passes its priority along the chain of holders. Unlocking works
//! the boost out again from the rule, and restores no saved one, so its order cannot matter.
//!
//! The scheduler's lock guards the whole graph. Any other inner lock would have a holder that can be
//! preempted, and so bring back the inversion. It also orders the value, so there is no atomic here.
//!
//! Unlocking hands the mutex straight to the most urgent waiter, so a mutex that has waiters always
//! has a holder to boost.

use std::cmp::Reverse;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use crate::sys::cell::UnsafeCell;
use crate::sys::scheduler::{self, Guard, Task};
use crate::sys::thread::{self, Thread};
use crate::sys::{Arc, thread_local};

/// A lock whose waiters sleep, and lend their priority to its holder.
pub struct PiMutex<T> {
    /// On the heap, because its holder points at it even if the guard is leaked.
    line: Arc<Guarded<Line>>,
    value: UnsafeCell<T>,
}

// SAFETY: the mutex lends the value to one thread at a time, so `T` need only be `Send`.
unsafe impl<T: Send> Sync for PiMutex<T> {}

/// A mutex's place in the graph.
#[derive(Default)]
struct Line {
    holder: Option<Arc<User>>,
    /// Oldest first. They are not sorted, because a priority can rise while its thread waits.
    waiters: Vec<Arc<User>>,
}

/// A thread's place in the graph.
struct User {
    task: Task,
    thread: Thread,
    holds: Guarded<Vec<Arc<Guarded<Line>>>>,
    awaits: Guarded<Option<Arc<Guarded<Line>>>>,
}

thread_local! {
    static ME: Arc<User> = User::new();
}

/// Runs `body` on the calling thread's record.
///
/// Another thread-local's destructor may lock after `ME` is gone. That call gets a record of its own.
fn with_me(mut body: impl FnMut(&Arc<User>)) {
    ME.try_with(&mut body).unwrap_or_else(|_| body(&User::new()));
}

impl<T> PiMutex<T> {
    /// Makes a free mutex around `value`.
    pub fn new(value: T) -> Self {
        Self { line: Arc::new(Guarded::default()), value: UnsafeCell::new(value) }
    }

    /// Takes the mutex, sleeping until it is free. Meanwhile the holder inherits our priority.
    pub fn lock(&self) -> PiMutexGuard<'_, T> {
        with_me(|me| {
            let mut graph = scheduler::lock();
            if self.line.get(&graph).holder.is_none() {
                return self.give_to(Arc::clone(me), &mut graph);
            }
            self.line.get_mut(&mut graph).waiters.push(Arc::clone(me));
            *me.awaits.get_mut(&mut graph) = Some(Arc::clone(&self.line));
            me.boost_the_chain(&graph);

            // `park` may return for no reason, so the graph has the last word.
            while me.awaits.get(&graph).is_some() {
                drop(graph);
                thread::park();
                graph = scheduler::lock();
            }
        });
        PiMutexGuard { mutex: self, lends: PhantomData }
    }

    /// Takes the mutex if it is free.
    pub fn try_lock(&self) -> Option<PiMutexGuard<'_, T>> {
        let mut graph = scheduler::lock();
        self.line.get(&graph).holder.is_none().then(|| {
            with_me(|me| self.give_to(Arc::clone(me), &mut graph));
            PiMutexGuard { mutex: self, lends: PhantomData }
        })
    }

    /// The value, for the mutex's only user.
    pub fn get_mut(&mut self) -> &mut T {
        self.value.get_mut()
    }

    /// Unwraps the value.
    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }

    fn give_to(&self, user: Arc<User>, graph: &mut Guard) {
        user.holds.get_mut(graph).push(Arc::clone(&self.line));
        self.line.get_mut(graph).holder = Some(user);
    }

    fn unlock(&self) {
        let graph = &mut scheduler::lock();
        let line = self.line.get_mut(graph);
        let (me, next) = (line.holder.take().expect("a guard exists"), line.take_most_urgent());
        me.holds.get_mut(graph).retain(|held| !Arc::ptr_eq(held, &self.line));
        if let Some(next) = next {
            *next.awaits.get_mut(graph) = None;
            // Before we let go of the scheduler: without our boost we may not run for a long time.
            next.thread.unpark();
            // It needs no new boost, since the waiters that it takes over are no more urgent.
            self.give_to(next, graph);
            me.update_boost(graph);
        }
    }
}

impl Line {
    /// Among equals, the one that has waited longest.
    fn take_most_urgent(&mut self) -> Option<Arc<User>> {
        let urgency = |&index: &usize| (self.waiters[index].task.priority(), Reverse(index));
        let index = (0..self.waiters.len()).max_by_key(urgency)?;
        Some(self.waiters.remove(index))
    }
}

impl User {
    fn new() -> Arc<Self> {
        Arc::new(Self {
            task: scheduler::current(),
            thread: thread::current(),
            holds: Guarded::default(),
            awaits: Guarded::default(),
        })
    }

    fn update_boost(&self, graph: &Guard) {
        let waiters = self.holds.get(graph).iter().flat_map(|line| &line.get(graph).waiters);
        self.task.set_boost(waiters.map(|waiter| waiter.task.priority()).max().unwrap_or(0));
    }

    /// The holder of the mutex that this thread awaits.
    fn obstacle<'a>(&'a self, graph: &'a Guard) -> Option<&'a Self> {
        self.awaits.get(graph).as_ref()?.get(graph).holder.as_deref()
    }

    /// Passes this thread's priority on to the holder in its way, to the one in that one's way, and
    /// so on. It stops at one that is as urgent already, and so ends even if callers deadlock.
    fn boost_the_chain(&self, graph: &Guard) {
        let (mut user, priority) = (self, self.task.priority());
        while let Some(holder) = user.obstacle(graph).filter(|it| it.task.priority() < priority) {
            holder.task.set_boost(priority);
            user = holder;
        }
    }
}

/// Access to the value of a held [`PiMutex`]. Dropping it unlocks.
#[must_use = "dropping the guard unlocks at once"]
pub struct PiMutexGuard<'a, T> {
    mutex: &'a PiMutex<T>,
    /// The boost goes to the thread that locked, so the guard must stay there.
    lends: PhantomData<*mut T>,
}

impl<T> Deref for PiMutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: this is the only guard, and the reference cannot outlive it.
        self.mutex.value.with(|value| unsafe { &*value })
    }
}

impl<T> DerefMut for PiMutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this is the only guard, and the reference borrows it exclusively.
        self.mutex.value.with_mut(|value| unsafe { &mut *value })
    }
}

impl<T> Drop for PiMutexGuard<'_, T> {
    fn drop(&mut self) {
        self.mutex.unlock();
    }
}

/// A cell that only the holder of the scheduler's lock can open.
#[derive(Default)]
struct Guarded<T>(UnsafeCell<T>);

// SAFETY: every access borrows the one `Guard` that exists, which cannot leave its thread.
unsafe impl<T: Send> Sync for Guarded<T> {}

impl<T> Guarded<T> {
    #[track_caller]
    fn get<'a>(&'a self, _: &'a Guard) -> &'a T {
        // SAFETY: while the guard is shared, nobody can call `get_mut`.
        self.0.with(|value| unsafe { &*value })
    }

    #[track_caller]
    fn get_mut<'a>(&'a self, _: &'a mut Guard) -> &'a mut T {
        // SAFETY: while the guard is borrowed exclusively, nobody can open any cell.
        self.0.with_mut(|value| unsafe { &mut *value })
    }
}
