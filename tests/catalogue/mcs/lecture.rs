//! The lecture's MCS lock: a compare-and-swap loop, plain accesses and barriers, no spin hint.

use std::ptr;

use crate::sys::atomic::{AtomicBool, AtomicPtr, Ordering, fence};
use crate::sys::cell::UnsafeCell;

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
        let mut old_tail = self.tail.load(Ordering::Relaxed);
        let node = Node::new();
        while self
            .tail
            .compare_exchange(old_tail, node.address(), Ordering::AcqRel, Ordering::Relaxed)
            .is_err()
        {
            old_tail = self.tail.load(Ordering::Relaxed);
        }
        if !old_tail.is_null() {
            fence(Ordering::Release);
            // SAFETY: the thread ahead keeps its node until it has seen this link.
            unsafe { &*old_tail }.next.store(node.address(), Ordering::Relaxed);
            fence(Ordering::SeqCst);
            #[expect(clippy::missing_spin_loop, reason = "the lecture has none")]
            while node.waiting.load(Ordering::Relaxed) {}
            fence(Ordering::Acquire);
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
        if self
            .tail
            .compare_exchange(node.address(), ptr::null_mut(), Ordering::Release, Ordering::Relaxed)
            .is_err()
        {
            while node.next.load(Ordering::Relaxed).is_null() {}
            let next = node.next.load(Ordering::Relaxed);
            fence(Ordering::AcqRel);
            // SAFETY: the next thread keeps its node until it has seen this store.
            unsafe { &*next }.waiting.store(false, Ordering::Relaxed);
        }
    }

    pub fn get_mut(&mut self) -> &mut T {
        self.value.get_mut()
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}
