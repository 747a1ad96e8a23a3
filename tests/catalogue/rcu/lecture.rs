//! The lecture's RCU, with a count for each reader in place of each processor. A reader outside a
//! guard is quiescent for every generation.

use std::marker::PhantomData;
use std::ops::Deref;
use std::time::Duration;

use crate::spinlock::SpinLock;
use crate::sys::atomic::{AtomicPtr, AtomicU64, Ordering, fence};
use crate::sys::{Arc, CachePadded, thread};

const QUIESCENT: u64 = u64::MAX;

type Slot = CachePadded<AtomicU64>;

pub struct Rcu<T> {
    current: AtomicPtr<T>,
    writer: SpinLock<()>,
    generation: AtomicU64,
    slots: SpinLock<Vec<Arc<Slot>>>,
    owns: PhantomData<T>,
}

// SAFETY: readers on several threads share a version, and any writer may drop it.
unsafe impl<T: Send + Sync> Sync for Rcu<T> {}

impl<T> Rcu<T> {
    pub fn new(value: T) -> Self {
        Self {
            current: AtomicPtr::new(Box::into_raw(Box::new(value))),
            writer: SpinLock::new(()),
            generation: AtomicU64::new(0),
            slots: SpinLock::new(Vec::new()),
            owns: PhantomData,
        }
    }

    pub fn reader(&self) -> Reader<'_, T> {
        let slot = Arc::new(Slot::new(AtomicU64::new(QUIESCENT)));
        self.slots.lock().push(Arc::clone(&slot));
        Reader { rcu: self, slot }
    }

    pub fn update(&self, change: impl FnOnce(&T) -> T) {
        let writer = self.writer.lock();
        let old = self.current.load(Ordering::Relaxed);
        // SAFETY: only the holder of `writer` can retire the current version.
        let new = Box::into_raw(Box::new(change(unsafe { &*old })));
        fence(Ordering::SeqCst);
        self.current.store(new, Ordering::Relaxed);
        fence(Ordering::SeqCst);
        drop(writer);
        self.synchronize();
        // SAFETY: we unpublished `old`, and its last reader has left.
        drop(unsafe { Box::from_raw(old) });
    }

    pub fn synchronize(&self) {
        let target = self.generation.fetch_add(1, Ordering::SeqCst) + 1;
        let slots = self.slots.lock().clone();
        for slot in slots {
            while slot.load(Ordering::Acquire) < target {
                thread::sleep(Duration::from_millis(10));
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
        self.slot.store(self.rcu.generation.load(Ordering::Acquire), Ordering::Release);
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
        fence(Ordering::SeqCst);
        self.slot.store(QUIESCENT, Ordering::Relaxed);
        fence(Ordering::SeqCst);
    }
}
