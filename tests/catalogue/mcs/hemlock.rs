//! Hemlock: one mailbox a thread serves all its locks. A leaving holder posts the lock's address
//! there, and waits for the next thread to take it out.

use std::ptr;

use crate::sys::atomic::{AtomicPtr, Ordering};
use crate::sys::cell::UnsafeCell;
use crate::sys::{CachePadded, hint, thread};

type Mailbox = AtomicPtr<()>;

crate::sys::thread_local! {
    static MAILBOX: CachePadded<Mailbox> = CachePadded::new(Mailbox::default());
}

fn address<T, U>(of: &T) -> *mut U {
    ptr::from_ref(of).cast_mut().cast()
}

/// Runs its closure when dropped, so also on a panic.
struct Finally<F: FnMut()>(F);

impl<F: FnMut()> Drop for Finally<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}

pub struct McsLock<T> {
    tail: AtomicPtr<Mailbox>,
    value: UnsafeCell<T>,
}

// SAFETY: the lock lends the value to one thread at a time.
unsafe impl<T: Send> Sync for McsLock<T> {}

impl<T> McsLock<T> {
    pub fn new(value: T) -> Self {
        Self { tail: AtomicPtr::new(ptr::null_mut()), value: UnsafeCell::new(value) }
    }

    pub fn with_lock<R>(&self, section: impl FnOnce(&mut T) -> R) -> R {
        MAILBOX.with(|mine| {
            let ahead = self.tail.swap(address::<Mailbox, _>(mine), Ordering::AcqRel);
            // SAFETY: the thread ahead stays in `release` until we have emptied its mailbox.
            if let Some(ahead) = unsafe { ahead.as_ref() } {
                while ahead.load(Ordering::Acquire) != address(&self.tail) {
                    hint::spin_loop();
                }
                ahead.store(ptr::null_mut(), Ordering::Release);
            }
            self.hold(mine, section)
        })
    }

    pub fn try_with_lock<R>(&self, section: impl FnOnce(&mut T) -> R) -> Option<R> {
        MAILBOX.with(|mine| {
            let me = address::<Mailbox, _>(mine);
            self.tail
                .compare_exchange(ptr::null_mut(), me, Ordering::AcqRel, Ordering::Relaxed)
                .ok()?;
            Some(self.hold(mine, section))
        })
    }

    fn hold<R>(&self, mine: &Mailbox, section: impl FnOnce(&mut T) -> R) -> R {
        let _release = Finally(|| self.release(mine));
        // SAFETY: the caller has taken the lock.
        self.value.with_mut(|value| section(unsafe { &mut *value }))
    }

    fn release(&self, mine: &Mailbox) {
        if self
            .tail
            .compare_exchange(address(mine), ptr::null_mut(), Ordering::Release, Ordering::Relaxed)
            .is_err()
        {
            mine.store(address(&self.tail), Ordering::Release);
            while !mine.load(Ordering::Acquire).is_null() {
                thread::yield_now();
            }
        }
    }

    pub fn get_mut(&mut self) -> &mut T {
        self.value.get_mut()
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}
