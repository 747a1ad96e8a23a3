//! Shared memory that is not atomic.

use super::Tag;
use crate::model::machine::{Caller, ObjectKind};
use std::fmt;
use std::panic::Location;

/// A cell whose every access is checked for a race, at the moment of the call.
pub struct UnsafeCell<T: ?Sized> {
    tag: Tag,
    value: std::cell::UnsafeCell<T>,
}

impl<T> UnsafeCell<T> {
    /// Wraps `value`.
    #[track_caller]
    pub fn new(value: T) -> Self {
        Self { tag: Tag::new(ObjectKind::Cell, Some(Location::caller()), 0), value: value.into() }
    }

    /// Unwraps the value.
    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}

impl<T: ?Sized> UnsafeCell<T> {
    /// Lends a pointer for reading.
    #[track_caller]
    #[inline]
    pub fn with<R>(&self, read: impl FnOnce(*const T) -> R) -> R {
        access(&self.tag, Tag::read);
        read(self.value.get())
    }

    /// Lends a pointer for writing.
    #[track_caller]
    #[inline]
    pub fn with_mut<R>(&self, write: impl FnOnce(*mut T) -> R) -> R {
        access(&self.tag, Tag::write);
        write(self.value.get())
    }

    /// A pointer to the value. What is done through it is checked as plain memory is.
    #[inline]
    pub fn get(&self) -> *mut T {
        self.value.get()
    }

    /// The value, for the cell's only user.
    #[track_caller]
    pub fn get_mut(&mut self) -> &mut T {
        self.with_mut(|_| ());
        self.value.get_mut()
    }
}

#[track_caller]
fn access(tag: &Tag, check: fn(&Tag, Option<Caller>)) {
    tag.adopt_if_zeroed(ObjectKind::Cell);
    check(tag, Some(Location::caller()));
}

impl<T: Default> Default for UnsafeCell<T> {
    #[track_caller]
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T> From<T> for UnsafeCell<T> {
    #[track_caller]
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T: ?Sized> fmt::Debug for UnsafeCell<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("UnsafeCell").finish_non_exhaustive()
    }
}
