//! Measures what the parts are compared with, on real threads.

mod back_off;
#[path = "../common/real_pairs.rs"]
mod pairs;
mod queues;

use kit::check;
use kit::real::{cores::SpinMutex, sys};
use queues::{SingleLock, TwoLocks};

const SOURCE: kit::harness::Source = kit::harness::Source { part: "baselines", text: "" };

/// The `spin` crate's lock, used as test-and-test-and-set with back-off between its reads.
struct Lock<T>(SpinMutex<T>);

fn new_lock<T>(value: T) -> Lock<T> {
    Lock(SpinMutex::new(value))
}

impl<T> Lock<T> {
    fn with<R>(&self, section: impl FnOnce(&mut T) -> R) -> R {
        let mut failures = 0;
        loop {
            while self.0.is_locked() {
                (0..back_off::spins_after(failures)).for_each(|_| std::hint::spin_loop());
                failures += 1;
            }
            if let Some(mut guard) = self.0.try_lock() {
                return section(&mut guard);
            }
        }
    }
}

#[check]
fn single_lock_queue() {
    pairs::draw(SingleLock::new, SingleLock::push, SingleLock::pop);
}

#[check]
fn two_lock_queue() {
    pairs::draw(TwoLocks::new, TwoLocks::push, TwoLocks::pop);
}
