//! A blocking lock: one atomic word in front of a spinlock-guarded queue of sleepers.
//!
//! Without contention, locking and unlocking are one atomic operation each. A thread that finds
//! the mutex held spins briefly, then joins the queue and parks. Unlocking frees the mutex and
//! wakes the first sleeper, which competes with any newcomer. Such *barging* is unfair, but the
//! mutex is never idle while a thread wakes up, as it would be after a hand-off.
//!
//! No wake-up is lost, because while the queue has a sleeper, one of these holds:
//!
//! - the state is `CONTENDED`, so the next unlock will wake one;
//! - an unlock saw `CONTENDED`, and is about to wake one;
//! - a woken thread is on its way to set `CONTENDED` again.

use std::collections::VecDeque;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use crate::spinlock::SpinLock;
use crate::sys::atomic::AtomicU32;
use crate::sys::atomic::Ordering::{Acquire, Relaxed, Release};
use crate::sys::cell::UnsafeCell;
use crate::sys::hint;
use crate::sys::thread::{self, Thread};

const FREE: u32 = 0;
const HELD: u32 = 1;
const CONTENDED: u32 = 2;

// Before it sleeps, a waiter polls after ever longer spins, and then after yields, in case the
// holder needs its core. Polls are few, since each one takes the cache line from the holder.
const SPINNING_POLLS: u32 = 3;
const YIELDING_POLLS: u32 = 7;

/// A lock whose waiters sleep.
pub struct Mutex<T> {
    /// `FREE`, `HELD`, or `CONTENDED`: held, and the holder must look for a sleeper as it leaves.
    state: AtomicU32,
    sleepers: SpinLock<VecDeque<Thread>>,
    value: UnsafeCell<T>,
}

// SAFETY: the mutex lends the value to one thread at a time, so `T` need only be `Send`.
unsafe impl<T: Send> Sync for Mutex<T> {}

impl<T> Mutex<T> {
    /// Makes a free mutex around `value`.
    pub fn new(value: T) -> Self {
        Self {
            state: AtomicU32::new(FREE),
            sleepers: SpinLock::new(VecDeque::new()),
            value: UnsafeCell::new(value),
        }
    }

    /// Takes the mutex, sleeping until it is free.
    #[inline]
    pub fn lock(&self) -> MutexGuard<'_, T> {
        if !self.try_acquire(HELD) {
            self.lock_contended();
        }
        MutexGuard { mutex: self, lends: PhantomData }
    }

    /// Takes the mutex if it is free.
    #[inline]
    pub fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        // The guard is built only on success: dropping a spare one would unlock.
        self.try_acquire(HELD).then(|| MutexGuard { mutex: self, lends: PhantomData })
    }

    /// The value, for the mutex's only user.
    pub fn get_mut(&mut self) -> &mut T {
        self.value.get_mut()
    }

    /// Unwraps the value.
    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }

    #[inline]
    fn try_acquire(&self, new_state: u32) -> bool {
        // Acquire: pairs with the Release in the guard's `drop`, so we see earlier holders' writes.
        self.state.compare_exchange(FREE, new_state, Acquire, Relaxed).is_ok()
    }

    #[cold]
    fn lock_contended(&self) {
        let mut new_state = HELD;
        while !self.spin_to_acquire(new_state) {
            // Marking the state and joining the queue are one step under the spinlock, so an
            // unlock that sees the mark also finds us.
            let mut sleepers = self.sleepers.lock();
            // Acquire: if the mutex has just come free, this takes it, and pairs with the Release
            // in the guard's `drop`.
            if self.state.swap(CONTENDED, Acquire) == FREE {
                return;
            }
            sleepers.push_back(thread::current());
            drop(sleepers);

            // An `unpark` that comes first leaves a token, and this returns at once.
            thread::park();

            // After a spurious return we are still queued, and would use up another's wake-up.
            let me = thread::current().id();
            self.sleepers.lock().retain(|sleeper| sleeper.id() != me);
            // The unlock that woke us erased the mark, and others may still be asleep.
            new_state = CONTENDED;
        }
    }

    /// Waits out a short critical section, which is much cheaper than sleeping through it.
    fn spin_to_acquire(&self, new_state: u32) -> bool {
        for poll in 0..SPINNING_POLLS + YIELDING_POLLS {
            if poll < SPINNING_POLLS {
                (0..16 << poll).for_each(|_| hint::spin_loop());
            } else {
                thread::yield_now();
            }
            if self.state.load(Relaxed) == FREE && self.try_acquire(new_state) {
                return true;
            }
        }
        false
    }

    #[cold]
    fn wake_one(&self) {
        // Let go of the spinlock first: waking is a system call.
        let first = self.sleepers.lock().pop_front();
        if let Some(sleeper) = first {
            sleeper.unpark();
        }
    }
}

impl<T: Default> Default for Mutex<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

/// Access to the value of a held [`Mutex`]. Dropping it unlocks.
#[must_use = "dropping the guard unlocks at once"]
pub struct MutexGuard<'a, T> {
    mutex: &'a Mutex<T>,
    /// Sharing the guard shares the value, so the guard may be `Sync` only if `T` is.
    lends: PhantomData<&'a mut T>,
}

impl<'a, T> MutexGuard<'a, T> {
    /// The mutex that `guard` holds.
    pub fn mutex(guard: &Self) -> &'a Mutex<T> {
        guard.mutex
    }
}

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: this is the only guard, and the reference cannot outlive it.
        self.mutex.value.with(|value| unsafe { &*value })
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this is the only guard, and the reference borrows it exclusively.
        self.mutex.value.with_mut(|value| unsafe { &mut *value })
    }
}

impl<T> Drop for MutexGuard<'_, T> {
    #[inline]
    fn drop(&mut self) {
        // Release: pairs with the Acquires in `try_acquire` and `lock_contended`, so the next
        // holder sees our writes.
        if self.mutex.state.swap(FREE, Release) == CONTENDED {
            self.mutex.wake_one();
        }
    }
}
