//! CLH: a waiter watches the node ahead of it, and frees that node. A free lock has no node.

use std::ptr;

use crate::sys::atomic::{AtomicBool, AtomicPtr, Ordering};
use crate::sys::cell::UnsafeCell;
use crate::sys::hint;

struct Node {
    done: AtomicBool,
}

fn new_node() -> *mut Node {
    Box::into_raw(Box::new(Node { done: AtomicBool::new(false) }))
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
        let node = new_node();
        let ahead = self.tail.swap(node, Ordering::AcqRel);
        if !ahead.is_null() {
            // SAFETY: the swap made it our job to free `ahead`.
            while !unsafe { &*ahead }.done.load(Ordering::Acquire) {
                hint::spin_loop();
            }
            // SAFETY: setting `done` was its thread's last use of it.
            drop(unsafe { Box::from_raw(ahead) });
        }
        self.hold(node, section)
    }

    pub fn try_with_lock<R>(&self, section: impl FnOnce(&mut T) -> R) -> Option<R> {
        let node = new_node();
        if self
            .tail
            .compare_exchange(ptr::null_mut(), node, Ordering::AcqRel, Ordering::Relaxed)
            .is_ok()
        {
            return Some(self.hold(node, section));
        }
        // SAFETY: the node was never shared.
        drop(unsafe { Box::from_raw(node) });
        None
    }

    fn hold<R>(&self, node: *mut Node, section: impl FnOnce(&mut T) -> R) -> R {
        let _release = Finally(|| self.release(node));
        // SAFETY: the caller has taken the lock.
        self.value.with_mut(|value| section(unsafe { &mut *value }))
    }

    fn release(&self, node: *mut Node) {
        match self.tail.compare_exchange(
            node,
            ptr::null_mut(),
            Ordering::Release,
            Ordering::Relaxed,
        ) {
            // SAFETY: nobody queued behind the node, and now nobody can.
            Ok(_) => drop(unsafe { Box::from_raw(node) }),
            // SAFETY: the next thread frees the node only after this store.
            Err(_) => unsafe { &*node }.done.store(true, Ordering::Release),
        }
    }

    pub fn get_mut(&mut self) -> &mut T {
        self.value.get_mut()
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}
