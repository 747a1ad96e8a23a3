// What the checks that all locks share need to know of one. Each `subject.rs` includes this.

use kit::generate::Op;
use std::ops::{Deref, DerefMut};

/// A held lock's guard.
pub enum Held<'a, T> {
    Exclusive(&'a mut dyn DerefMut<Target = T>),
    Shared(&'a dyn Deref<Target = T>),
}

impl<T> Held<'_, T> {
    pub fn get(&self) -> &T {
        match self {
            Self::Exclusive(guard) => guard,
            Self::Shared(guard) => guard,
        }
    }

    /// The value, unless the lock is held for reading.
    pub fn get_mut(&mut self) -> Option<&mut T> {
        match self {
            Self::Exclusive(guard) => Some(guard),
            Self::Shared(_) => None,
        }
    }
}

/// What to do while holding a lock.
pub type Section<'a, T> = &'a mut dyn FnMut(Held<'_, T>);

/// The ways into a lock that readers can share. Every `subject.rs` has its own `LOCK` and `TRY`.
pub const SHARED_LOCK: Op = "read";
pub const SHARED_TRY: Op = "try_read";

pub fn is_try(op: Op) -> bool {
    matches!(op, TRY | SHARED_TRY)
}

/// Whether to leave out `op`, because it is a `try_` call that is still a `todo!()`. Without the
/// calls that wait there would be nothing to check.
pub fn is_left_out(op: Op) -> bool {
    is_try(op) && !kit::harness::is_written(op)
}

/// The ways into the lock that are not left out.
pub fn written() -> impl Iterator<Item = Op> {
    OPS.iter().copied().filter(|op| !is_left_out(op))
}

pub fn is_read(op: Op) -> bool {
    matches!(op, SHARED_LOCK | SHARED_TRY)
}

/// A guard of any kind, which its owner may keep, drop or forget.
pub type Guard<'a, T> = Box<dyn Deref<Target = T> + 'a>;

/// Whether a holder that got in by `held` must keep out a call of `op`.
pub fn excludes(held: Op, op: Op) -> bool {
    !(is_read(held) && is_read(op))
}
