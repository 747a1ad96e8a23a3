//! `rcu` on one thread.

use crate::rcu::{Rcu, ReadGuard, Reader};
use kit::bounds::{Both, Neither, OnlySend, OnlySync};
use kit::generate::sequences;
use kit::harness::{interrupt, survive};
use kit::real::{Value, all_dropped, frees_everything, repeat};
use kit::{bounds, check, ensure, rstest};

fn next(old: &Value) -> Value {
    Value::new(old.get() + 1)
}

/// Each of any number of readers sees the latest version, after any number of updates.
///
/// Is there a limit on your readers, or on your generation numbers?
#[check]
#[rstest]
#[case::many_readers(1100, 3)]
#[case::many_updates(1, 70_000)]
fn readers_see_the_latest_version(#[case] readers: usize, #[case] updates: u64) {
    let rcu = Rcu::new(Value::new(0));
    let mut readers: Vec<_> = (0..readers).map(|_| rcu.reader()).collect();
    repeat(updates, |version| {
        let guards: Vec<_> = readers.iter_mut().map(|reader| reader.read()).collect();
        for seen in guards.iter().map(|guard| guard.get()) {
            ensure!(seen == version, "after {version} updates, a reader saw version {seen}.");
        }
        drop(guards);
        rcu.update(next);
    });
}

/// In any sequence of calls, `update` drops the version it replaced, and no idle `Reader` delays it.
///
/// When does the old version get dropped, and by whom?
#[check]
fn any_sequence_of_calls_works() {
    let ops = &["read", "update", "reader", "drop the oldest Reader", "synchronize"];
    sequences(ops, &|sequence| {
        let others = Value::live();
        let (rcu, mut version) = (Rcu::new(Value::new(0)), 0);
        let mut readers = std::collections::VecDeque::new();
        for &op in sequence {
            match op {
                "update" => {
                    rcu.update(next);
                    version += 1;
                }
                "reader" => readers.push_back(rcu.reader()),
                "synchronize" => rcu.synchronize(),
                "drop the oldest Reader" => drop(readers.pop_front()),
                _ => {
                    let mut seen = readers.iter_mut().map(|reader| reader.read().get());
                    if let Some(seen) = seen.find(|&seen| seen != version) {
                        return Err(format!("a reader saw version {seen}, not {version}."));
                    }
                }
            }
            match Value::live() - others {
                1 => {}
                live => return Err(format!("after `{op}`, {live} versions exist instead of 1.")),
            }
        }
        Ok(())
    });
}

/// Every version is dropped exactly once, and nothing leaks.
#[check]
fn drops_each_version_once() {
    frees_everything(&|| {
        let rcu = Rcu::new(Value::new(0));
        let mut readers = [rcu.reader(), rcu.reader()];
        rcu.update(next);
        readers[0].read().get();
    });
}

/// If the closure panics, nothing is published and the `Rcu` goes on working.
///
/// While a panic unwinds, only `Drop` code runs. What has `update` taken by then?
#[check]
fn a_panic_publishes_nothing() {
    frees_everything(&|| {
        let rcu = Rcu::new(Value::new(0));
        let mut reader = rcu.reader();
        survive(|| rcu.update(|_| interrupt()));
        survive(|| {
            let _guard = reader.read();
            interrupt()
        });
        rcu.update(next);
        let seen = reader.read().get();
        ensure!(seen == 1, "after one update that finished, a reader saw version {seen}.");
    });
}

/// `Rcu` is `Send` and `Sync` exactly when `std`'s `RwLock` is, and its readers and guards are
/// neither where that is unsound.
///
/// Which threads see a version at the same time, and which thread drops it?
#[cfg(not(without_bounds))]
#[check]
fn is_send_and_sync_only_when_sound() {
    drop(Rcu::new(0).reader().read());
    bounds! {
        Rcu<Both>: Send; Rcu<Both>: Sync;
        Rcu<OnlySend>: Send; Rcu<OnlySend>: !Sync;
        Rcu<OnlySync>: !Send; Rcu<OnlySync>: !Sync;
        Rcu<Neither>: !Send; Rcu<Neither>: !Sync;
        Reader<'static, OnlySend>: !Send; Reader<'static, Neither>: !Send;
        ReadGuard<'static, OnlySend>: !Send; ReadGuard<'static, OnlySend>: !Sync;
        ReadGuard<'static, Neither>: !Send; ReadGuard<'static, Neither>: !Sync;
    }
}
