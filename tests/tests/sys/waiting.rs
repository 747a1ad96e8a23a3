//! Sleeping, waking and spinning.

use crate::{ALL, WEAK, both, outcomes};
use kit::model::sys::atomic::AtomicU32;
use kit::model::sys::atomic::Ordering::{Acquire, Relaxed, Release};
use kit::model::sys::{futex, thread};
use kit::model::{Status, Worker, scope, settle, spurious_wakes};
use kit::{check, rstest};

/// A sleep that nobody has ended is still asleep, or has returned for no reason.
#[check]
#[rstest]
fn a_sleep_can_end_spuriously(#[values(true, false)] parks: bool) {
    outcomes(&ALL, &[(true, 0), (false, 1)], || {
        let (word, handle, sleeper) = (AtomicU32::new(0), thread::current(), Worker::me());
        let look = || {
            settle();
            let outcome = (sleeper.status() == Status::Asleep, spurious_wakes());
            futex::wake_all(&word);
            handle.unpark();
            outcome
        };
        both(look, || if parks { thread::park() } else { futex::wait(&word, 0) }).0
    });
}

/// `futex::wait` compares the newest value, so a wake that follows a store is never lost. The wake
/// itself orders no memory.
#[check]
fn a_futex_loses_no_wake_and_orders_nothing() {
    outcomes(&WEAK, &[0, 1], || {
        let [data, word] = [0, 0].map(AtomicU32::new);
        let wake = || {
            data.store(1, Relaxed);
            word.store(1, Relaxed);
            futex::wake_one(&word);
        };
        let wait = || {
            while word.load(Relaxed) == 0 {
                futex::wait(&word, 0);
            }
            data.load(Relaxed)
        };
        both(wake, wait).1
    });
}

/// `unpark` leaves a token, and happens before the `park` that takes it.
#[check]
fn unpark_synchronizes_with_park() {
    outcomes(&WEAK, &[(0, 1), (1, 0), (1, 1)], || {
        let (data, me) = (AtomicU32::new(0), thread::current());
        let wake = || {
            data.store(1, Relaxed);
            me.unpark();
        };
        let wait = || {
            thread::park();
            (spurious_wakes(), data.load(Relaxed))
        };
        both(wake, wait).1
    });
}

/// `wake_one` wakes exactly one sleeper, and it may be either.
#[check]
fn a_wake_picks_any_sleeper() {
    outcomes(&ALL, &[None, Some([true, false]), Some([false, true])], || {
        let word = AtomicU32::new(0);
        scope(|scope| {
            let sleepers = [(); 2].map(|()| {
                let sleeper = scope.spawn(|| futex::wait(&word, 0));
                settle();
                sleeper
            });
            futex::wake_one(&word);
            settle();
            let woken = sleepers.map(|sleeper| sleeper.status() == Status::Done);
            futex::wake_all(&word);
            (spurious_wakes() == 0).then_some(woken)
        })
    });
}

/// A spin of 1,000 polls is seen both to succeed and to run out.
#[check]
fn a_bounded_spin_can_run_out() {
    outcomes(&ALL, &[false, true], || {
        let word = AtomicU32::new(0);
        both(|| word.store(1, Release), || (0..1000).any(|_| word.load(Acquire) == 1)).1
    });
}

/// Spins with no hint end, whether they only read or write as they go.
#[check]
#[rstest]
#[case::test_and_set(|word: &AtomicU32| word.swap(1, Acquire) == 0)]
#[case::add_and_undo(|word: &AtomicU32| {
    word.fetch_add(1, Acquire) == 0 || word.fetch_sub(1, Relaxed) == 0
})]
fn an_unbounded_spin_ends(#[case] try_lock: fn(&AtomicU32) -> bool) {
    outcomes(&ALL, &[2], || {
        let [lock, count] = [0, 0].map(AtomicU32::new);
        let add = || {
            while !try_lock(&lock) {}
            count.store(count.load(Relaxed) + 1, Relaxed);
            lock.fetch_sub(1, Release);
        };
        both(add, add);
        count.load(Relaxed)
    });
}
