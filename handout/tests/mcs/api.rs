//! `mcs` on one thread.

include!("../common/lock_api.rs");

/// Passes closures that own values and return them, and has an owned value's destructor panic.
fn own_cases() {
    describe(format_args!("the closure owns a value, and returns {}", Wide::NAME));
    let lock = Lock::new(Value::new(0));
    let closure = || {
        let owned = Value::new(9);
        move |_: &mut Value| Wide::new(owned.get() as u8)
    };
    lock.with_lock(closure()).verify(9);
    lock.try_with_lock(closure()).inspect(|result| result.verify(9));
    hold(&lock, LOCK, &mut |_| drop(lock.try_with_lock(closure())));
    let live = Value::live() - 1;
    if live != 0 {
        kit::fail!(Leak, "{live} values that closures owned or returned were never dropped.");
    }

    describe(format_args!("the closure owns a value whose destructor panics"));
    panic_in_drop(0, &mut || drop(lock.with_lock(closure())));
    panic_in_drop(0, &mut || drop(lock.try_with_lock(closure())));
    let is_free = hold(&lock, TRY, &mut |_| {
        panic_in_drop(0, &mut || drop(lock.try_with_lock(closure())));
        ensure!(!gets_in(&lock, TRY), call = TRY, "a `{TRY}` that failed has released the lock.");
    });
    ensure!(is_free && gets_in(&lock, TRY), "after the panic, the lock is still held.");
}

/// The lock is `Send` and `Sync` exactly when `std`'s `Mutex` is. Lifetimes are the stub's, and
/// nothing that can write a `T` is covariant in it.
///
/// Through a shared lock, can a value move to another thread? Can two threads see it at once?
#[cfg(not(without_bounds))]
#[check]
fn is_send_and_sync_only_when_sound() {
    use crate::mcs::McsLock;
    gets_in(&Lock::new(Value::new(0)), LOCK);
    kit::bounds::require(&include!("claims.rs"));
}
