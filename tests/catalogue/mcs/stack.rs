//! MCS with each node on its thread's stack, joining the queue by one swap.

use std::ptr;

use crate::sys::atomic::{AtomicBool, AtomicPtr, Ordering};
use crate::sys::cell::UnsafeCell;
use crate::sys::{hint, thread};

struct Node {
    next: AtomicPtr<Node>,
    waiting: AtomicBool,
}

impl Node {
    fn new() -> Self {
        Self { next: AtomicPtr::new(ptr::null_mut()), waiting: AtomicBool::new(true) }
    }

    fn address(&self) -> *mut Self {
        ptr::from_ref(self).cast_mut()
    }
}

/// Runs its closure when dropped, so also on a panic.
struct Finally<F: FnMut()>(F);

impl<F: FnMut()> Drop for Finally<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}

pub struct McsLock<T> {
    tail: AtomicPtr<Node>,
    value: UnsafeCell<T>,
}

// SAFETY: the lock lends the value to one thread at a time.
unsafe impl<T: Send> Sync for McsLock<T> {}

impl<T> McsLock<T> {
    pub fn new(value: T) -> Self {
        Self { tail: AtomicPtr::new(ptr::null_mut()), value: UnsafeCell::new(value) }
    }

    pub fn with_lock<R>(&self, section: impl FnOnce(&mut T) -> R) -> R {
        let node = Node::new();
        let ahead = self.tail.swap(node.address(), Ordering::AcqRel);
        if !ahead.is_null() {
            // SAFETY: the thread ahead keeps its node until it has seen this link.
            unsafe { &*ahead }.next.store(node.address(), Ordering::Release);
            while node.waiting.load(Ordering::Acquire) {
                hint::spin_loop();
            }
        }
        self.hold(&node, section)
    }

    pub fn try_with_lock<R>(&self, section: impl FnOnce(&mut T) -> R) -> Option<R> {
        let node = Node::new();
        self.tail
            .compare_exchange(ptr::null_mut(), node.address(), Ordering::AcqRel, Ordering::Relaxed)
            .ok()?;
        Some(self.hold(&node, section))
    }

    fn hold<R>(&self, node: &Node, section: impl FnOnce(&mut T) -> R) -> R {
        let _release = Finally(|| self.release(node));
        // SAFETY: the caller has taken the lock.
        self.value.with_mut(|value| section(unsafe { &mut *value }))
    }

    fn release(&self, node: &Node) {
        let mut next = node.next.load(Ordering::Acquire);
        if next.is_null()
            && self
                .tail
                .compare_exchange(
                    node.address(),
                    ptr::null_mut(),
                    Ordering::Release,
                    Ordering::Relaxed,
                )
                .is_ok()
        {
            return;
        }
        while next.is_null() {
            thread::yield_now();
            next = node.next.load(Ordering::Acquire);
        }
        // SAFETY: the next thread keeps its node until it has seen this store.
        unsafe { &*next }.waiting.store(false, Ordering::Release);
    }

    pub fn get_mut(&mut self) -> &mut T {
        self.value.get_mut()
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}
