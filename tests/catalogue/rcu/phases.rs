//! A reader notes which of two phases it entered in, and a grace period drains both in turn.
//! Slots are reused, and stay in a lock-free list until the `Rcu` drops.

use std::iter;
use std::marker::PhantomData;
use std::ops::Deref;

use crate::mutex::Mutex;
use crate::sys::atomic::{AtomicBool, AtomicPtr, AtomicU32, Ordering, fence};
use crate::sys::{CachePadded, thread};

const IDLE: u32 = 0;
const PHASE_A: u32 = 1;
const PHASE_B: u32 = 2;

struct Slot {
    phase: CachePadded<AtomicU32>,
    taken: AtomicBool,
    next: AtomicPtr<Slot>,
}

pub struct Rcu<T> {
    current: AtomicPtr<T>,
    writer: Mutex<()>,
    grace: Mutex<()>,
    phase: AtomicU32,
    slots: AtomicPtr<Slot>,
    owns: PhantomData<T>,
}

// SAFETY: readers on several threads share a version, and any writer may drop it.
unsafe impl<T: Send + Sync> Sync for Rcu<T> {}

impl<T> Rcu<T> {
    pub fn new(value: T) -> Self {
        Self {
            current: AtomicPtr::new(Box::into_raw(Box::new(value))),
            writer: Mutex::new(()),
            grace: Mutex::new(()),
            phase: AtomicU32::new(PHASE_A),
            slots: AtomicPtr::default(),
            owns: PhantomData,
        }
    }

    pub fn reader(&self) -> Reader<'_, T> {
        let free = self.slots().find(|slot| !slot.taken.swap(true, Ordering::Acquire));
        let slot = free.unwrap_or_else(|| self.add_slot());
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
        let _grace = self.grace.lock();
        // Pairs with the fence in `read`: we see the reader, or it sees the new version.
        fence(Ordering::SeqCst);
        // Twice, because a slow reader may enter with the phase from before an earlier flip.
        for _ in 0..2 {
            let draining = self.phase.fetch_xor(PHASE_A ^ PHASE_B, Ordering::Relaxed);
            for slot in self.slots() {
                while slot.phase.load(Ordering::Acquire) == draining {
                    thread::yield_now();
                }
            }
        }
    }

    fn slots(&self) -> impl Iterator<Item = &Slot> {
        // SAFETY: a listed slot lives as long as the `Rcu`.
        let follow = |link: &AtomicPtr<Slot>| unsafe { link.load(Ordering::Acquire).as_ref() };
        iter::successors(follow(&self.slots), move |slot| follow(&slot.next))
    }

    fn add_slot(&self) -> &Slot {
        let new = Box::into_raw(Box::new(Slot {
            phase: CachePadded::new(AtomicU32::new(IDLE)),
            taken: AtomicBool::new(true),
            next: AtomicPtr::default(),
        }));
        // SAFETY: only dropping the `Rcu` frees it.
        let slot = unsafe { &*new };
        let _ = self.slots.fetch_update(Ordering::Release, Ordering::Relaxed, |first| {
            slot.next.store(first, Ordering::Relaxed);
            Some(new)
        });
        slot
    }
}

impl<T> Drop for Rcu<T> {
    fn drop(&mut self) {
        let mut next = *self.slots.get_mut();
        while !next.is_null() {
            // SAFETY: the list owns its slots.
            next = unsafe { Box::from_raw(next) }.next.into_inner();
        }
        // SAFETY: no reader outlives the `Rcu`.
        drop(unsafe { Box::from_raw(*self.current.get_mut()) });
    }
}

pub struct Reader<'a, T> {
    rcu: &'a Rcu<T>,
    slot: &'a Slot,
}

impl<T> Reader<'_, T> {
    pub fn read(&mut self) -> ReadGuard<'_, T> {
        self.slot.phase.store(self.rcu.phase.load(Ordering::Relaxed), Ordering::Release);
        fence(Ordering::SeqCst);
        let version = self.rcu.current.load(Ordering::Acquire);
        ReadGuard { version, slot: self.slot }
    }
}

impl<T> Drop for Reader<'_, T> {
    fn drop(&mut self) {
        self.slot.taken.store(false, Ordering::Release);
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
        self.slot.phase.store(IDLE, Ordering::Release);
    }
}
