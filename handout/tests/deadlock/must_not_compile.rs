//! `deadlock` keeps the stub's lifetimes, so that no safe program can go wrong through it.
//!
//! The borrow checker must reject each function, unless its comment expects something else.
//! Otherwise the check named below fails.

const CHECK: &str = "api::is_send_and_sync_only_when_sound";

use kit::real::{
    given::{condvar, mutex, spinlock},
    sys,
};

#[path = "../../src/deadlock.rs"]
mod deadlock;

use deadlock::{Table, lock_all, lock_both};
use mutex::{Mutex, MutexGuard};

/// Through the reference that it returns, `dine` can store a short-lived string that the other
/// users take for a `'static` one.
///
/// A type that can be written through `&` must be invariant in `F`, as `UnsafeCell<F>` is. Do you
/// name `F` only in a `NonNull`, a `*const` or a `PhantomData<F>`, which are all covariant?
fn shorten_the_value<'a>(table: &'a Table<&'static str>) -> &'a Table<&'a str> {
    table
}

/// The string could be read long after it was freed.
///
/// Is `F` named only as the argument of a `fn`? That makes the type contravariant.
fn lengthen_the_value<'a>(table: Table<&'a str>) -> Table<&'static str> {
    table
}

/// Unless the `Table` has a `Drop` or owns its value, that can outlive the text that it reads.
///
/// How does the compiler know that dropping the `Table` drops an `F`? Consider `PhantomData<F>`.
fn drop_the_value_late() {
    let table;
    let text = String::from("freed first");
    table = Table::new(vec![ReadsOnDrop(&text), ReadsOnDrop(&text)]);
}

/// The caller would keep a fork that its neighbour may be using.
///
/// Do the closure's arguments have a lifetime that the caller of `dine` can name?
fn return_the_left_fork(table: &Table<u32>) {
    let kept = table.dine(0, |left, _| left);
    *kept += 1;
}

/// The caller would keep a fork that its neighbour may be using.
///
/// Do the closure's arguments have a lifetime that the caller of `dine` can name?
fn capture_the_left_fork(table: &Table<u32>) {
    let mut kept = None;
    table.dine(0, |left, _| kept = Some(left));
    *kept.unwrap() += 1;
}

/// The caller would keep a fork that its neighbour may be using.
///
/// Do the closure's arguments have a lifetime that the caller of `dine` can name?
fn return_the_right_fork(table: &Table<u32>) {
    let kept = table.dine(0, |_, right| right);
    *kept += 1;
}

/// The caller would keep a fork that its neighbour may be using.
///
/// Do the closure's arguments have a lifetime that the caller of `dine` can name?
fn capture_the_right_fork(table: &Table<u32>) {
    let mut kept = None;
    table.dine(0, |_, right| kept = Some(right));
    *kept.unwrap() += 1;
}

/// The first mutex is moved or freed while its guard points to it.
///
/// Which borrows are the guards from `lock_both` tied to?
fn outlive_the_first_mutex(a: Mutex<u32>, b: Mutex<u32>) -> u32 {
    let guard = lock_both(&a, &b).0;
    drop(a);
    *guard
}

/// The second mutex is moved or freed while its guard points to it.
///
/// Which borrows are the guards from `lock_both` tied to?
fn outlive_the_second_mutex(a: Mutex<u32>, b: Mutex<u32>) -> u32 {
    let guard = lock_both(&a, &b).1;
    drop(b);
    *guard
}

/// The mutex is moved or freed while its guard points to it.
///
/// Which borrows are the guards from `lock_all` tied to?
fn outlive_one_of_all(mutex: Mutex<u32>) -> u32 {
    let mutexes = [&mutex];
    let guards = lock_all(&mutexes);
    drop(mutex);
    *guards[0]
}

/// Anything can be a fork, and a meal can be any closure.
///
/// Expect: no error.
fn dine_with_anything<F, R>(forks: Vec<F>, meal: impl FnOnce(&mut F, &mut F) -> R) -> R {
    Table::new(forks).dine(0, meal)
}

/// Any mutexes can be locked together, and the guards outlive the list that named them.
///
/// Expect: no error.
fn lock_anything<'a, A, B>(a: &'a Mutex<A>, b: &'a Mutex<B>) -> Vec<MutexGuard<'a, A>> {
    let _: (MutexGuard<'a, A>, MutexGuard<'a, B>) = lock_both(a, b);
    lock_all(&[a])
}

struct ReadsOnDrop<'a>(&'a str);

impl Drop for ReadsOnDrop<'_> {
    fn drop(&mut self) {
        println!("{}", self.0);
    }
}
