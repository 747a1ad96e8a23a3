//! `rcu` keeps the stub's lifetimes, so that no safe program can go wrong through it.
//!
//! The borrow checker must reject each function, unless its comment expects something else.
//! Otherwise the check named below fails.

const CHECK: &str = "api::is_send_and_sync_only_when_sound";

use kit::real::{
    given::{condvar, mutex, spinlock},
    sys,
};

#[path = "../../src/rcu.rs"]
mod rcu;

use rcu::{Rcu, ReadGuard, Reader};

/// Through the reference that it returns, `update` can store a short-lived string that the other
/// users take for a `'static` one.
///
/// A type that can be written through `&` must be invariant in `T`, as `UnsafeCell<T>` is. Do you
/// name `T` only in a `NonNull`, a `*const` or a `PhantomData<T>`, which are all covariant?
fn shorten_the_value<'a>(rcu: &'a Rcu<&'static str>) -> &'a Rcu<&'a str> {
    rcu
}

/// The string could be read long after it was freed.
///
/// Is `T` named only as the argument of a `fn`? That makes the type contravariant.
fn lengthen_the_value<'a>(rcu: Rcu<&'a str>) -> Rcu<&'static str> {
    rcu
}

/// Unless the `Rcu` has a `Drop` or owns its value, that can outlive the text that it reads.
///
/// How does the compiler know that dropping the `Rcu` drops a `T`? Consider `PhantomData<T>`.
fn drop_the_value_late() {
    let rcu;
    let text = String::from("freed first");
    rcu = Rcu::new(ReadsOnDrop(&text));
}

/// The `Rcu` is moved or freed while a reader points to it.
///
/// Which borrow is the result of `reader` tied to?
fn outlive_the_rcu(rcu: Rcu<u32>) -> u32 {
    let mut reader = rcu.reader();
    drop(rcu);
    *reader.read()
}

/// The reader could be used after its `Rcu` was freed.
///
/// Does the reader hold something that acts as a `&'a` to the `Rcu`?
fn lengthen_the_reader<'a>(reader: Reader<'a, u32>) -> Reader<'static, u32> {
    reader
}

/// The string could be read long after it was freed.
///
/// A reader may be covariant in `T`. Is it contravariant, by naming `T` as a `fn`'s argument?
fn lengthen_the_readers_value<'a>(reader: Reader<'a, &'a str>) -> Reader<'a, &'static str> {
    reader
}

/// The version is read when writers no longer know of the reader.
///
/// Is the guard tied to the reader, or only to the `Rcu`?
fn outlive_the_reader(mut reader: Reader<'_, u32>) -> u32 {
    let guard = reader.read();
    drop(reader);
    *guard
}

/// Dropping the second guard would end the read that the first one still needs.
///
/// Does a guard borrow its reader exclusively, as `read(&mut self)` does?
fn read_twice_at_once(mut reader: Reader<'_, u32>) -> u32 {
    let first = reader.read();
    drop(reader.read());
    *first
}

/// The string could be read long after it was freed.
///
/// A read guard may be covariant in `T`. Is it contravariant, by naming `T` as a `fn`'s argument?
fn lengthen_the_read_value<'a>(guard: ReadGuard<'a, &'a str>) -> ReadGuard<'a, &'static str> {
    guard
}

/// The guard could be used after its reader was freed.
///
/// Does the guard hold something that acts as a `&'a` to the reader?
fn lengthen_the_read_guard<'a>(guard: ReadGuard<'a, u32>) -> ReadGuard<'static, u32> {
    guard
}

/// The value is read when a writer may have freed it.
///
/// Is what `deref` returns tied to the guard, or to something that lives longer?
fn read_after_the_read_guard(guard: ReadGuard<'_, u32>) -> u32 {
    let value: &u32 = &guard;
    drop(guard);
    *value
}

/// The value is written while other threads read it.
///
/// Does the read guard implement `DerefMut`?
fn write_through_a_read_guard(mut guard: ReadGuard<'_, u32>) {
    *guard += 1;
}

/// The old version is read after `update` has dropped it.
///
/// Does the closure's argument have a lifetime that the caller of `update` can name?
fn capture_the_old_version(rcu: &Rcu<u32>) -> u32 {
    let mut kept = None;
    rcu.update(|old| {
        kept = Some(old);
        old + 1
    });
    *kept.unwrap()
}

/// The new version would point to the old one, which `update` drops.
///
/// Does the closure's argument have a lifetime that the caller of `update` can name?
fn return_the_old_version<'a>(rcu: &'a Rcu<Link<'a>>) {
    rcu.update(|old| Link(Some(old)));
}

/// Any value can be published, even one that borrows or must stay on its thread.
///
/// Expect: no error.
fn publish_anything<T>(value: T, next: impl FnOnce(&T) -> T) {
    let rcu = Rcu::new(value);
    rcu.update(next);
    rcu.synchronize();
    let mut reader = rcu.reader();
    let _: &T = &reader.read();
}

struct Link<'a>(Option<&'a Link<'a>>);

struct ReadsOnDrop<'a>(&'a str);

impl Drop for ReadsOnDrop<'_> {
    fn drop(&mut self) {
        println!("{}", self.0);
    }
}
