//! All the counts in one word, and semaphores to sleep on. Readers and writers alternate.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use crate::sys::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use crate::sys::atomic::{AtomicU32, AtomicU64};
use crate::sys::cell::UnsafeCell;
use crate::sys::futex;

/// Three counts of 21 bits: readers let in, readers blocked, and writers inside or waiting.
const FULL: u64 = (1 << 21) - 1;
const READER: u64 = 1;
const BLOCKED: u64 = 1 << 21;
const WRITER: u64 = 1 << 42;
/// Flips whenever a batch of blocked readers is let in.
const BATCH: u64 = 1 << 63;

const GATES: usize = 2;

fn count(word: u64, unit: u64) -> u64 {
    (word / unit) & FULL
}

fn one_more(word: u64, unit: u64) -> Option<u64> {
    (count(word, unit) < FULL).then(|| word + unit)
}

/// A counting semaphore, for readers.
struct Gate(AtomicU32);

impl Gate {
    fn pass(&self) {
        while self.0.fetch_update(Acquire, Relaxed, |passes| passes.checked_sub(1)).is_err() {
            futex::wait(&self.0, 0);
        }
    }

    fn admit(&self, readers: u32) {
        self.0.fetch_add(readers, Release);
        futex::wake_all(&self.0);
    }
}

/// A first-come semaphore, for writers.
struct Line {
    drawn: AtomicU32,
    granted: AtomicU32,
}

impl Line {
    fn pass(&self) {
        let mine = self.drawn.fetch_add(1, Relaxed);
        loop {
            let granted = self.granted.load(Acquire);
            if granted.wrapping_sub(mine) as i32 > 0 {
                return;
            }
            futex::wait(&self.granted, granted);
        }
    }

    fn admit(&self) {
        self.granted.fetch_add(1, Release);
        futex::wake_all(&self.granted);
    }
}

struct Raw {
    word: AtomicU64,
    gates: [Gate; GATES],
    line: Line,
}

impl Raw {
    fn new() -> Self {
        Self {
            word: AtomicU64::new(0),
            gates: std::array::from_fn(|_| Gate(AtomicU32::new(0))),
            line: Line { drawn: AtomicU32::new(0), granted: AtomicU32::new(0) },
        }
    }

    /// Where the readers that `word` counts as blocked wait.
    fn gate(&self, word: u64) -> &Gate {
        &self.gates[(word / BATCH) as usize % GATES]
    }

    fn read(&self) {
        let step = |word| one_more(word, if count(word, WRITER) == 0 { READER } else { BLOCKED });
        let before = self.word.fetch_update(Acquire, Relaxed, step).expect("too many readers");
        if count(before, WRITER) > 0 {
            self.gate(before).pass();
        }
    }

    fn try_read(&self) -> bool {
        let step = |word| if count(word, WRITER) == 0 { one_more(word, READER) } else { None };
        self.word.fetch_update(Acquire, Relaxed, step).is_ok()
    }

    fn write(&self) {
        let step = |word| one_more(word, WRITER);
        let before = self.word.fetch_update(Acquire, Relaxed, step).expect("too many writers");
        if before & !BATCH != 0 {
            self.line.pass();
        }
    }

    fn try_write(&self) -> bool {
        let step = |word: u64| (word & !BATCH == 0).then(|| word + WRITER);
        self.word.fetch_update(Acquire, Relaxed, step).is_ok()
    }

    fn read_unlock(&self) {
        let before = self.word.fetch_sub(READER, AcqRel);
        if count(before, READER) == 1 && count(before, WRITER) > 0 {
            self.line.admit();
        }
    }

    fn write_unlock(&self) {
        let step = |word| {
            Some(match count(word, BLOCKED) {
                0 => word - WRITER,
                blocked => (word - WRITER - blocked * BLOCKED + blocked * READER) ^ BATCH,
            })
        };
        let before = self.word.fetch_update(AcqRel, Relaxed, step).unwrap();
        let blocked = count(before, BLOCKED);
        if blocked > 0 {
            self.gate(before).admit(blocked as u32);
        } else if count(before, WRITER) > 1 {
            self.line.admit();
        }
    }
}

pub struct RwLock<T> {
    raw: Raw,
    value: UnsafeCell<T>,
}

// SAFETY: the lock owns its value, and lends it only as `Raw` allows.
unsafe impl<T: Send> Send for RwLock<T> {}
// SAFETY: readers share the value, and a writer has it alone.
unsafe impl<T: Send + Sync> Sync for RwLock<T> {}

impl<T> RwLock<T> {
    pub fn new(value: T) -> Self {
        Self { raw: Raw::new(), value: UnsafeCell::new(value) }
    }

    pub fn read(&self) -> ReadGuard<'_, T> {
        self.raw.read();
        ReadGuard { lock: self, lends: PhantomData }
    }

    pub fn try_read(&self) -> Option<ReadGuard<'_, T>> {
        self.raw.try_read().then(|| ReadGuard { lock: self, lends: PhantomData })
    }

    pub fn write(&self) -> WriteGuard<'_, T> {
        self.raw.write();
        WriteGuard { lock: self, lends: PhantomData }
    }

    pub fn try_write(&self) -> Option<WriteGuard<'_, T>> {
        self.raw.try_write().then(|| WriteGuard { lock: self, lends: PhantomData })
    }

    pub fn get_mut(&mut self) -> &mut T {
        self.value.get_mut()
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}

impl<T: Default> Default for RwLock<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

#[must_use = "dropping the guard unlocks at once"]
pub struct ReadGuard<'a, T> {
    lock: &'a RwLock<T>,
    lends: PhantomData<&'a T>,
}

impl<T> Deref for ReadGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: while this guard lives, no other thread writes the value.
        self.lock.value.with(|value| unsafe { &*value })
    }
}

impl<T> Drop for ReadGuard<'_, T> {
    fn drop(&mut self) {
        self.lock.raw.read_unlock();
    }
}

#[must_use = "dropping the guard unlocks at once"]
pub struct WriteGuard<'a, T> {
    lock: &'a RwLock<T>,
    lends: PhantomData<&'a mut T>,
}

impl<T> Deref for WriteGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: while this guard lives, no other thread writes the value.
        self.lock.value.with(|value| unsafe { &*value })
    }
}

impl<T> DerefMut for WriteGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: while this guard lives, no other thread uses the value.
        self.lock.value.with_mut(|value| unsafe { &mut *value })
    }
}

impl<T> Drop for WriteGuard<'_, T> {
    fn drop(&mut self) {
        self.lock.raw.write_unlock();
    }
}
