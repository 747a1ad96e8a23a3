//! What the solution does beyond the promises that the checks test.

use std::cell::OnceCell;
use std::sync::Arc;
use std::thread;
use synclab_solution::priority::PiMutex;

struct AddsWhenDropped(Arc<PiMutex<u32>>);

impl Drop for AddsWhenDropped {
    fn drop(&mut self) {
        *self.0.lock() += 1;
        *self.0.try_lock().unwrap() += 1;
    }
}

#[test]
fn a_thread_locals_destructor_can_take_a_priority_mutex() {
    thread_local! {
        static EARLY: OnceCell<AddsWhenDropped> = const { OnceCell::new() };
        static LATE: OnceCell<AddsWhenDropped> = const { OnceCell::new() };
    }
    let mutex = Arc::new(PiMutex::new(0));
    let shared = Arc::clone(&mutex);
    // In whichever order a system drops them, one of the two outlives the mutex's own thread-local.
    let user = thread::spawn(move || {
        EARLY.with(|cell| _ = cell.set(AddsWhenDropped(Arc::clone(&shared))));
        drop(shared.lock());
        LATE.with(|cell| _ = cell.set(AddsWhenDropped(shared)));
    });
    user.join().unwrap();
    assert_eq!(*mutex.lock(), 4);
}
