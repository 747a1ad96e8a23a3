//! Read-copy-update, with a generation number for each reader.
//!
//! A version never changes once it is published. A writer builds the next one, publishes it with
//! one store, and starts a new generation. Each reader advertises, in a slot of its own, the
//! generation in which its current read began. Once no slot shows an earlier generation, the *grace
//! period* is over: nobody can still see the old version, and the writer drops it.
//!
//! It all rests on one pair of fences. The reader stores to its slot and then loads the version;
//! the writer stores the version and then loads the slot. With a fence in the middle of each, at
//! least one sees the other's store: the writer waits, or the reader gets the new version. Two
//! `SeqCst` fences would do. A light one and a heavy one do the same at the writer's expense, and
//! leave a read with nothing but plain loads and stores.

use std::marker::PhantomData;
use std::ops::Deref;
use std::time::Duration;

use crate::mutex::Mutex;
use crate::sys::atomic::Ordering::{Acquire, Relaxed, Release};
use crate::sys::atomic::{AtomicPtr, AtomicU64, heavy_fence, light_fence};
use crate::sys::{Arc, CachePadded, hint, thread};

/// What a reader advertises between reads. It is later than any generation, so nobody waits for it.
const IDLE: u64 = u64::MAX;

/// After this many polls of one slot, a writer naps between polls.
const POLLS_BEFORE_NAPPING: u32 = 100;
const NAP: Duration = Duration::from_micros(50);

/// A value that is read without waiting, and updated by replacing it.
pub struct Rcu<T> {
    /// The newest version, from `Box::into_raw`. Never null.
    current: AtomicPtr<T>,
    /// How many grace periods have begun.
    generation: AtomicU64,
    /// Held from reading a version to publishing the next. Padded, as is `slots`, so that taking
    /// it does not take the line above from the readers.
    writer: CachePadded<Mutex<()>>,
    /// One slot for each live `Reader`.
    slots: CachePadded<Mutex<Vec<Arc<Slot>>>>,
    /// An `AtomicPtr` is `Send` and `Sync` whatever it points to. This says that we own a `T`.
    owns: PhantomData<T>,
}

// SAFETY: a writer on any thread drops versions, which needs `Send`, and readers on many threads
// share them, which needs `Sync`.
unsafe impl<T: Send + Sync> Sync for Rcu<T> {}

impl<T> Rcu<T> {
    /// Publishes `value` as the first version.
    pub fn new(value: T) -> Self {
        Self {
            current: AtomicPtr::new(Box::into_raw(Box::new(value))),
            generation: AtomicU64::new(0),
            writer: CachePadded::new(Mutex::new(())),
            slots: CachePadded::new(Mutex::new(Vec::new())),
            owns: PhantomData,
        }
    }

    /// Registers a reader. Make one for each thread, and keep it.
    pub fn reader(&self) -> Reader<'_, T> {
        let slot = Arc::new(Slot(CachePadded::new(AtomicU64::new(IDLE))));
        self.slots.lock().push(Arc::clone(&slot));
        Reader { rcu: self, slot }
    }

    /// Publishes what `f` makes of the current version, waits out its readers, and drops it.
    pub fn update(&self, f: impl FnOnce(&T) -> T) {
        let writer = self.writer.lock();
        // The mutex orders this after the last writer's store.
        let old = self.current.load(Relaxed);
        // SAFETY: only the writer that replaces a version drops it, and we hold the writers' mutex.
        let new = Box::new(f(unsafe { &*old }));
        // Release: pairs with the Acquire in `read`, so a reader sees the version whole.
        self.current.store(Box::into_raw(new), Release);
        drop(writer);

        self.synchronize();
        // SAFETY: `old` came from a `Box`. We replaced it, so no later writer or read can find it,
        // and the grace period has outlasted every read that did.
        drop(unsafe { Box::from_raw(old) });
    }

    /// Waits until every guard that is alive now has dropped.
    pub fn synchronize(&self) {
        // Pairs with the light fence in `read`. If that one comes first, we see the reader's slot
        // below. If this one does, the reader sees what we published, and so does any reader that
        // sees the new generation.
        heavy_fence();
        let generation = self.generation.fetch_add(1, Relaxed) + 1;

        // Wait on a copy, so that readers can come and go and other writers can wait beside us.
        // A reader that registers later takes the mutex after us, and sees what we published.
        let slots = self.slots.lock().clone();
        for slot in slots {
            slot.wait_for(generation);
        }
    }
}

impl<T: Default> Default for Rcu<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T> Drop for Rcu<T> {
    fn drop(&mut self) {
        // SAFETY: the version came from a `Box`, and every guard borrowed `self`, so none is left.
        drop(unsafe { Box::from_raw(*self.current.get_mut()) });
    }
}

/// The generation in which one reader's current read began, or `IDLE`, on a cache line of its own.
struct Slot(CachePadded<AtomicU64>);

impl Slot {
    #[inline]
    fn advertise(&self, generation: u64) {
        // Release: pairs with the Acquire in `wait_for`, so our earlier reads are over before their
        // version is dropped. Starting a read needs it too, as a writer may miss the `IDLE` before.
        self.0.store(generation, Release);
    }

    fn wait_for(&self, generation: u64) {
        let mut polls = 0;
        // Acquire: pairs with the Release in `advertise`.
        while self.0.load(Acquire) < generation {
            if polls < POLLS_BEFORE_NAPPING {
                polls += 1;
                hint::spin_loop();
            } else {
                thread::sleep(NAP);
            }
        }
    }
}

/// One thread's right to read an [`Rcu`].
pub struct Reader<'a, T> {
    rcu: &'a Rcu<T>,
    slot: Arc<Slot>,
}

impl<T> Reader<'_, T> {
    /// The current version, which stays valid as long as the guard lives. Never waits.
    #[inline]
    pub fn read(&mut self) -> ReadGuard<'_, T> {
        let (rcu, slot) = (self.rcu, &*self.slot);
        // A stale generation is harmless: it only makes a writer wait when it need not.
        slot.advertise(rcu.generation.load(Relaxed));
        // Pairs with the heavy fence in `synchronize`, so a writer that misses our slot has already
        // published, and we cannot load the version that it will drop.
        light_fence();
        // Acquire: pairs with the Release in `update`, so we see the version whole.
        ReadGuard { version: rcu.current.load(Acquire), slot }
    }
}

impl<T> Drop for Reader<'_, T> {
    fn drop(&mut self) {
        // If a guard was leaked, a writer may be waiting on its copy of this slot.
        self.slot.advertise(IDLE);
        self.rcu.slots.lock().retain(|slot| !Arc::ptr_eq(slot, &self.slot));
    }
}

/// One version of the value of an [`Rcu`], kept alive until this drops.
#[must_use = "dropping the guard ends the read at once"]
pub struct ReadGuard<'a, T> {
    /// Not a `&'a T`, which would promise that the version outlives the guard's own `drop`.
    version: *const T,
    slot: &'a Slot,
}

impl<T> Deref for ReadGuard<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: versions never change, and our slot holds up the grace period of whichever writer
        // replaces this one until the guard drops.
        unsafe { &*self.version }
    }
}

impl<T> Drop for ReadGuard<'_, T> {
    #[inline]
    fn drop(&mut self) {
        self.slot.advertise(IDLE);
    }
}
