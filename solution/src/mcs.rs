//! The queue lock of Mellor-Crummey and Scott.
//!
//! The holder and the waiters form a linked list, with one node on each thread's stack. A waiter
//! spins on its own node, so a hand-off disturbs one core however many wait, and threads enter in
//! the order in which they swapped themselves into `tail`.
//!
//! Two other threads touch a node, once each: the successor sets `next`, and the predecessor clears
//! `must_wait`. The owner waits for each of those stores that is due, so the node outlives them.
//! But it may be gone the instant after. So they borrow just the atomic that they store to, and
//! never hold a `&Node`, which would promise that the node stays.

use std::ptr::{self, NonNull};

use crate::sys::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use crate::sys::atomic::{AtomicBool, AtomicPtr};
use crate::sys::cell::UnsafeCell;
use crate::sys::{hint, thread};

/// After this many polls, a waiter suspects that a thread ahead of it needs its core.
const POLLS_BEFORE_YIELDING: u32 = 100;

/// A first-come, first-served spinlock that scales to many waiters.
pub struct McsLock<T> {
    /// The last node in the queue, or null if the lock is free.
    tail: AtomicPtr<Node>,
    value: UnsafeCell<T>,
}

// SAFETY: the lock lends the value to one thread at a time, so `T` need only be `Send`.
unsafe impl<T: Send> Sync for McsLock<T> {}

impl<T> McsLock<T> {
    /// Makes a free lock around `value`.
    pub fn new(value: T) -> Self {
        Self { tail: AtomicPtr::new(ptr::null_mut()), value: UnsafeCell::new(value) }
    }

    /// Waits its turn, then runs `f` holding the lock.
    #[inline]
    pub fn with_lock<R>(&self, f: impl FnOnce(&mut T) -> R) -> R {
        let node = Node::new();
        // Acquire: pairs with the Release that emptied the queue in `Holder::drop`, so we see the
        // last holder's writes, or with our predecessor's Release, so we see its node set up.
        // Release: pairs with our successor's Acquire here, so it sees our node set up.
        let predecessor = self.tail.swap(node.as_ptr(), AcqRel);
        if !predecessor.is_null() {
            // SAFETY: the swap has just put our node directly behind this one.
            unsafe { node.wait_behind(predecessor) };
        }
        Holder { lock: self, node: &node }.run(f)
    }

    /// Runs `f` holding the lock, if the lock is free.
    #[inline]
    pub fn try_with_lock<R>(&self, f: impl FnOnce(&mut T) -> R) -> Option<R> {
        let node = Node::new();
        // Acquire: pairs with the Release that emptied the queue in `Holder::drop`.
        // Release: pairs with our successor's Acquire in `with_lock`, so it sees our node set up.
        self.tail.compare_exchange(ptr::null_mut(), node.as_ptr(), AcqRel, Relaxed).ok()?;
        Some(Holder { lock: self, node: &node }.run(f))
    }

    /// The value, for the lock's only user.
    pub fn get_mut(&mut self) -> &mut T {
        self.value.get_mut()
    }

    /// Unwraps the value.
    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}

impl<T: Default> Default for McsLock<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

/// One thread's place in the queue.
struct Node {
    /// The successor's node, or null until one has linked itself.
    next: AtomicPtr<Node>,
    /// True until the predecessor hands the lock over.
    must_wait: AtomicBool,
}

impl Node {
    #[inline]
    fn new() -> Self {
        Self { next: AtomicPtr::new(ptr::null_mut()), must_wait: AtomicBool::new(true) }
    }

    #[inline]
    fn as_ptr(&self) -> *mut Self {
        ptr::from_ref(self).cast_mut()
    }

    /// Links this node into the queue and waits for the lock.
    ///
    /// # Safety
    ///
    /// This node must have replaced `predecessor` as the tail, and not be linked to it yet.
    #[cold]
    unsafe fn wait_behind(&self, predecessor: *const Self) {
        // SAFETY: the predecessor is no longer the tail, so it cannot leave before this store.
        let link = unsafe { &(*predecessor).next };
        // Release: pairs with the Acquire in `hand_over`, so our node is set up before the
        // predecessor writes to it, and we are done with its node before it leaves.
        link.store(self.as_ptr(), Release);
        // Acquire: pairs with the Release in `hand_over`, so we see earlier holders' writes.
        spin_for(|| (!self.must_wait.load(Acquire)).then_some(()));
    }

    /// Passes the lock to the successor, which has taken the tail but may not have linked itself.
    #[cold]
    fn hand_over(&self) {
        // Acquire: pairs with the Release in `wait_behind`.
        let successor = spin_for(|| NonNull::new(self.next.load(Acquire)));
        // SAFETY: the successor cannot leave `wait_behind` before this store.
        let must_wait = unsafe { &(*successor.as_ptr()).must_wait };
        // Release: pairs with the Acquire in `wait_behind`, so the next holder sees our writes.
        must_wait.store(false, Release);
    }
}

/// The thread at the front of the queue. Dropping it unlocks, even in a panic.
///
/// It is private because a caller could `mem::forget` it, and leave a dead node in the queue.
struct Holder<'a, T> {
    lock: &'a McsLock<T>,
    node: &'a Node,
}

impl<T> Holder<'_, T> {
    #[inline]
    fn run<R>(self, f: impl FnOnce(&mut T) -> R) -> R {
        // SAFETY: we hold the lock until `self` drops, and the reference cannot escape from `f`.
        f(self.lock.value.with_mut(|value| unsafe { &mut *value }))
    }
}

impl<T> Drop for Holder<'_, T> {
    #[inline]
    fn drop(&mut self) {
        let ours = self.node.as_ptr();
        // Release: pairs with the Acquires on `tail` in `with_lock` and `try_with_lock`, so the
        // next holder sees our writes.
        if self.lock.tail.compare_exchange(ours, ptr::null_mut(), Release, Relaxed).is_err() {
            self.node.hand_over();
        }
    }
}

/// Polls until there is an answer.
fn spin_for<R>(poll: impl Fn() -> Option<R>) -> R {
    let mut polls = 0;
    loop {
        if let Some(answer) = poll() {
            return answer;
        }
        if polls < POLLS_BEFORE_YIELDING {
            polls += 1;
            hint::spin_loop();
        } else {
            thread::yield_now();
        }
    }
}
