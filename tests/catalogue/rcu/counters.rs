//! Each reader counts its own entries and exits. A writer waits for every odd count to move on.

use std::marker::PhantomData;
use std::ops::Deref;

use crate::mutex::Mutex;
use crate::sys::atomic::{AtomicPtr, AtomicU64, Ordering, fence};
use crate::sys::{Arc, CachePadded, thread};

/// Odd while its reader holds a guard.
type Slot = CachePadded<AtomicU64>;

pub struct Rcu<T> {
    current: AtomicPtr<T>,
    writer: Mutex<()>,
    slots: Mutex<Vec<Arc<Slot>>>,
    owns: PhantomData<T>,
}

// SAFETY: readers on several threads share a version, and any writer may drop it.
unsafe impl<T: Send + Sync> Sync for Rcu<T> {}

impl<T> Rcu<T> {
    pub fn new(value: T) -> Self {
        Self {
            current: AtomicPtr::new(Box::into_raw(Box::new(value))),
            writer: Mutex::new(()),
            slots: Mutex::new(Vec::new()),
            owns: PhantomData,
        }
    }

    pub fn reader(&self) -> Reader<'_, T> {
        let slot = Arc::new(Slot::new(AtomicU64::new(0)));
        self.slots.lock().push(Arc::clone(&slot));
        Reader { rcu: self, slot }
    }

    pub fn update(&self, change: impl FnOnce(&T) -> T) {
        let writer = self.writer.lock();
        let old = self.current.load(Ordering::Relaxed);
        // SAFETY: only the holder of `writer` can retire the current version.
        let new = Box::into_raw(Box::new(change(unsafe { &*old })));
        self.current.store(new, Ordering::Release);
        drop(writer);
        self.synchronize();
        // SAFETY: we unpublished `old`, and its last reader has left.
        drop(unsafe { Box::from_raw(old) });
    }

    pub fn synchronize(&self) {
        // Pairs with the fence in `read`: we see the reader, or it sees the new version.
        fence(Ordering::SeqCst);
        let slots = self.slots.lock().clone();
        for slot in slots {
            let seen = slot.load(Ordering::Acquire);
            while seen % 2 == 1 && slot.load(Ordering::Acquire) == seen {
                thread::yield_now();
            }
        }
    }
}

impl<T> Drop for Rcu<T> {
    fn drop(&mut self) {
        // SAFETY: no reader outlives the `Rcu`.
        drop(unsafe { Box::from_raw(*self.current.get_mut()) });
    }
}

pub struct Reader<'a, T> {
    rcu: &'a Rcu<T>,
    slot: Arc<Slot>,
}

impl<T> Reader<'_, T> {
    pub fn read(&mut self) -> ReadGuard<'_, T> {
        // Release: a writer may miss the last exit, and learn of it from this entry.
        self.slot.store((self.slot.load(Ordering::Relaxed) + 1) | 1, Ordering::Release);
        fence(Ordering::SeqCst);
        let version = self.rcu.current.load(Ordering::Acquire);
        ReadGuard { version, slot: &self.slot }
    }
}

impl<T> Drop for Reader<'_, T> {
    fn drop(&mut self) {
        self.rcu.slots.lock().retain(|slot| !Arc::ptr_eq(slot, &self.slot));
    }
}

pub struct ReadGuard<'a, T> {
    version: *const T,
    slot: &'a Slot,
}

impl<T> Deref for ReadGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: the slot keeps writers from freeing this version.
        unsafe { &*self.version }
    }
}

impl<T> Drop for ReadGuard<'_, T> {
    fn drop(&mut self) {
        self.slot.store(self.slot.load(Ordering::Relaxed) + 1, Ordering::Release);
    }
}
