//! `rwlock` on many real threads.

include!("../common/lock_stress.rs");

/// Hundreds of readers can hold the lock at once, and still keep a writer out.
///
/// How many readers can your count hold?
#[check]
fn hundreds_of_readers_share() {
    const READERS: usize = 300;
    // SAFETY: a lock promises to be `Sync` for numbers.
    let lock = unsafe { AssumeSync::new(Lock::new(0_u64)) };
    let all_here = std::sync::Barrier::new(READERS);
    let door = std::sync::Mutex::new(());
    crowd(READERS, &|_| {
        let guard = lock.read();
        kit::real::alive();
        all_here.wait();
        // One at a time, so that the test is made at every count.
        let _leaving = door.lock();
        ensure_safe!(
            lock.try_write().is_none(),
            call = "try_write",
            "`try_write` succeeded while readers held the lock."
        );
        drop(guard);
    });
    ensure_safe!(
        lock.try_write().is_some(),
        call = "try_write",
        "`try_write` failed after every reader had left."
    );
}
