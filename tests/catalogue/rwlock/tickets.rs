//! First come, first served, on atomics and futexes alone: one word counts the arrivals of both
//! kinds, and two more count the departures.

use std::ops::{Deref, DerefMut};

use crate::sys::atomic::{AtomicU32, AtomicU64, Ordering};
use crate::sys::cell::UnsafeCell;
use crate::sys::futex;

const READER: (u32, u32) = (1, 0);
const WRITER: (u32, u32) = (0, 1);

fn split(word: u64) -> (u32, u32) {
    ((word >> 32) as u32, word as u32)
}

/// Counts the threads of one kind that have left.
#[derive(Default)]
struct Exit {
    count: AtomicU32,
    sleepers: AtomicU32,
}

impl Exit {
    fn wait_for(&self, target: u32) {
        if self.count.load(Ordering::Acquire) == target {
            return;
        }
        self.sleepers.fetch_add(1, Ordering::SeqCst);
        loop {
            let count = self.count.load(Ordering::SeqCst);
            if count == target {
                break;
            }
            futex::wait(&self.count, count);
        }
        self.sleepers.fetch_sub(1, Ordering::Relaxed);
    }

    fn pass(&self) {
        self.count.fetch_add(1, Ordering::SeqCst);
        if self.sleepers.load(Ordering::SeqCst) > 0 {
            futex::wake_all(&self.count);
        }
    }
}

pub struct RwLock<T> {
    /// Readers in the high half, writers in the low.
    arrivals: AtomicU64,
    reads: Exit,
    writes: Exit,
    value: UnsafeCell<T>,
}

// SAFETY: readers on several threads share the value, and a writer may move it.
unsafe impl<T: Send + Sync> Sync for RwLock<T> {}

impl<T> RwLock<T> {
    pub fn new(value: T) -> Self {
        Self {
            arrivals: AtomicU64::new(0),
            reads: Exit::default(),
            writes: Exit::default(),
            value: UnsafeCell::new(value),
        }
    }

    pub fn read(&self) -> ReadGuard<'_, T> {
        let (_, writers) = self.arrive(READER, |_| true).expect("nothing refuses");
        self.writes.wait_for(writers);
        ReadGuard { lock: self }
    }

    pub fn write(&self) -> WriteGuard<'_, T> {
        let (readers, writers) = self.arrive(WRITER, |_| true).expect("nothing refuses");
        self.writes.wait_for(writers);
        self.reads.wait_for(readers);
        WriteGuard { lock: self }
    }

    pub fn try_read(&self) -> Option<ReadGuard<'_, T>> {
        let left = self.writes.count.load(Ordering::Acquire);
        self.arrive(READER, |(_, writers)| writers == left)?;
        Some(ReadGuard { lock: self })
    }

    pub fn try_write(&self) -> Option<WriteGuard<'_, T>> {
        let left =
            (self.reads.count.load(Ordering::Acquire), self.writes.count.load(Ordering::Acquire));
        self.arrive(WRITER, |ahead| ahead == left)?;
        Some(WriteGuard { lock: self })
    }

    /// Joins the line if `accept` likes the counts ahead, and returns them.
    fn arrive(&self, who: (u32, u32), accept: impl Fn((u32, u32)) -> bool) -> Option<(u32, u32)> {
        let join = |word| {
            let (readers, writers) = split(word);
            let high = u64::from(readers.wrapping_add(who.0)) << 32;
            accept((readers, writers)).then_some(high | u64::from(writers.wrapping_add(who.1)))
        };
        // Only departures publish anything.
        self.arrivals.fetch_update(Ordering::Relaxed, Ordering::Relaxed, join).ok().map(split)
    }

    pub fn get_mut(&mut self) -> &mut T {
        self.value.get_mut()
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}

pub struct ReadGuard<'a, T> {
    lock: &'a RwLock<T>,
}

impl<T> Deref for ReadGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: no other thread writes while this guard lives.
        self.lock.value.with(|value| unsafe { &*value })
    }
}

impl<T> Drop for ReadGuard<'_, T> {
    fn drop(&mut self) {
        self.lock.reads.pass();
    }
}

pub struct WriteGuard<'a, T> {
    lock: &'a RwLock<T>,
}

impl<T> Deref for WriteGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: no other thread writes while this guard lives.
        self.lock.value.with(|value| unsafe { &*value })
    }
}

impl<T> DerefMut for WriteGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this is the only guard.
        self.lock.value.with_mut(|value| unsafe { &mut *value })
    }
}

impl<T> Drop for WriteGuard<'_, T> {
    fn drop(&mut self) {
        self.lock.writes.pass();
    }
}
