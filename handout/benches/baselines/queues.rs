//! The two blocking queues that Michael and Scott measured theirs against.
//!
//! They have no free list. Each thread keeps one node: it pushes that, and takes in its place the
//! one that its `pop` has unlinked.

use crate::sys::CachePadded;
use crate::sys::atomic::AtomicPtr;
use crate::sys::atomic::Ordering::{Acquire, Relaxed, Release};
use crate::sys::cell::UnsafeCell;
use crate::{Lock, new_lock};
use std::cell::Cell;
use std::mem;
use std::ptr::{self, NonNull};

crate::sys::thread_local!(static SPARE: Cell<Option<Box<Node>>> = const { Cell::new(None) });

/// A list under one lock.
pub struct SingleLock {
    ends: CachePadded<Lock<(Front, Back)>>,
}

impl SingleLock {
    pub fn new() -> Self {
        Self { ends: new_lock(new_list()).into() }
    }

    pub fn push(&self, value: u64) {
        let node = Node::with(value);
        self.ends.with(|(_, back)| back.append(node));
    }

    pub fn pop(&self) -> Option<u64> {
        let (value, spent) = self.ends.with(|(front, _)| front.advance())?;
        SPARE.with(|spare| spare.set(Some(spent)));
        Some(value)
    }
}

/// A list with a lock for each end.
pub struct TwoLocks {
    front: CachePadded<Lock<Front>>,
    back: CachePadded<Lock<Back>>,
}

impl TwoLocks {
    pub fn new() -> Self {
        let (front, back) = new_list();
        Self { front: new_lock(front).into(), back: new_lock(back).into() }
    }

    pub fn push(&self, value: u64) {
        let node = Node::with(value);
        self.back.with(|back| back.append(node));
    }

    pub fn pop(&self) -> Option<u64> {
        let (value, spent) = self.front.with(Front::advance)?;
        SPARE.with(|spare| spare.set(Some(spent)));
        Some(value)
    }
}

#[derive(Default)]
struct Node {
    value: UnsafeCell<u64>,
    next: AtomicPtr<Node>,
}

impl Node {
    /// The calling thread's node, with `value` in it.
    fn with(value: u64) -> Box<Self> {
        let mut node = SPARE.with(Cell::take).unwrap_or_default();
        *node.value.get_mut() = value;
        node.next.store(ptr::null_mut(), Relaxed);
        node
    }
}

/// The ends of a list that always has a node. The front owns the nodes.
struct Front(NonNull<Node>);
struct Back(NonNull<Node>);

fn new_list() -> (Front, Back) {
    let node = NonNull::from(Box::leak(Box::<Node>::default()));
    (Front(node), Back(node))
}

impl Back {
    fn append(&mut self, node: Box<Node>) {
        let last = mem::replace(&mut self.0, Box::leak(node).into());
        // SAFETY: the last node stays in the list until the store has given it a successor.
        let link = unsafe { &(*last.as_ptr()).next };
        // Release: pairs with the Acquire in `advance`, which may run under another lock.
        link.store(self.0.as_ptr(), Release);
    }
}

impl Front {
    /// The first value, and the node that has left the list.
    fn advance(&mut self) -> Option<(u64, Box<Node>)> {
        // SAFETY: every node came from a `Box`, and only this takes one out of the list.
        unsafe {
            // Acquire: pairs with the Release in `append`.
            let next = NonNull::new(self.0.as_ref().next.load(Acquire))?;
            let value = next.as_ref().value.with(|value| *value);
            Some((value, Box::from_raw(mem::replace(&mut self.0, next).as_ptr())))
        }
    }
}

impl Drop for Front {
    fn drop(&mut self) {
        while self.advance().is_some() {}
        // SAFETY: this is the last node, and the queue has no user left.
        drop(unsafe { Box::from_raw(self.0.as_ptr()) });
    }
}
