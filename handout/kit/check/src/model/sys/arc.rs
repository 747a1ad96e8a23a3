//! `std`'s `Arc`, with each use of its counts made a step that has the same ordering.
#![allow(missing_docs, clippy::missing_safety_doc)]

use crate::model::machine::Method::{self, Hidden, Implicit, Other};
use crate::model::machine::{Caller, ObjectKind, Operation, Update};
use crate::model::runtime::{self, attempt, with};
use std::borrow::Borrow;
use std::fmt;
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::panic::Location;
use std::pin::Pin;
use std::sync::atomic::Ordering::{self, AcqRel, Acquire, Relaxed, Release};

const COUNT: Update<'_> = Update::Modify(&|uses| uses + 1);

/// The counts lie just before the value, in the same allocation.
fn counts<T: ?Sized>(value: *const T) -> usize {
    value.addr() - 1
}

fn create_counts(address: usize) {
    attempt(|m| {
        m.create(ObjectKind::Internal, None, 0).and_then(|tag| m.locate(tag, address, None))
    });
}

/// Takes a step on the counts at `address`. A hidden one joins the step before it.
fn step(address: usize, by: Method, site: Option<Caller>, order: Ordering, how: Update<'_>) {
    let locate = || attempt(|machine| machine.locate(machine.tag_at(address), address, site));
    let mut op = Operation::hidden(site, order, how);
    if by != Hidden {
        op = Operation::opaque(by, site, order, how);
        runtime::approach(locate(), &op);
    }
    let id = locate();
    attempt(|machine| machine.perform(id, &op));
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Arc<T: ?Sized>(ManuallyDrop<std::sync::Arc<T>>);

impl<T> Arc<T> {
    pub fn new(value: T) -> Self {
        Self::adopt(value.into())
    }

    pub fn new_cyclic(make: impl FnOnce(&Weak<T>) -> T) -> Self {
        Self::wrap(std::sync::Arc::new_cyclic(|weak| {
            create_counts(counts(weak.as_ptr()));
            make(&Weak(weak.clone()))
        }))
    }

    pub fn pin(value: T) -> Pin<Self> {
        // SAFETY: the value stays where it is until it drops, as a `Pin<Arc>` cannot unwrap it.
        unsafe { Pin::new_unchecked(Self::new(value)) }
    }

    #[track_caller]
    pub fn try_unwrap(this: Self) -> Result<T, Self> {
        this.step(Other("try_unwrap"), Acquire, Update::LoadNewest);
        let _counts = this.last_weak();
        std::sync::Arc::try_unwrap(this.dissolve()).map_err(Self::wrap)
    }

    pub fn into_inner(this: Self) -> Option<T> {
        let _counts = this.let_go();
        std::sync::Arc::into_inner(this.dissolve())
    }
}

impl<T: Clone> Arc<T> {
    #[track_caller]
    pub fn unwrap_or_clone(this: Self) -> T {
        Self::try_unwrap(this).unwrap_or_else(|shared| T::clone(&shared))
    }

    #[track_caller]
    pub fn make_mut(this: &mut Self) -> &mut T {
        if Self::get_mut(this).is_none() {
            *this = Self::new(T::clone(this));
        }
        std::sync::Arc::get_mut(&mut this.0).expect("nobody else has it")
    }
}

impl<T: ?Sized> Arc<T> {
    fn adopt(inner: std::sync::Arc<T>) -> Self {
        create_counts(counts(std::sync::Arc::as_ptr(&inner)));
        Self::wrap(inner)
    }

    fn wrap(inner: std::sync::Arc<T>) -> Self {
        Self(ManuallyDrop::new(inner))
    }

    fn dissolve(self) -> std::sync::Arc<T> {
        // SAFETY: `self` is never used or dropped again.
        unsafe { ManuallyDrop::take(&mut ManuallyDrop::new(self).0) }
    }

    #[track_caller]
    fn step(&self, by: Method, order: Ordering, how: Update<'_>) {
        step(counts(Self::as_ptr(self)), by, Some(Location::caller()), order, how);
    }

    /// If this is the last `Arc` and `Weak`s remain, one more of those, to drop once the value has
    /// gone. As in `std`, that orders the value's end before the last `Weak` frees the memory.
    fn last_weak(&self) -> Option<Weak<T>> {
        let is_last = std::sync::Arc::strong_count(&self.0) == 1;
        (is_last && std::sync::Arc::weak_count(&self.0) > 0)
            .then(|| Weak(std::sync::Arc::downgrade(&self.0)))
    }

    fn let_go(&self) -> Option<Weak<T>> {
        let address = counts(Self::as_ptr(self));
        step(address, Implicit("drops an Arc"), None, Release, COUNT);
        if std::sync::Arc::strong_count(&self.0) == 1 {
            step(address, Hidden, None, Acquire, Update::LoadNewest);
        }
        self.last_weak()
    }

    pub fn as_ptr(this: &Self) -> *const T {
        std::sync::Arc::as_ptr(&this.0)
    }

    pub fn ptr_eq(this: &Self, other: &Self) -> bool {
        std::sync::Arc::ptr_eq(&this.0, &other.0)
    }

    pub fn into_raw(this: Self) -> *const T {
        std::sync::Arc::into_raw(this.dissolve())
    }

    pub unsafe fn from_raw(value: *const T) -> Self {
        // SAFETY: the caller makes the promises that `std` asks for.
        Self::wrap(unsafe { std::sync::Arc::from_raw(value) })
    }

    #[track_caller]
    pub unsafe fn increment_strong_count(value: *const T) {
        let site = Some(Location::caller());
        step(counts(value), Other("increment_strong_count"), site, Relaxed, COUNT);
        // SAFETY: the caller makes the promises that `std` asks for.
        unsafe { std::sync::Arc::increment_strong_count(value) }
    }

    pub unsafe fn decrement_strong_count(value: *const T) {
        // SAFETY: the caller makes the promises that `std` asks for.
        drop(unsafe { Self::from_raw(value) });
    }

    #[track_caller]
    pub fn strong_count(this: &Self) -> usize {
        this.step(Other("strong_count"), Relaxed, Update::LoadNewest);
        std::sync::Arc::strong_count(&this.0)
    }

    #[track_caller]
    pub fn weak_count(this: &Self) -> usize {
        this.step(Other("weak_count"), Relaxed, Update::LoadNewest);
        std::sync::Arc::weak_count(&this.0)
    }

    #[track_caller]
    pub fn get_mut(this: &mut Self) -> Option<&mut T> {
        this.step(Other("get_mut"), Acquire, Update::LoadNewest);
        std::sync::Arc::get_mut(&mut this.0)
    }

    #[track_caller]
    pub fn downgrade(this: &Self) -> Weak<T> {
        this.step(Other("downgrade"), Acquire, COUNT);
        Weak(std::sync::Arc::downgrade(&this.0))
    }
}

impl<T: ?Sized> Clone for Arc<T> {
    #[track_caller]
    fn clone(&self) -> Self {
        self.step(Implicit("clones an Arc"), Relaxed, COUNT);
        Self(self.0.clone())
    }
}

impl<T: ?Sized> Drop for Arc<T> {
    // It is long, and a part has many places where an `Arc` may drop.
    #[inline(never)]
    fn drop(&mut self) {
        let _counts = self.let_go();
        // SAFETY: `self` is never used again.
        unsafe { ManuallyDrop::drop(&mut self.0) };
    }
}

impl<T: ?Sized> Deref for Arc<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: ?Sized> AsRef<T> for Arc<T> {
    fn as_ref(&self) -> &T {
        self
    }
}

impl<T: Default> Default for Arc<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T> From<T> for Arc<T> {
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T: ?Sized> From<Box<T>> for Arc<T> {
    fn from(value: Box<T>) -> Self {
        Self::adopt(value.into())
    }
}

impl<T> From<Vec<T>> for Arc<[T]> {
    fn from(values: Vec<T>) -> Self {
        Self::adopt(values.into())
    }
}

impl<T> FromIterator<T> for Arc<[T]> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Vec::from_iter(values).into()
    }
}

