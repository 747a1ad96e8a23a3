//! `rwlock` on one thread.

include!("../common/lock_api.rs");

/// Keeps more read guards than a 16-bit count can hold, and tries to write at every count, up and
/// down. `try_read` may refuse or panic instead.
fn own_cases() {
    describe(format_args!("one thread keeps up to {MANY} guards from `try_read`"));
    let lock = Lock::new(Value::new(0));
    let keeps_a_writer_out = |count: usize| {
        let is_kept_out = count == 0 || lock.try_write().is_none();
        ensure!(
            is_kept_out,
            call = "try_write",
            "`try_write` succeeded beside {count} read guards."
        );
    };
    let mut guards = Vec::new();
    panic_message(&mut || {
        repeat(MANY, |_| {
            if let Some(guard) = lock.try_read() {
                guards.push(guard);
            }
            keeps_a_writer_out(guards.len());
        });
    });
    repeat(guards.len() as u64, |_| {
        keeps_a_writer_out(guards.len());
        guards.pop();
    });
    ensure!(
        lock.try_write().is_some(),
        call = "try_write",
        "`try_write` failed after every guard had dropped."
    );
}

/// The lock is `Send` and `Sync` exactly when `std`'s `RwLock` is, and its guards are neither where
/// that is unsound. Lifetimes are the stub's, and nothing that can write a `T` is covariant in it.
///
/// Through the type named, can a value move to another thread? Can two threads see it at once?
#[cfg(not(without_bounds))]
#[check]
fn is_send_and_sync_only_when_sound() {
    use crate::rwlock::RwLock;
    use crate::rwlock::{ReadGuard, WriteGuard};
    gets_in(&Lock::new(Value::new(0)), LOCK);
    kit::bounds::require(&include!("claims.rs"));
}
