// The programs that all locks share. Each lock's `must_not_compile.rs` includes this.

/// Through the reference that it returns, a short-lived string can be stored in a lock whose other
/// users take it for a `'static` one.
///
/// A type that can be written through `&` must be invariant in `T`, as `UnsafeCell<T>` is. Do you
/// hold the value through a `NonNull`, a `*const` or a `PhantomData<T>`, which are all covariant?
fn shorten_the_value<'a>(lock: &'a Lock<&'static str>) -> &'a Lock<&'a str> {
    lock
}

/// The string could be read long after it was freed.
///
/// Is `T` named only as the argument of a `fn`? That makes the lock contravariant.
fn lengthen_the_value<'a>(lock: Lock<&'a str>) -> Lock<&'static str> {
    lock
}

/// Unless the lock has a `Drop` or owns its value, that can outlive the text that it reads.
///
/// How does the compiler know that dropping the lock drops a `T`? Consider `PhantomData<T>`.
fn drop_the_value_late() {
    let lock;
    let text = String::from("freed first");
    lock = Lock::new(ReadsOnDrop(&text));
}

/// `get_mut` takes no lock, so two threads could use the value at once.
///
/// What proves that the caller of `get_mut` is the lock's only user?
fn get_mut_of_a_shared_lock(lock: &Lock<u32>) {
    *lock.get_mut() += 1;
}

/// There would be two `&mut` to one value.
///
/// Which borrow is the result of `get_mut` tied to?
fn get_mut_twice(mut lock: Lock<u32>) {
    let first = lock.get_mut();
    let second = lock.get_mut();
    *first += *second;
}

/// The string would be freed twice.
///
/// Does `into_inner` consume the lock?
fn into_inner_twice(mut lock: Lock<String>) {
    drop(lock.into_inner());
    drop(lock.into_inner());
}

/// A lock holds any value, even one that borrows or must stay on its thread.
///
/// Expect: no error.
fn hold_anything<T>(value: T) -> T {
    let mut lock = Lock::new(value);
    let _: &mut T = lock.get_mut();
    lock.into_inner()
}

struct ReadsOnDrop<'a>(&'a str);

impl Drop for ReadsOnDrop<'_> {
    fn drop(&mut self) {
        println!("{}", self.0);
    }
}