impl<T: ?Sized + fmt::Debug> fmt::Debug for Arc<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        T::fmt(self, f)
    }
}

impl<T: ?Sized + fmt::Display> fmt::Display for Arc<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        T::fmt(self, f)
    }
}

impl<T: ?Sized> fmt::Pointer for Arc<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Pointer::fmt(&Self::as_ptr(self), f)
    }
}

impl<T: ?Sized> Borrow<T> for Arc<T> {
    fn borrow(&self) -> &T {
        self
    }
}

#[derive(Debug)]
pub struct Weak<T: ?Sized>(std::sync::Weak<T>);

impl<T> Weak<T> {
    pub const fn new() -> Self {
        Self(std::sync::Weak::new())
    }
}

impl<T> Default for Weak<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: ?Sized> Weak<T> {
    #[track_caller]
    fn step(&self, by: Method, order: Ordering, how: Update<'_>) {
        // One from `Weak::new` has no counts.
        let address = counts(self.as_ptr());
        if with(|machine| machine.find_at(address).is_some()) {
            step(address, by, Some(Location::caller()), order, how);
        }
    }

    pub fn as_ptr(&self) -> *const T {
        self.0.as_ptr()
    }

    pub fn into_raw(self) -> *const T {
        ManuallyDrop::new(self).as_ptr()
    }

    pub unsafe fn from_raw(value: *const T) -> Self {
        // SAFETY: the caller makes the promises that `std` asks for.
        Self(unsafe { std::sync::Weak::from_raw(value) })
    }

    pub fn ptr_eq(&self, other: &Self) -> bool {
        self.0.ptr_eq(&other.0)
    }

    #[track_caller]
    pub fn upgrade(&self) -> Option<Arc<T>> {
        self.step(Other("upgrade"), Relaxed, COUNT);
        self.0.upgrade().map(Arc::wrap).inspect(|_| self.step(Hidden, Acquire, Update::LoadNewest))
    }

    #[track_caller]
    pub fn strong_count(&self) -> usize {
        self.step(Other("strong_count"), Relaxed, Update::LoadNewest);
        self.0.strong_count()
    }
}

impl<T: ?Sized> Clone for Weak<T> {
    #[track_caller]
    fn clone(&self) -> Self {
        self.step(Implicit("clones a Weak"), Relaxed, COUNT);
        Self(self.0.clone())
    }
}

impl<T: ?Sized> Drop for Weak<T> {
    fn drop(&mut self) {
        self.step(Implicit("drops a Weak"), AcqRel, COUNT);
    }
}
