//! Michael and Scott's queue with hazard pointers. Each call borrows a record from a list that
//! grows with the number of threads.

use std::iter;
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ptr;

use crate::sys::atomic::{AtomicBool, AtomicPtr, Ordering};
use crate::sys::cell::UnsafeCell;

/// How many nodes a record gathers before it tries to free them.
const BATCH: usize = 1;

struct Record<T> {
    taken: AtomicBool,
    hazards: [AtomicPtr<Node<T>>; 2],
    retired: UnsafeCell<Vec<*mut Node<T>>>,
    next: AtomicPtr<Record<T>>,
}

impl<T> Record<T> {
    fn protect(&self, source: &AtomicPtr<Node<T>>) -> *mut Node<T> {
        loop {
            let named = source.load(Ordering::Relaxed);
            self.hazards[0].store(named, Ordering::SeqCst);
            let node = source.load(Ordering::SeqCst);
            if node == named {
                return node;
            }
        }
    }

    fn leave(&self) {
        for hazard in &self.hazards {
            hazard.store(ptr::null_mut(), Ordering::Release);
        }
        self.taken.store(false, Ordering::Release);
    }
}

struct Node<T> {
    /// Empty in the dummy at the head.
    value: UnsafeCell<MaybeUninit<T>>,
    next: AtomicPtr<Node<T>>,
}

impl<T> Node<T> {
    fn boxed(value: MaybeUninit<T>) -> *mut Self {
        let value = UnsafeCell::new(value);
        Box::into_raw(Box::new(Self { value, next: AtomicPtr::default() }))
    }
}

pub struct Queue<T> {
    head: AtomicPtr<Node<T>>,
    tail: AtomicPtr<Node<T>>,
    records: AtomicPtr<Record<T>>,
    owns: PhantomData<*mut T>,
}

// SAFETY: a value moves from one thread to one other, and is never shared.
unsafe impl<T: Send> Send for Queue<T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Send> Sync for Queue<T> {}

impl<T> Queue<T> {
    pub fn new() -> Self {
        let dummy = Node::boxed(MaybeUninit::uninit());
        Self {
            head: AtomicPtr::new(dummy),
            tail: AtomicPtr::new(dummy),
            records: AtomicPtr::default(),
            owns: PhantomData,
        }
    }

    pub fn push(&self, value: T) {
        let node = Node::boxed(MaybeUninit::new(value));
        let record = self.enter();
        loop {
            let tail = record.protect(&self.tail);
            // SAFETY: a hazard protects `tail`.
            let link = unsafe { &(*tail).next };
            match link.compare_exchange(ptr::null_mut(), node, Ordering::SeqCst, Ordering::SeqCst) {
                Ok(_) => break self.advance_tail(tail, node),
                Err(next) => self.advance_tail(tail, next),
            }
        }
        record.leave();
    }

    pub fn pop(&self) -> Option<T> {
        let record = self.enter();
        let value = loop {
            let head = record.protect(&self.head);
            // SAFETY: a hazard protects `head`.
            let next = unsafe { &*head }.next.load(Ordering::SeqCst);
            if next.is_null() {
                break None;
            }
            // This holds if the head has not moved, which the compare-and-swap below confirms.
            record.hazards[1].store(next, Ordering::SeqCst);
            if self.tail.load(Ordering::SeqCst) == head {
                self.advance_tail(head, next);
            }
            if self.head.compare_exchange(head, next, Ordering::SeqCst, Ordering::SeqCst).is_ok() {
                // SAFETY: `next` is protected too, and moving the head made its value ours alone.
                let value = unsafe { (*next).value.with(|value| (*value).assume_init_read()) };
                record.hazards[0].store(ptr::null_mut(), Ordering::Release);
                self.retire(record, head);
                break Some(value);
            }
        };
        record.leave();
        value
    }

    fn advance_tail(&self, from: *mut Node<T>, to: *mut Node<T>) {
        let _ = self.tail.compare_exchange(from, to, Ordering::SeqCst, Ordering::SeqCst);
    }

    fn records(&self) -> impl Iterator<Item = &Record<T>> {
        // SAFETY: a listed record lives as long as the queue.
        let follow = |link: &AtomicPtr<Record<T>>| unsafe { link.load(Ordering::SeqCst).as_ref() };
        iter::successors(follow(&self.records), move |record| follow(&record.next))
    }

    fn add_record(&self, record: Record<T>) -> &Record<T> {
        let new = Box::into_raw(Box::new(record));
        // SAFETY: only dropping the queue frees it.
        let record = unsafe { &*new };
        let _ = self.records.fetch_update(Ordering::SeqCst, Ordering::SeqCst, |first| {
            record.next.store(first, Ordering::Relaxed);
            Some(new)
        });
        record
    }

    fn enter(&self) -> &Record<T> {
        let free = self.records().find(|record| !record.taken.swap(true, Ordering::Acquire));
        free.unwrap_or_else(|| {
            self.add_record(Record {
                taken: AtomicBool::new(true),
                hazards: Default::default(),
                retired: UnsafeCell::new(Vec::new()),
                next: AtomicPtr::default(),
            })
        })
    }

    fn retire(&self, record: &Record<T>, node: *mut Node<T>) {
        // SAFETY: we have taken the record.
        let retired = record.retired.with_mut(|retired| unsafe { &mut *retired });
        retired.push(node);
        if retired.len() < BATCH {
            return;
        }
        retired.retain(|&node| {
            let mut hazards = self.records().flat_map(|record| &record.hazards);
            let in_use = hazards.any(|hazard| hazard.load(Ordering::SeqCst) == node);
            if !in_use {
                // SAFETY: the node is unlinked, and no hazard names it.
                drop(unsafe { Box::from_raw(node) });
            }
            in_use
        });
    }
}

impl<T> Drop for Queue<T> {
    fn drop(&mut self) {
        while self.pop().is_some() {}
        // SAFETY: only the dummy is left, and no thread is in the queue.
        drop(unsafe { Box::from_raw(*self.head.get_mut()) });
        let mut next = *self.records.get_mut();
        while !next.is_null() {
            // SAFETY: the list owns its records.
            let mut record = unsafe { Box::from_raw(next) };
            next = *record.next.get_mut();
            for &node in record.retired.get_mut().iter() {
                // SAFETY: a retired node is in one record only.
                drop(unsafe { Box::from_raw(node) });
            }
        }
    }
}
