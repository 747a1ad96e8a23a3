//! `queue` keeps the stub's lifetimes, so that no safe program can go wrong through it.
//!
//! The borrow checker must reject each function, unless its comment expects something else.
//! Otherwise the check named below fails.

const CHECK: &str = "api::is_send_and_sync_only_when_sound";

use kit::real::sys;

#[path = "../../src/queue.rs"]
mod queue;

use queue::Queue;

/// Through the reference that it returns, `push` can store a short-lived string that the other
/// users take for a `'static` one.
///
/// A type that can be written through `&` must be invariant in `T`, as `UnsafeCell<T>` is. Do you
/// name `T` only in a `NonNull`, a `*const` or a `PhantomData<T>`, which are all covariant?
fn shorten_the_value<'a>(queue: &'a Queue<&'static str>) -> &'a Queue<&'a str> {
    queue
}

/// The string could be read long after it was freed.
///
/// Is `T` named only as the argument of a `fn`? That makes the type contravariant.
fn lengthen_the_value<'a>(queue: Queue<&'a str>) -> Queue<&'static str> {
    queue
}

/// Unless the `Queue` has a `Drop` or owns its value, that can outlive the text that it reads.
///
/// How does the compiler know that dropping the `Queue` drops a `T`? Consider `PhantomData<T>`.
fn drop_the_value_late() {
    let queue;
    let text = String::from("freed first");
    queue = Queue::new();
    queue.push(ReadsOnDrop(&text));
}

/// A queue holds any value, even one that borrows or must stay on its thread.
///
/// Expect: no error.
fn hold_anything<T>(value: T) -> Option<T> {
    let queue = Queue::new();
    queue.push(value);
    queue.pop()
}

struct ReadsOnDrop<'a>(&'a str);

impl Drop for ReadsOnDrop<'_> {
    fn drop(&mut self) {
        println!("{}", self.0);
    }
}
