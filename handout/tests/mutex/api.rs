//! `mutex` on one thread.

include!("../common/lock_api.rs");

fn own_cases() {}

/// The lock is `Send` and `Sync` exactly when `std`'s `Mutex` is, and its guard is neither where
/// that is unsound. Lifetimes are the stub's, and nothing that can write a `T` is covariant in it.
///
/// Through the type named, can a value move to another thread? Can two threads see it at once?
#[cfg(not(without_bounds))]
#[check]
fn is_send_and_sync_only_when_sound() {
    use crate::mutex::Mutex;
    use crate::mutex::MutexGuard;
    gets_in(&Lock::new(Value::new(0)), LOCK);
    kit::bounds::require(&include!("claims.rs"));
}

/// `MutexGuard::mutex` gives the mutex that the guard holds, for longer than the guard lives.
#[check]
fn a_guard_knows_its_lock() {
    let lock = Lock::new(7_u64);
    let guard = lock.lock();
    let found = crate::mutex::MutexGuard::mutex(&guard);
    ensure!(
        std::ptr::eq(found, &lock),
        call = "mutex",
        "`MutexGuard::mutex` gave some other mutex."
    );
    drop(guard);
    ensure!(*found.lock() == 7, "the mutex lost its value.");
}
