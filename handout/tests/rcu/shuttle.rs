//! `rcu` in sampled and directed interleavings of many threads.

use super::limits::CROWD;
use super::scenario::{Books, IDLE, LEAVE, READ, READING, SYNCHRONIZE, UPDATE, play, programs};
use super::unusual::{
    guard_an_empty_version, move_after_forgetting, read_after_forgetting, read_two_at_once,
};
use kit::model::{Flag, Memory, Shuttle, Worker, scope, settle, skip_ahead};
use kit::{check, ensure};
use std::cell::{Cell, RefCell};

/// Any mix of calls keeps versions alive for their guards, and loses no update. That holds with two
/// `Rcu`s in one thread's hands, and after a guard or a `Reader` has been forgotten.
///
/// Between any two of a reader's steps, whole updates can come and go. What does it then hold?
#[check]
fn any_program_behaves() {
    programs().check_with_shuttle(60, Shuttle::runs(48));
    Shuttle::runs(1200).check(|| play(IDLE, &[&[READ, READ][..], &[UPDATE], &[UPDATE], &[UPDATE]]));
    Shuttle::runs(600)
        .check(|| play(READING, &[[READ, READ], [UPDATE, UPDATE], [SYNCHRONIZE, UPDATE]]));
    read_two_at_once();
    guard_an_empty_version();
    read_after_forgetting();
    move_after_forgetting();
}

/// Versions are safe on every path, in runs too long to search whole.
#[check]
fn orderings_hold_in_long_runs() {
    programs().check_with_shuttle(50, Shuttle::runs(36).memory(Memory::Weak));
}

/// A reader that is held up at any step, across any number of updates, is still safe.
///
/// A reader has looked at your phase or generation, and has not yet announced itself. What if
/// that look is one or two updates old?
#[check]
fn a_slow_reader_is_safe() {
    for updates_meanwhile in 1..=3 {
        Shuttle::runs(18).check_every_stop(|steps| {
            let (books, resumed) = (Books::new(), Flag::default());
            let stopped = scope(|scope| {
                let reader = scope.spawn(|| {
                    let mut reader = books.reader();
                    Worker::me().stop_after(steps);
                    // It keeps the guard for as long as a writer can do anything.
                    books.read(&mut reader, &settle);
                });
                settle();
                scope.spawn(|| {
                    (0..updates_meanwhile).for_each(|_| books.update());
                    resumed.wait();
                    books.run(&mut None, &[SYNCHRONIZE, UPDATE][updates_meanwhile % 2..]);
                });
                settle();
                let stopped = reader.resume();
                settle();
                resumed.set();
                stopped
            });
            books.close();
            stopped
        });
    }
}

/// A writer waits for a guard, whichever of many `Reader`s it belongs to.
///
/// Does the writer look at every reader?
#[check]
fn a_writer_sees_every_reader() {
    for (count, holder) in [(70, 0), (70, 33), (70, 69), (CROWD, 0), (CROWD, CROWD - 1)] {
        Shuttle::runs(1).check(|| {
            let books = Books::new();
            let mut readers: Vec<_> = (0..count).map(|_| books.reader()).collect();
            let mut reader = readers.remove(holder);
            let others = RefCell::new(readers);
            scope(|scope| {
                books.read(&mut reader, &|| {
                    // If two `Reader`s share a slot, this ends the holder's read too.
                    others.borrow_mut().iter_mut().for_each(|it| _ = books.read(it, &|| ()));
                    skip_ahead("A holds a guard, and dozens of other Readers have each read once");
                    scope.spawn(|| books.update());
                    settle();
                });
            });
            // Each is a call of its own. Together they would look like one that never ends.
            for reader in others.into_inner() {
                books.run(&mut Some(reader), &[LEAVE]);
                skip_ahead("the other Readers are dropped");
            }
        });
    }
}

/// `read` never waits for a writer, even one that is stopped halfway.
///
/// Is there anything that a writer holds, or sets, that a reader has to get past?
#[check]
fn readers_never_wait_for_a_writer() {
    for op in [UPDATE, SYNCHRONIZE] {
        for holding in [false, true] {
            Shuttle::runs(6).check_every_stop(|steps| {
                let books = Books::new();
                let (mut reader, mut unused) = (books.reader(), books.reader());
                scope(|scope| {
                    let writer = Cell::new(Worker::me());
                    let start_writer = || {
                        writer.set(scope.spawn(|| books.run(&mut None, &[op])));
                        writer.get().stop_after(steps);
                        settle();
                    };
                    if holding {
                        _ = books.read(&mut reader, &start_writer)
                    } else {
                        start_writer()
                    }
                    settle();
                    books.read(&mut reader, &|| ());
                    books.read(&mut unused, &|| ());
                    writer.get().resume()
                })
            });
        }
    }
}

/// A stream of new guards cannot hold a writer up for ever, and an idle `Reader` not at all.
///
/// Are you waiting for the guards that existed when you began, or for a moment with none?
#[check]
fn new_guards_do_not_starve_a_writer() {
    const MOST_GUARDS: u32 = 1200;
    for op in [UPDATE, SYNCHRONIZE] {
        for (readers, renews) in [(1, false), (2, false), (1, true)] {
            Shuttle::runs(6).nothing_spurious().check(|| {
                let (books, guards, done) = (Books::new(), Cell::new(0), Cell::new(false));
                let _idle = books.reader();
                let keep_reading = || {
                    let mut reader = books.reader();
                    settle();
                    while !done.get() {
                        guards.update(|guards| guards + 1);
                        let going = guards.get() < MOST_GUARDS;
                        ensure!(
                            going,
                            call = op,
                            "`{op}` still waits, {MOST_GUARDS} guards after it began."
                        );
                        books.read(&mut reader, &settle);
                        if renews {
                            books.run(&mut Some(reader), &[LEAVE]);
                            reader = books.reader();
                        }
                    }
                };
                scope(|scope| {
                    (0..readers).for_each(|_| _ = scope.spawn(keep_reading));
                    (0..2).for_each(|_| settle());
                    // The worst that a fair scheduler may do: the writer looks only mid-guard.
                    Worker::me().lag();
                    books.run(&mut None, &[op]);
                    done.set(true);
                });
            });
        }
    }
}

/// A second writer can publish while the first waits for its grace period.
///
/// What does a writer still hold while it waits?
#[check]
fn a_waiting_writer_blocks_no_other() {
    for (first, expected) in [(UPDATE, 2), (SYNCHRONIZE, 1)] {
        Shuttle::runs(12).check(|| {
            let books = Books::new();
            let (mut slow, other) = (books.reader(), RefCell::new(books.reader()));
            scope(|scope| {
                books.read(&mut slow, &|| {
                    for op in [first, UPDATE] {
                        let books = &books;
                        scope.spawn(move || books.run(&mut None, &[op]));
                        settle();
                    }
                    let version = books.read(&mut other.borrow_mut(), &|| ());
                    ensure!(
                        version == expected,
                        call = first,
                        "C could not publish while B waited in `{first}`."
                    );
                });
            });
        });
    }
}
