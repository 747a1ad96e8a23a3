//! Stand-ins for the parts that a part may use, so that its marks never depend on them.
//!
//! They wrap the `RawLock` and `RawCondvar` of whichever machine includes this file, and promise no
//! more than the real parts do: the mutex barges, and the condition variable wakes any waiter.

macro_rules! lock {
    ($Lock:ident, $Guard:ident, sleeps: $sleeps:expr, guard_is_sync_if: $($bound:tt)+) => {
        use super::super::RawLock;
        use std::cell::UnsafeCell;
        use std::fmt;
        use std::marker::PhantomData;
        use std::ops::{Deref, DerefMut};

        /// Lends a value to one thread at a time.
        #[derive(Default)]
        pub struct $Lock<T: ?Sized> {
            pub(super) raw: RawLock,
            value: UnsafeCell<T>,
        }

        // SAFETY: the raw lock lends the value to one thread at a time.
        unsafe impl<T: ?Sized + Send> Sync for $Lock<T> {}

        impl<T> $Lock<T> {
            /// Makes a free lock.
            pub fn new(value: T) -> Self {
                Self { raw: RawLock::default(), value: UnsafeCell::new(value) }
            }

            /// Unwraps the value.
            pub fn into_inner(self) -> T {
                self.value.into_inner()
            }
        }

        impl<T: ?Sized> $Lock<T> {
            /// Takes the lock, waiting until it is free.
            #[track_caller]
            #[inline]
            pub fn lock(&self) -> $Guard<'_, T> {
                self.raw.guards(&self.value);
                self.raw.lock($sleeps);
                $Guard { lock: self, lent: PhantomData }
            }

            /// Takes the lock if it is free.
            #[track_caller]
            #[inline]
            pub fn try_lock(&self) -> Option<$Guard<'_, T>> {
                self.raw.guards(&self.value);
                self.raw.try_lock().then(|| $Guard { lock: self, lent: PhantomData })
            }

            /// The value, for the lock's only user.
            pub fn get_mut(&mut self) -> &mut T {
                self.value.get_mut()
            }
        }

        impl<T: ?Sized> fmt::Debug for $Lock<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($Lock)).finish_non_exhaustive()
            }
        }

        /// Holds the lock until it drops.
        pub struct $Guard<'a, T: ?Sized> {
            pub(super) lock: &'a $Lock<T>,
            lent: PhantomData<&'a UnsafeCell<T>>,
        }

        // SAFETY: the guard amounts to a `&mut T`, and any thread may release the raw lock.
        unsafe impl<T: ?Sized + Send> Send for $Guard<'_, T> {}
        // SAFETY: a shared guard gives out `&T`, and the lock itself only if `T` is also `Send`.
        unsafe impl<T: ?Sized + $($bound)+> Sync for $Guard<'_, T> {}

        impl<T: ?Sized> Deref for $Guard<'_, T> {
            type Target = T;

            #[inline]
            fn deref(&self) -> &T {
                // SAFETY: the guard holds the raw lock.
                unsafe { &*self.lock.value.get() }
            }
        }

        impl<T: ?Sized> DerefMut for $Guard<'_, T> {
            #[inline]
            fn deref_mut(&mut self) -> &mut T {
                // SAFETY: the guard holds the raw lock, and is borrowed exclusively.
                unsafe { &mut *self.lock.value.get() }
            }
        }

        impl<T: ?Sized> Drop for $Guard<'_, T> {
            #[inline]
            fn drop(&mut self) {
                self.lock.raw.unlock();
            }
        }
    };
}

/// Stands in for `crate::spinlock`.
pub mod spinlock {
    lock!(SpinLock, SpinLockGuard, sleeps: false, guard_is_sync_if: Sync);
}

/// Stands in for `crate::mutex`.
pub mod mutex {
    lock!(Mutex, MutexGuard, sleeps: true, guard_is_sync_if: Send + Sync);

    impl<'a, T: ?Sized> MutexGuard<'a, T> {
        /// The mutex that `guard` holds.
        pub fn mutex(guard: &Self) -> &'a Mutex<T> {
            guard.lock
        }
    }
}

/// Stands in for `crate::condvar`.
pub mod condvar {
    use super::super::RawCondvar;
    use super::mutex::MutexGuard;

    /// Lets threads sleep until a condition may have changed.
    #[derive(Debug, Default)]
    pub struct Condvar(RawCondvar);

    impl Condvar {
        /// Makes a condition variable with no waiters.
        pub fn new() -> Self {
            Self::default()
        }

        /// Releases the mutex and sleeps, as one step, and takes the mutex again.
        #[track_caller]
        #[inline]
        pub fn wait<'a, T>(&self, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
            self.0.wait(&guard.lock.raw);
            guard
        }

        /// Wakes one waiter, if there is one.
        #[track_caller]
        pub fn notify_one(&self) {
            self.0.notify(false);
        }

        /// Wakes every waiter.
        #[track_caller]
        pub fn notify_all(&self) {
            self.0.notify(true);
        }
    }
}
