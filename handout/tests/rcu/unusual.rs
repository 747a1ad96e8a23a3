//! Directed scenarios for unusual but safe uses: forgotten guards and `Reader`s, two `Rcu`s in one
//! thread's hands, and versions of no size.

use super::limits::{
    check_once, may_panic, may_refuse, moved, run_on_a_thread, start, with_threads,
};
use super::scenario::{Books, READ, UPDATE};
use crate::rcu::{Rcu, ReadGuard, Reader};
use kit::ensure;
use kit::model::{
    Status, Value, Worker, abandon, allow_leaks, call, calling, note, returned, settle, signalling,
    skip_ahead,
};
use kit::real::payload::{Empty, Payload};
use std::mem::forget;

fn read<'a>(reader: &'a mut Reader<'_, Value>) -> ReadGuard<'a, Value> {
    call(READ, || reader.read())
}

/// Checks that the guard's version is still there, and drops the guard.
fn finish(guard: ReadGuard<'_, Value>) {
    guard.get();
    signalling("drop(guard)");
    drop(guard);
    returned();
}

/// Once a guard has been forgotten, writers may wait for ever.
fn let_writers_wait() {
    settle();
    if Worker::all().skip(1).any(|writer| writer.status() != Status::Done) {
        abandon();
    }
}

/// Forgets guards, and reads again with the same `Reader`. The new guard must protect its version.
pub fn read_after_forgetting() {
    // With the guard that follows, the larger counts fill 8 and 16 bits.
    for &(count, writer_waits) in &[(1, false), (1, true), (255, false), (65_535, false)] {
        check_once(
            format_args!("a Reader forgets {count} of its guards, and reads again"),
            &|| {
                allow_leaks();
                let books = Books::new();
                let (update, mut slot) = (|| books.update(), None);
                with_threads(&mut |scope| {
                    let reader = slot.insert(books.reader());
                    may_refuse(&mut || {
                        for _ in 0..count {
                            forget(read(reader));
                            skip_ahead("A has forgotten its earlier guards");
                        }
                    });
                    if writer_waits {
                        start(scope, &update);
                    }
                    may_panic(&mut || {
                        let guard = read(reader);
                        start(scope, &update);
                        finish(guard);
                    });
                    may_refuse(&mut || slot = None);
                    let_writers_wait();
                });
            },
        );
    }
}

/// What a thread forgets.
#[derive(Clone, Copy, PartialEq)]
enum Forgotten {
    Guard,
    Reader,
    Both,
}

/// Forgets a guard, a `Reader` or both. Then the `Rcu` moves, and is used or dropped.
pub fn move_after_forgetting() {
    for &(forgotten, what) in &[
        (Forgotten::Guard, "a guard"),
        (Forgotten::Reader, "a Reader"),
        (Forgotten::Both, "a guard and its Reader"),
    ] {
        for &(exits, updates) in &[(false, false), (false, true), (true, false), (true, true)] {
            let exit = if exits { " and exits" } else { "" };
            let story = format_args!("a thread forgets {what}{exit}, and the Rcu moves");
            check_once(story, &|| forget_and_move(forgotten, exits, updates));
        }
    }
}

#[allow(clippy::forget_non_drop, reason = "a `Reader` need have no destructor")]
fn forget_and_move(forgotten: Forgotten, exits: bool, updates: bool) {
    allow_leaks();
    let books = Box::new(Books::new());
    run_on_a_thread(exits, &|| {
        let mut slot = None;
        let reader = slot.insert(books.reader());
        if forgotten != Forgotten::Reader {
            forget(read(reader));
        }
        if forgotten == Forgotten::Guard { may_refuse(&mut || slot = None) } else { forget(slot) }
    });
    note(format_args!("moves the Rcu"));
    let books = moved(books);
    if updates {
        // A `Reader` that was forgotten while idle must hold up no writer.
        read_during_an_update(&books, forgotten != Forgotten::Reader);
    }
    let mut books = Some(books);
    note(format_args!("drops the Rcu, and uses another"));
    may_refuse(&mut || books = None);
    read_during_an_update(&Books::new(), false);
}

fn read_during_an_update(books: &Books, writer_may_wait: bool) {
    let (update, mut slot) = (|| books.update(), None);
    let mut make_a_reader = || slot = Some(books.reader());
    // `reader` may wait for a guard as a writer does, and so for ever for one that was forgotten.
    if writer_may_wait {
        may_refuse(&mut make_a_reader)
    } else {
        make_a_reader()
    }
    let Some(reader) = &mut slot else { return };
    with_threads(&mut |scope| {
        let guard = read(reader);
        start(scope, &update);
        finish(guard);
        if writer_may_wait {
            let_writers_wait();
        }
    });
}

/// Holds guards of two `Rcu`s on one thread. Each protects its own version, and no other.
pub fn read_two_at_once() {
    for &(keeps_the_older, early) in &[(false, false), (false, true), (true, false), (true, true)] {
        let dropped = if keeps_the_older { "newer" } else { "older" };
        check_once(format_args!("A holds guards of two Rcus, and drops the {dropped}"), &|| {
            let (kept, other) = (Books::new(), Books::new());
            let (update_kept, update_other) = (|| kept.update(), || other.update());
            let mut readers = (kept.reader(), other.reader());
            with_threads(&mut |scope| {
                let (kept_guard, other_guard);
                if keeps_the_older {
                    (kept_guard, other_guard) = (read(&mut readers.0), read(&mut readers.1));
                } else {
                    (other_guard, kept_guard) = (read(&mut readers.1), read(&mut readers.0));
                }
                let other_writer = start(scope, &update_other);
                if early {
                    start(scope, &update_kept);
                }
                finish(other_guard);
                other_writer.join();
                finish(read(&mut readers.1));
                start(scope, &update_kept);
                finish(kept_guard);
            });
        });
    }
}

/// Checks that a writer waits for a guard when every version has the same address.
pub fn guard_an_empty_version() {
    check_once(format_args!("each version is {}", Empty::NAME), &|| {
        let rcu = Rcu::new(Empty::new(0));
        let (update, mut reader) = (|| rcu.update(|_| Empty::new(0)), rcu.reader());
        for _ in 0..2 {
            with_threads(&mut |scope| {
                returned();
                let _guard = reader.read();
                let waits = start(scope, &update).status() != Status::Done;
                ensure!(
                    waits,
                    call = UPDATE,
                    "`{UPDATE}` returned while A held a guard from before it."
                );
            });
        }
    });
}
