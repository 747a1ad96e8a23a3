//! `McsLock`, as the checks that all locks share see it.

include!("../common/held.rs");

pub use crate::mcs::McsLock as Lock;

pub const LOCK: Op = "with_lock";
pub const TRY: Op = "try_with_lock";
pub const OPS: &[Op] = &[LOCK, TRY];

/// Takes the lock by `op`, runs `section` and releases it. Says whether it got the lock.
pub fn hold<T: Send + Sync + 'static>(lock: &Lock<T>, op: Op, section: Section<'_, T>) -> bool {
    let section = |mut value: &mut T| {
        section(Held::Exclusive(&mut value));
        true
    };
    if is_try(op) { lock.try_with_lock(section).unwrap_or(false) } else { lock.with_lock(section) }
}
