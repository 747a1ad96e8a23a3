//! A reader names the version that it holds, and `update` waits only for readers of the one that
//! it replaced. `synchronize` has no version to watch, so it counts exits.

use std::marker::PhantomData;
use std::mem;
use std::ops::Deref;
use std::ptr;

use crate::mutex::Mutex;
use crate::spinlock::SpinLock;
use crate::sys::atomic::{AtomicPtr, AtomicU64, Ordering};
use crate::sys::{Arc, CachePadded, hint};

struct Hazard {
    version: AtomicPtr<()>,
    exits: AtomicU64,
}

type Slot = CachePadded<Hazard>;

pub struct Rcu<T> {
    current: AtomicPtr<T>,
    writer: Mutex<()>,
    slots: SpinLock<Vec<Arc<Slot>>>,
    owns: PhantomData<T>,
}

// SAFETY: readers on several threads share a version, and any writer may drop it.
unsafe impl<T: Send + Sync> Sync for Rcu<T> {}

impl<T> Rcu<T> {
    pub fn new(value: T) -> Self {
        Self {
            current: AtomicPtr::new(Box::into_raw(Box::new(value))),
            writer: Mutex::new(()),
            slots: SpinLock::new(Vec::new()),
            owns: PhantomData,
        }
    }

    pub fn reader(&self) -> Reader<'_, T> {
        let slot =
            Arc::new(Slot::new(Hazard { version: AtomicPtr::default(), exits: AtomicU64::new(0) }));
        self.slots.lock().push(Arc::clone(&slot));
        Reader { rcu: self, slot }
    }

    pub fn update(&self, change: impl FnOnce(&T) -> T) {
        let writer = self.writer.lock();
        let old = self.current.load(Ordering::Relaxed);
        // SAFETY: only the holder of `writer` can retire the current version.
        let new = Box::into_raw(Box::new(change(unsafe { &*old })));
        self.current.store(new, Ordering::SeqCst);
        drop(writer);
        for slot in self.snapshot() {
            while slot.version.load(Ordering::SeqCst) == old.cast() {
                hint::spin_loop();
            }
        }
        // SAFETY: we unpublished `old`, and its last reader has left.
        drop(unsafe { Box::from_raw(old) });
    }

    pub fn synchronize(&self) {
        for slot in self.snapshot() {
            let exits = slot.exits.load(Ordering::Acquire);
            while !slot.version.load(Ordering::Acquire).is_null()
                && slot.exits.load(Ordering::Acquire) == exits
            {
                hint::spin_loop();
            }
        }
    }

    fn snapshot(&self) -> Vec<Arc<Slot>> {
        self.slots.lock().clone()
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
        let mut version = self.rcu.current.load(Ordering::Relaxed);
        loop {
            self.slot.version.store(version.cast(), Ordering::SeqCst);
            let named = mem::replace(&mut version, self.rcu.current.load(Ordering::SeqCst));
            if named == version {
                break;
            }
        }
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
        self.slot.version.store(ptr::null_mut(), Ordering::Release);
        self.slot.exits.fetch_add(1, Ordering::Release);
    }
}
