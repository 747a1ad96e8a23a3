//! A monitor. Writers go in ticket order, and each lets in the readers that waited for it.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use crate::condvar::Condvar;
use crate::mutex::Mutex;
use crate::sys::cell::UnsafeCell;

#[derive(Default)]
struct Books {
    /// Readers that are inside, or have been let in and have yet to wake.
    readers: u64,
    /// Readers that wait for the next writer to leave.
    blocked: u64,
    /// New readers must wait.
    closed: bool,
    drawn: u64,
    serving: u64,
}

struct Raw {
    books: Mutex<Books>,
    for_readers: Condvar,
    for_writers: Condvar,
}

impl Raw {
    fn new() -> Self {
        Self {
            books: Mutex::new(Books::default()),
            for_readers: Condvar::new(),
            for_writers: Condvar::new(),
        }
    }

    fn read(&self) {
        let mut books = self.books.lock();
        if !books.closed {
            books.readers = books.readers.checked_add(1).expect("too many readers");
            return;
        }
        books.blocked += 1;
        let writer = books.serving;
        while books.serving == writer {
            books = self.for_readers.wait(books);
        }
    }

    fn try_read(&self) -> bool {
        let mut books = self.books.lock();
        let open = !books.closed && books.readers < u64::MAX;
        if open {
            books.readers += 1;
        }
        open
    }

    fn write(&self) {
        let mut books = self.books.lock();
        let mine = books.drawn;
        books.drawn += 1;
        loop {
            books.closed = true;
            if books.serving == mine && books.readers == 0 {
                return;
            }
            books = self.for_writers.wait(books);
        }
    }

    fn try_write(&self) -> bool {
        let mut books = self.books.lock();
        let free = books.drawn == books.serving && books.readers == 0;
        if free {
            books.drawn += 1;
            books.closed = true;
        }
        free
    }

    fn read_unlock(&self) {
        let mut books = self.books.lock();
        books.readers -= 1;
        let wake = books.readers == 0 && books.drawn != books.serving;
        drop(books);
        if wake {
            self.for_writers.notify_all();
        }
    }

    fn write_unlock(&self) {
        let mut books = self.books.lock();
        books.serving += 1;
        books.readers = std::mem::take(&mut books.blocked);
        let readers = books.readers > 0;
        let writers = books.drawn != books.serving;
        books.closed = writers;
        drop(books);
        if readers {
            self.for_readers.notify_all();
        }
        if writers {
            self.for_writers.notify_all();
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
