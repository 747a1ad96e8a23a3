//! `RwLock`, as the checks that all locks share see it.

include!("../common/held.rs");

pub use crate::rwlock::RwLock as Lock;

pub const LOCK: Op = "write";
pub const TRY: Op = "try_write";
pub const READ: Op = SHARED_LOCK;
pub const TRY_READ: Op = SHARED_TRY;
pub const OPS: &[Op] = &[LOCK, READ, TRY, TRY_READ];

/// Takes the lock by `op`, runs `section` and releases it. Says whether it got the lock.
pub fn hold<T: Send + Sync + 'static>(lock: &Lock<T>, op: Op, section: Section<'_, T>) -> bool {
    if is_read(op) {
        let guard = if is_try(op) { lock.try_read() } else { Some(lock.read()) };
        guard.map(|guard| section(Held::Shared(&guard))).is_some()
    } else {
        let guard = if is_try(op) { lock.try_write() } else { Some(lock.write()) };
        guard.map(|mut guard| section(Held::Exclusive(&mut guard))).is_some()
    }
}

/// Takes the lock by `op`, and returns the guard if it got one.
pub fn take<'a, T: Send + Sync + 'static>(lock: &'a Lock<T>, op: Op) -> Option<Guard<'a, T>> {
    Some(if is_read(op) {
        Box::new(if is_try(op) { lock.try_read()? } else { lock.read() })
    } else {
        Box::new(if is_try(op) { lock.try_write()? } else { lock.write() })
    })
}
