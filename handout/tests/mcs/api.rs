//! `mcs` on one thread.

include!("../common/lock_api.rs");

/// The lock is `Send` and `Sync` exactly when `std`'s `Mutex` is.
///
/// Through a shared lock, can a value move to another thread? Can two threads see it at once?
#[cfg(not(without_bounds))]
#[check]
fn is_send_and_sync_only_when_sound() {
    use crate::mcs::McsLock;
    hold(&Lock::new(0), LOCK, &mut |_| ());
    bounds! {
        McsLock<Both>: Send; McsLock<Both>: Sync;
        McsLock<OnlySend>: Send; McsLock<OnlySend>: Sync;
        McsLock<OnlySync>: !Send; McsLock<OnlySync>: !Sync;
        McsLock<Neither>: !Send; McsLock<Neither>: !Sync;
    }
}
