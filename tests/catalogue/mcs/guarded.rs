//! The MCS lock, with nodes on the stack.

use std::ptr::{self, null_mut};

use crate::sys::CachePadded;
use crate::sys::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use crate::sys::atomic::{AtomicBool, AtomicPtr};
use crate::sys::cell::UnsafeCell;

struct Node {
    next: AtomicPtr<Node>,
    go: AtomicBool,
}

impl Node {
    fn new() -> CachePadded<Self> {
        CachePadded::new(Self { next: AtomicPtr::new(null_mut()), go: AtomicBool::new(false) })
    }

    fn address(&self) -> *mut Node {
        ptr::from_ref(self).cast_mut()
    }

    fn await_successor(&self) -> *mut Node {
        let mut pauses = 0;
        loop {
            let next = self.next.load(Acquire);
            if !next.is_null() {
                return next;
            }
            relax(&mut pauses);
        }
    }
}

struct Raw {
    tail: AtomicPtr<Node>,
}

impl Raw {
    fn new() -> Self {
        Self { tail: AtomicPtr::new(null_mut()) }
    }

    fn lock<'a>(&'a self, node: &'a Node) -> Turn<'a> {
        let ahead = self.tail.swap(node.address(), AcqRel);
        if !ahead.is_null() {
            // SAFETY: the thread ahead stays until its link is set.
            unsafe { (*ahead).next.store(node.address(), Release) };
            let mut pauses = 0;
            while !node.go.load(Acquire) {
                relax(&mut pauses);
            }
        }
        Turn { tail: &self.tail, node }
    }

    fn try_lock<'a>(&'a self, node: &'a Node) -> Option<Turn<'a>> {
        self.tail.compare_exchange(null_mut(), node.address(), AcqRel, Relaxed).ok()?;
        Some(Turn { tail: &self.tail, node })
    }
}

/// Passes the lock on when it drops.
struct Turn<'a> {
    tail: &'a AtomicPtr<Node>,
    node: &'a Node,
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let me = self.node.address();
        let mut next = self.node.next.load(Acquire);
        if next.is_null() {
            if self.tail.compare_exchange(me, null_mut(), Release, Relaxed).is_ok() {
                return;
            }
            next = self.node.await_successor();
        }
        // SAFETY: the successor stays until it sees this store.
        unsafe { (*next).go.store(true, Release) };
    }
}

/// One pause in a wait loop: short at first, and then the core is offered to others.
fn relax(pauses: &mut u32) {
    if *pauses < 16 {
        *pauses += 1;
        crate::sys::hint::spin_loop();
    } else {
        crate::sys::thread::yield_now();
    }
}

pub struct McsLock<T> {
    raw: Raw,
    value: UnsafeCell<T>,
}

// SAFETY: the lock owns its value, and lends it only as `Raw` allows.
unsafe impl<T: Send> Send for McsLock<T> {}
// SAFETY: the lock lends the value to one thread at a time.
unsafe impl<T: Send> Sync for McsLock<T> {}

impl<T> McsLock<T> {
    pub fn new(value: T) -> Self {
        Self { raw: Raw::new(), value: UnsafeCell::new(value) }
    }

    pub fn with_lock<R>(&self, f: impl FnOnce(&mut T) -> R) -> R {
        let node = Node::new();
        let _turn = self.raw.lock(&node);
        // SAFETY: we hold the lock until `_turn` drops.
        self.value.with_mut(|value| f(unsafe { &mut *value }))
    }

    pub fn try_with_lock<R>(&self, f: impl FnOnce(&mut T) -> R) -> Option<R> {
        let node = Node::new();
        let _turn = self.raw.try_lock(&node)?;
        // SAFETY: we hold the lock until `_turn` drops.
        Some(self.value.with_mut(|value| f(unsafe { &mut *value })))
    }

    pub fn get_mut(&mut self) -> &mut T {
        self.value.get_mut()
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}

impl<T: Default> Default for McsLock<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}
