//! `rcu` on one thread.

use crate::rcu::{Rcu, ReadGuard, Reader};
use kit::generate::{Op, blame, sequences};
use kit::harness::{describe, interrupt, survive};
use kit::real::payload::{Empty, Payload, Wide};
use kit::real::{Value, all_dropped, during_drop, frees_everything, growth, panic_in_drop, repeat};
use kit::{check, ensure, ensure_safe, fail};

fn next(old: &Value) -> Value {
    Value::new(old.get() + 1)
}

fn advance(rcu: &Rcu<Value>, updates: u64) {
    for _ in 0..updates {
        rcu.update(next);
    }
}

/// Each of any number of readers sees the latest version, after any number of updates.
///
/// Is there a limit on your readers, or on your generation numbers?
#[check(many_readers(1100, 3), many_updates(1, 70_000))]
fn readers_see_the_latest_version(readers: usize, updates: u64) {
    let rcu = Rcu::new(Value::new(0));
    let mut readers: Vec<_> = (0..readers).map(|_| rcu.reader()).collect();
    repeat(updates, |version| {
        let guards: Vec<_> = readers.iter_mut().map(|reader| reader.read()).collect();
        for seen in guards.iter().map(|guard| guard.get()) {
            ensure_safe!(seen == version, "after {version} updates, a reader saw version {seen}.");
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
    const UPDATE: Op = "update";
    const JOIN: Op = "reader";
    const LEAVE: Op = "drop the oldest Reader";
    const SYNCHRONIZE: Op = "synchronize";
    sequences(&["read", UPDATE, JOIN, LEAVE, SYNCHRONIZE], &|sequence| {
        let others = Value::live();
        let (rcu, mut version) = (Rcu::new(Value::new(0)), 0);
        let mut readers = std::collections::VecDeque::new();
        for &op in sequence {
            match op {
                UPDATE => {
                    rcu.update(next);
                    version += 1;
                }
                JOIN => readers.push_back(rcu.reader()),
                SYNCHRONIZE => rcu.synchronize(),
                LEAVE => drop(readers.pop_front()),
                _ => {
                    let mut seen = readers.iter_mut().map(|reader| reader.read().get());
                    if let Some(seen) = seen.find(|&seen| seen != version) {
                        return Err(format!("a reader saw version {seen}, not {version}."));
                    }
                }
            }
            match Value::live() - others {
                1 => {}
                live => {
                    return Err(blame(
                        op,
                        format_args!("after `{op}`, {live} versions exist instead of 1."),
                    ));
                }
            }
        }
        Ok(())
    });
    use_one_inside_another();
    describe(format_args!("beside an idle Reader, 70,000 grace periods and Readers come and go"));
    let rcu = Rcu::new(Value::new(0));
    let mut first = rcu.reader();
    repeat(70_000, |_| rcu.synchronize());
    // Last, because a design may keep the slots of dropped `Reader`s until the next update.
    repeat(70_000, |_| drop(rcu.reader()));
    rcu.update(next);
    ensure_safe!(first.read().get() == 1, "after an update, a reader saw another version.");
}

/// Uses one `Rcu` in each place where another runs its caller's code.
fn use_one_inside_another() {
    fn use_another() {
        let rcu = Rcu::new(Value::new(0));
        rcu.update(next);
        rcu.synchronize();
        let seen = rcu.reader().read().get();
        ensure_safe!(seen == 1, "after one update of the inner Rcu, a reader saw version {seen}.");
    }
    describe(format_args!("another Rcu is used in an update's closure and a version's destructor"));
    let rcu = Rcu::new(Value::new(0));
    rcu.update(|old| {
        use_another();
        next(old)
    });
    during_drop(0, use_another, &mut || rcu.update(next));
    let seen = rcu.reader().read().get();
    ensure_safe!(seen == 2, "after two updates of the outer Rcu, a reader saw version {seen}.");
}

/// Every version, of any size and alignment, is dropped exactly once, and nothing leaks. A dropped
/// `Reader`'s record is freed or reused.
#[kit::answers_for_leaks]
#[check]
fn drops_each_version_once() {
    frees_everything(&|| {
        let rcu = Rcu::new(Value::new(0));
        let mut readers = [rcu.reader(), rcu.reader()];
        rcu.update(next);
        readers[0].read().get();
    });
    publish::<Empty>();
    publish::<Wide>();
    readers_come_and_go();
}

/// Memory must not grow with the number of `Reader`s that there have ever been.
fn readers_come_and_go() {
    const LIMIT: u64 = 256 << 10;
    describe(format_args!("Readers come and go, three at a time, with an update now and then"));
    let rcu = Rcu::new(Value::new(0));
    let mut readers = [(); 3].map(|()| rcu.reader());
    let mut replace_the_oldest = |number: u64| {
        let oldest = &mut readers[number as usize % 3];
        *oldest = rcu.reader();
        oldest.read().get();
        // A design may leave the tidying up to its writers.
        if number.is_multiple_of(100) {
            rcu.update(next);
        }
    };
    // What is set up once does not count.
    repeat(1000, &mut replace_the_oldest);
    // The short runs spare a design whose writers visit every old record the long one.
    for count in [2000, 8000, 70_000] {
        let grown = growth(|measure| {
            repeat(count, &mut replace_the_oldest);
            measure();
        });
        if grown > LIMIT {
            let [grown, limit] = [grown, LIMIT].map(|bytes| bytes.div_ceil(1024));
            fail!(
                Growth,
                "memory grew by {grown} KiB while {count} `Reader`s came and went, though at most \
                 4 were alive at once. The limit is {limit} KiB."
            );
        }
    }
}

fn publish<T: Payload>() {
    describe(format_args!("each version is {}", T::NAME));
    let rcu = Rcu::new(T::new(0));
    let mut reader = rcu.reader();
    for &[old, new] in &[[0, 255], [255, 1], [1, 1], [1, 0]] {
        rcu.update(|version| {
            version.verify(old);
            T::new(new)
        });
        let live = Value::live();
        ensure!(live == 1, call = "update", "after `update`, {live} versions exist instead of 1.");
        reader.read().verify(new);
    }
    drop(reader);
    drop(rcu);
    all_dropped();
}

/// If the closure panics, nothing is published and the `Rcu` goes on working. If a version's
/// destructor panics, it goes on working too, and drops nothing twice.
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
    for &(earlier, later) in &[(0, 0), (0, 3), (2, 0), (2, 3)] {
        describe(format_args!("the destructor of the version that `update` replaces panics"));
        let rcu = Rcu::new(Value::new(0));
        let mut reader = rcu.reader();
        advance(&rcu, earlier);
        panic_in_drop(0, &mut || rcu.update(next));
        advance(&rcu, later);
        let (seen, updates) = (reader.read().get(), earlier + 1 + later);
        ensure_safe!(seen == updates, "after {updates} updates, a reader saw version {seen}.");
    }
    describe(format_args!("the Rcu is dropped, and its version's destructor panics"));
    for updates in 0..3 {
        let rcu = Rcu::new(Value::new(0));
        advance(&rcu, updates);
        let mut rcu = Some(rcu);
        panic_in_drop(0, &mut || drop(rcu.take()));
    }
}

/// `Rcu` is `Send` and `Sync` exactly when `std`'s `RwLock` is, and its readers and guards are
/// neither where that is unsound. Lifetimes are the stub's, and nothing that can write a `T` is
/// covariant in it.
///
/// Which threads see a version at the same time, and which thread drops it?
#[cfg(not(without_bounds))]
#[check]
fn is_send_and_sync_only_when_sound() {
    drop(Rcu::new(0_u64).reader().read());
    kit::bounds::require(&include!("claims.rs"));
}
