//! Michael and Scott's queue with counted pointers and a free list, step for step as in the
//! lecture. Values are boxed, so that reading one before the compare-and-swap is no data race.

use std::marker::PhantomData;

use crate::sys::Arena;
use crate::sys::atomic::{AtomicPtr, AtomicU32, AtomicU64, Ordering};

const NULL: u32 = u32::MAX;

/// A counted pointer has an index in its low half and a count in its high half.
fn index(pointer: u64) -> u32 {
    pointer as u32
}

/// What replaces `old` to point at `to`.
fn after(old: u64, to: u32) -> u64 {
    ((old >> 32).wrapping_add(1) << 32) | u64::from(to)
}

fn swing(link: &AtomicU64, old: u64, to: u32) -> bool {
    link.compare_exchange(old, after(old, to), Ordering::AcqRel, Ordering::Relaxed).is_ok()
}

struct Node<T> {
    value: AtomicPtr<T>,
    next: AtomicU64,
    next_free: AtomicU32,
}

impl<T> Node<T> {
    fn new() -> Self {
        Self {
            value: AtomicPtr::default(),
            next: AtomicU64::new(NULL.into()),
            next_free: AtomicU32::new(NULL),
        }
    }
}

pub struct Queue<T> {
    nodes: Arena<Node<T>>,
    head: AtomicU64,
    tail: AtomicU64,
    free: AtomicU64,
    owns: PhantomData<*mut T>,
}

// SAFETY: a value moves from one thread to one other, and is never shared.
unsafe impl<T: Send> Send for Queue<T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Send> Sync for Queue<T> {}

impl<T> Queue<T> {
    pub fn new() -> Self {
        let nodes = Arena::new();
        let dummy = u64::from(nodes.push(Node::new()));
        Self {
            nodes,
            head: AtomicU64::new(dummy),
            tail: AtomicU64::new(dummy),
            free: AtomicU64::new(NULL.into()),
            owns: PhantomData,
        }
    }

    pub fn push(&self, value: T) {
        let new = self.allocate();
        let node = self.nodes.get(new);
        node.value.store(Box::into_raw(Box::new(value)), Ordering::Relaxed);
        // Release: whoever reads this through a stale pointer then fails its second look.
        node.next.store(node.next.load(Ordering::Relaxed) | u64::from(NULL), Ordering::Release);
        loop {
            let tail = self.tail.load(Ordering::Acquire);
            let link = &self.nodes.get(index(tail)).next;
            let next = link.load(Ordering::Acquire);
            if tail != self.tail.load(Ordering::Relaxed) {
                continue;
            }
            if index(next) != NULL {
                swing(&self.tail, tail, index(next));
            } else if swing(link, next, new) {
                swing(&self.tail, tail, new);
                return;
            }
        }
    }

    pub fn pop(&self) -> Option<T> {
        loop {
            let head = self.head.load(Ordering::Acquire);
            let tail = self.tail.load(Ordering::Acquire);
            let next = index(self.nodes.get(index(head)).next.load(Ordering::Acquire));
            if head != self.head.load(Ordering::Relaxed) {
                continue;
            }
            if index(head) == index(tail) {
                if next == NULL {
                    return None;
                }
                swing(&self.tail, tail, next);
                continue;
            }
            let value = self.nodes.get(next).value.load(Ordering::Relaxed);
            if swing(&self.head, head, next) {
                self.recycle(index(head));
                // SAFETY: moving the head made this box ours alone.
                return Some(*unsafe { Box::from_raw(value) });
            }
        }
    }

    fn allocate(&self) -> u32 {
        let unlink = |top| {
            let node = (index(top) != NULL).then(|| self.nodes.get(index(top)))?;
            Some(after(top, node.next_free.load(Ordering::Relaxed)))
        };
        match self.free.fetch_update(Ordering::Acquire, Ordering::Acquire, unlink) {
            Ok(top) => index(top),
            Err(_) => self.nodes.push(Node::new()),
        }
    }

    fn recycle(&self, node: u32) {
        let _ = self.free.fetch_update(Ordering::Release, Ordering::Relaxed, |top| {
            self.nodes.get(node).next_free.store(index(top), Ordering::Relaxed);
            Some(after(top, node))
        });
    }
}

impl<T> Drop for Queue<T> {
    fn drop(&mut self) {
        while self.pop().is_some() {}
    }
}
