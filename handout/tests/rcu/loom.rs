//! `rcu` in every interleaving of a few threads.

use super::scenario::{
    Books, IDLE, LEAVE, NOTHING, READ, READING, SYNCHRONIZE, UPDATE, play, programs,
};
use kit::check;
use kit::model::{Flag, Loom, Value, scope};
use std::cell::RefCell;

/// A reader sees one whole version, which stays valid for as long as its guard lives.
#[check]
fn a_version_outlives_its_guards() {
    let loom = Loom::default().share(3);
    loom.check(|| play(IDLE, &[[READ], [UPDATE]]));
    loom.check(|| play(IDLE, &[[READ, READ], [UPDATE, UPDATE]]));
    loom.check(|| play(NOTHING, &[&[READ, LEAVE, READ][..], &[UPDATE]]));
    Loom::default().share(24).check(outlast_another_guard);
}

/// One thread has two `Reader`s, and drops the second one's guard while it holds the first one's.
fn outlast_another_guard() {
    let books = Books::new();
    scope(|scope| {
        let (mut first, second) = (books.reader(), RefCell::new(books.reader()));
        books.read(&mut first, &|| {
            books.read(&mut second.borrow_mut(), &|| ());
            scope.spawn(|| books.update());
            kit::model::settle();
        });
    });
    books.close();
}

/// Updates are serialized and none is lost, while a reader looks on.
///
/// While one writer waits for its grace period, what may a second one be doing?
#[check]
fn two_writers_lose_nothing() {
    let loom = Loom::default().share(3);
    loom.check(|| play(IDLE, &[[READ], [UPDATE], [UPDATE]]));
    loom.check(|| play(READING, &[[READ], [UPDATE], [UPDATE]]));
    loom.check(|| play(IDLE, &[[READ], [UPDATE], [SYNCHRONIZE]]));
}

/// All that was done under an earlier guard happens before `synchronize` returns.
///
/// How does the writer learn that a guard has dropped, and what comes with that news?
#[check]
fn synchronize_comes_after_earlier_guards() {
    for afterwards in [&[][..], &[READ], &[LEAVE]] {
        Loom::default().share(6).check(|| {
            let (books, reading, other) =
                (Books::new(), Flag::default(), RefCell::new(Value::new(0)));
            let mut reader = Some(books.reader());
            scope(|scope| {
                scope.spawn(|| {
                    reading.wait();
                    books.synchronize();
                    other.borrow_mut().bump();
                });
                books.read(reader.as_mut().expect("it was just made"), &|| {
                    reading.set();
                    kit::model::pause();
                    other.borrow_mut().bump();
                });
                books.run(&mut reader, afterwards);
            });
        });
    }
}

/// Any two threads' calls are free of races, with `Reader`s coming and going.
#[check]
fn any_two_threads_are_safe() {
    programs().check_with_loom(12, Loom::default().share(12));
}
