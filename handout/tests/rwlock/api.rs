//! `rwlock` on one thread.

include!("../common/lock_api.rs");

/// The lock is `Send` and `Sync` exactly when `std`'s `RwLock` is, and its guards are neither where that
/// is unsound.
///
/// Through the type named, can a value move to another thread? Can two threads see it at once?
#[cfg(not(without_bounds))]
#[check]
fn is_send_and_sync_only_when_sound() {
    use crate::rwlock::RwLock;
    use crate::rwlock::{ReadGuard, WriteGuard};
    hold(&Lock::new(0), LOCK, &mut |_| ());
    bounds! {
        RwLock<Both>: Send; RwLock<Both>: Sync;
        RwLock<OnlySend>: Send; RwLock<OnlySend>: !Sync;
        RwLock<OnlySync>: !Send; RwLock<OnlySync>: !Sync;
        RwLock<Neither>: !Send; RwLock<Neither>: !Sync;
        WriteGuard<'static, OnlySend>: !Sync; WriteGuard<'static, OnlySync>: !Send;
        WriteGuard<'static, Neither>: !Send; WriteGuard<'static, Neither>: !Sync;
        ReadGuard<'static, OnlySend>: !Send; ReadGuard<'static, OnlySend>: !Sync;
        ReadGuard<'static, Neither>: !Send; ReadGuard<'static, Neither>: !Sync;
    }
}
