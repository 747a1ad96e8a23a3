//! Each slot is a count that is odd during a read. A writer waits for the odd ones to change.

use std::marker::PhantomData;
use std::ops::Deref;

use crate::mutex::Mutex;
use crate::sys::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use crate::sys::atomic::{AtomicPtr, AtomicU64, heavy_fence, light_fence};
use crate::sys::{Arena, CachePadded};

/// Which slots exist, and which of them no `Reader` has.
struct Registry {
    made: u32,
    spare: Vec<u32>,
}

pub struct Rcu<T> {
    current: AtomicPtr<T>,
    /// Held to copy and publish, and never during a grace period.
    writer: Mutex<()>,
    slots: Arena<CachePadded<AtomicU64>>,
    registry: Mutex<Registry>,
    owns: PhantomData<T>,
}

// SAFETY: readers on many threads share a version, and any writer may drop it.
unsafe impl<T: Send> Send for Rcu<T> {}
// SAFETY: readers share a version, and any writer may drop it.
unsafe impl<T: Send + Sync> Sync for Rcu<T> {}

impl<T> Rcu<T> {
    pub fn new(value: T) -> Self {
        Self {
            current: AtomicPtr::new(Box::into_raw(Box::new(value))),
            writer: Mutex::new(()),
            slots: Arena::new(),
            registry: Mutex::new(Registry { made: 0, spare: Vec::new() }),
            owns: PhantomData,
        }
    }

    pub fn reader(&self) -> Reader<'_, T> {
        let mut registry = self.registry.lock();
        let index = match registry.spare.pop() {
            Some(index) => index,
            None => {
                let index = self.slots.push(CachePadded::new(AtomicU64::new(0)));
                registry.made = index + 1;
                index
            }
        };
        Reader { rcu: self, index, slot: self.slots.get(index) }
    }

    /// Every slot that exists now.
    fn all_slots(&self) -> impl Iterator<Item = &AtomicU64> {
        let made = self.registry.lock().made;
        (0..made).map(|index| &**self.slots.get(index))
    }

    /// Publishes the next version, and gives the one before. The caller holds `writer`.
    fn publish(&self, f: impl FnOnce(&T) -> T) -> *mut T {
        // SAFETY: only a holder of `writer` can retire the current version.
        let new = f(unsafe { &*self.current.load(SeqCst) });
        self.current.swap(Box::into_raw(Box::new(new)), SeqCst)
    }

    pub fn update(&self, f: impl FnOnce(&T) -> T) {
        let writer = self.writer.lock();
        let old = self.publish(f);
        drop(writer);
        self.synchronize();
        // SAFETY: every guard that could have `old` has dropped.
        drop(unsafe { Box::from_raw(old) });
    }

    pub fn synchronize(&self) {
        // Pairs with the light fence in `read`.
        heavy_fence();
        let busy: Vec<_> = self
            .all_slots()
            .map(|slot| (slot, slot.load(Acquire)))
            .filter(|(_, seen)| seen % 2 == 1)
            .collect();
        for (slot, seen) in busy {
            let mut pauses = 0;
            while slot.load(Acquire) == seen {
                relax(&mut pauses);
            }
        }
    }
}

impl<T> Drop for Rcu<T> {
    fn drop(&mut self) {
        // SAFETY: nothing borrows the `Rcu` any more.
        drop(unsafe { Box::from_raw(*self.current.get_mut()) });
    }
}

impl<T: Default> Default for Rcu<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

pub struct Reader<'a, T> {
    rcu: &'a Rcu<T>,
    index: u32,
    slot: &'a AtomicU64,
}

impl<T> Reader<'_, T> {
    pub fn read(&mut self) -> ReadGuard<'_, T> {
        // The next odd number, also after a forgotten guard.
        self.slot.store((self.slot.load(Relaxed) + 1) | 1, Release);
        light_fence();
        let version = self.rcu.current.load(Acquire);
        ReadGuard { version, slot: self.slot, lends: PhantomData }
    }
}

impl<T> Drop for Reader<'_, T> {
    fn drop(&mut self) {
        // Leave the slot idle, even if a guard was forgotten.
        self.slot.store((self.slot.load(Relaxed) + 1) & !1, Release);
        self.rcu.registry.lock().spare.push(self.index);
    }
}

#[must_use = "dropping the guard ends the read at once"]
pub struct ReadGuard<'a, T> {
    version: *const T,
    slot: &'a AtomicU64,
    lends: PhantomData<&'a T>,
}

impl<T> Deref for ReadGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: the slot keeps the version's writer waiting.
        unsafe { &*self.version }
    }
}

impl<T> Drop for ReadGuard<'_, T> {
    fn drop(&mut self) {
        self.slot.store(self.slot.load(Relaxed) + 1, Release);
    }
}

/// One pause in a wait loop: short at first, and then the core is offered to others.
fn relax(pauses: &mut u32) {
    if *pauses < 16 {
        *pauses += 1;
        crate::sys::hint::spin_loop();
    } else {
        crate::sys::thread::yield_now();
    }
}
