//! Michael and Scott's queue with epochs. A node retired in one epoch is freed two epochs later,
//! and the epoch moves on only when every thread inside the queue has seen it.

use std::iter;
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ptr;

use crate::sys::atomic::{AtomicPtr, AtomicU64, Ordering};
use crate::sys::cell::UnsafeCell;

const VACANT: u64 = u64::MAX;

struct Record {
    /// The epoch in which the record's user entered, or `VACANT`.
    pinned: AtomicU64,
    next: AtomicPtr<Record>,
}

impl Record {
    fn leave(&self) {
        self.pinned.store(VACANT, Ordering::Release);
    }
}

/// # Safety
///
/// No thread can reach the retired nodes that start at `next`.
unsafe fn free_all<T>(mut next: *mut Node<T>) {
    while !next.is_null() {
        // SAFETY: the caller owns the list.
        next = unsafe { Box::from_raw(next) }.next_retired.into_inner();
    }
}

struct Node<T> {
    /// Empty in the dummy at the head.
    value: UnsafeCell<MaybeUninit<T>>,
    next: AtomicPtr<Node<T>>,
    next_retired: AtomicPtr<Node<T>>,
}

impl<T> Node<T> {
    fn boxed(value: MaybeUninit<T>) -> *mut Self {
        let value = UnsafeCell::new(value);
        Box::into_raw(Box::new(Self {
            value,
            next: AtomicPtr::default(),
            next_retired: AtomicPtr::default(),
        }))
    }
}

pub struct Queue<T> {
    head: AtomicPtr<Node<T>>,
    tail: AtomicPtr<Node<T>>,
    records: AtomicPtr<Record>,
    epoch: AtomicU64,
    retired: [AtomicPtr<Node<T>>; 3],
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
            epoch: AtomicU64::new(0),
            retired: Default::default(),
            owns: PhantomData,
        }
    }

    pub fn push(&self, value: T) {
        let node = Node::boxed(MaybeUninit::new(value));
        let record = self.pin();
        loop {
            let tail = self.tail.load(Ordering::SeqCst);
            // SAFETY: nothing that we reach is freed while we are pinned.
            let link = unsafe { &(*tail).next };
            match link.compare_exchange(ptr::null_mut(), node, Ordering::SeqCst, Ordering::SeqCst) {
                Ok(_) => break self.advance_tail(tail, node),
                Err(next) => self.advance_tail(tail, next),
            }
        }
        record.leave();
    }

    pub fn pop(&self) -> Option<T> {
        let record = self.pin();
        let value = loop {
            let head = self.head.load(Ordering::SeqCst);
            // SAFETY: nothing that we reach is freed while we are pinned.
            let next = unsafe { &*head }.next.load(Ordering::SeqCst);
            if next.is_null() {
                break None;
            }
            if self.tail.load(Ordering::SeqCst) == head {
                self.advance_tail(head, next);
            }
            if self.head.compare_exchange(head, next, Ordering::SeqCst, Ordering::SeqCst).is_ok() {
                // SAFETY: `next` is protected too, and moving the head made its value ours alone.
                let value = unsafe { (*next).value.with(|value| (*value).assume_init_read()) };
                self.retire(head);
                break Some(value);
            }
        };
        record.leave();
        value
    }

    fn advance_tail(&self, from: *mut Node<T>, to: *mut Node<T>) {
        let _ = self.tail.compare_exchange(from, to, Ordering::SeqCst, Ordering::SeqCst);
    }

    fn records(&self) -> impl Iterator<Item = &Record> {
        // SAFETY: a listed record lives as long as the queue.
        let follow = |link: &AtomicPtr<Record>| unsafe { link.load(Ordering::SeqCst).as_ref() };
        iter::successors(follow(&self.records), move |record| follow(&record.next))
    }

    fn add_record(&self, record: Record) -> &Record {
        let new = Box::into_raw(Box::new(record));
        // SAFETY: only dropping the queue frees it.
        let record = unsafe { &*new };
        let _ = self.records.fetch_update(Ordering::SeqCst, Ordering::SeqCst, |first| {
            record.next.store(first, Ordering::Relaxed);
            Some(new)
        });
        record
    }

    fn pin(&self) -> &Record {
        let epoch = self.epoch.load(Ordering::SeqCst);
        let claim = |record: &&Record| {
            record
                .pinned
                .compare_exchange(VACANT, epoch, Ordering::SeqCst, Ordering::SeqCst)
                .is_ok()
        };
        self.records().find(claim).unwrap_or_else(|| {
            self.add_record(Record { pinned: AtomicU64::new(epoch), next: AtomicPtr::default() })
        })
    }

    fn bag(&self, epoch: u64) -> &AtomicPtr<Node<T>> {
        &self.retired[(epoch % 3) as usize]
    }

    fn retire(&self, node: *mut Node<T>) {
        let epoch = self.epoch.load(Ordering::SeqCst);
        let _ = self.bag(epoch).fetch_update(Ordering::SeqCst, Ordering::SeqCst, |first| {
            // SAFETY: the caller is pinned.
            unsafe { &*node }.next_retired.store(first, Ordering::Relaxed);
            Some(node)
        });
        let caught_up =
            |record: &Record| [VACANT, epoch].contains(&record.pinned.load(Ordering::SeqCst));
        if self.records().all(caught_up)
            && self
                .epoch
                .compare_exchange(epoch, epoch + 1, Ordering::SeqCst, Ordering::SeqCst)
                .is_ok()
        {
            // SAFETY: this bag is two epochs old, and our own pin keeps it from being reused.
            unsafe { free_all(self.bag(epoch + 2).swap(ptr::null_mut(), Ordering::SeqCst)) };
        }
    }
}

impl<T> Drop for Queue<T> {
    fn drop(&mut self) {
        while self.pop().is_some() {}
        // SAFETY: only the dummy is left, and no thread is in the queue.
        drop(unsafe { Box::from_raw(*self.head.get_mut()) });
        for bag in &mut self.retired {
            // SAFETY: no thread is in the queue.
            unsafe { free_all(*bag.get_mut()) };
        }
        let mut next = *self.records.get_mut();
        while !next.is_null() {
            // SAFETY: the list owns its records.
            let mut record = unsafe { Box::from_raw(next) };
            next = *record.next.get_mut();
        }
    }
}
