//! Atomic words and fences. Each method does what `std`'s of the same name does.
#![allow(missing_docs, clippy::missing_errors_doc)]

pub use std::sync::atomic::{Ordering, compiler_fence};

use super::AtomicWord;
use crate::harness::orderings;
use crate::model::machine::{
    Caller, Effect, Fence, Format, Intent, Memory, Method, ObjectKind, Operation, Update,
};
use crate::model::runtime::{self, attempt};
use Ordering::{AcqRel, Acquire, Relaxed, Release, SeqCst};
use std::fmt;
use std::marker::PhantomData;
use std::panic::Location;
use synclab_verdict::Role;

#[track_caller]
pub fn fence(order: Ordering) {
    assert!(order != Relaxed, "there is no such thing as a relaxed fence");
    match in_force(Role::Fence, order) {
        Relaxed => {}
        order => run_fence(Fence::Plain(order)),
    }
}

#[track_caller]
pub fn light_fence() {
    run_fence(Fence::Light);
}

#[track_caller]
pub fn heavy_fence() {
    run_fence(Fence::Heavy);
}

#[track_caller]
fn run_fence(fence: Fence) {
    let site = Location::caller();
    let op = Operation::hidden(Some(site), SeqCst, Update::Load);
    runtime::intend(Intent::Fence(fence));
    // Only fences that take a place in the global order can conflict with another thread's.
    if matches!(fence, Fence::Plain(Acquire | Release | AcqRel)) {
        runtime::approach_alone(&op);
    } else {
        runtime::approach(0, &op);
        runtime::with(|machine| machine.note_step(0, &op, Effect::Nothing));
    }
    attempt(|machine| machine.fence(fence, site));
}

/// Checks the orderings as `std` does, and runs the operation.
#[track_caller]
#[inline(never)]
fn run(
    word: &AtomicWord,
    method: Method,
    format: Format,
    order: Ordering,
    mut update: Update<'_>,
) -> (u64, bool) {
    match (update, order) {
        (Update::Load, Release | AcqRel) => panic!("there is no such thing as a {order:?} load"),
        (Update::Store(_), Acquire | AcqRel) => panic!("there is no {order:?} store"),
        (Update::Exchange { failure: Release | AcqRel, .. }, _) => {
            panic!("a compare-exchange that fails only loads, and so cannot release")
        }
        _ => {}
    }
    let role = match &mut update {
        Update::Load | Update::LoadNewest => Role::Load,
        Update::Store(_) => Role::Store,
        Update::Modify(_) => Role::Update,
        Update::Exchange { failure, .. } => {
            *failure = in_force(Role::Load, *failure);
            Role::Update
        }
    };
    let order = in_force(role, order);
    word.run(&Operation { method, format, site: Some(Location::caller()), order, update })
}

/// The ordering that was `written`, unless an experiment has replaced it. Only weak memory tells
/// orderings apart, so no other takes part in an experiment.
#[inline]
#[track_caller]
fn in_force(role: Role, written: Ordering) -> Ordering {
    let site = Location::caller();
    if !orderings::are_replaced() || runtime::with(|it| it.settings.memory != Memory::Weak) {
        return written;
    }
    runtime::unwatched(|| orderings::look_up(site, role, written))
}

#[cold]
fn inside_an_atomic(site: Caller) {
    attempt(|machine| Err(machine.inside_an_atomic(site)))
}

/// Defines an atomic type, given the conversions between its values and a word's bits.
macro_rules! atomic {
    ($Atomic:ident $(<$T:ident>)?, $Value:ty, $format:expr, $to_bits:expr, $from_bits:expr) => {
        #[repr(transparent)]
        pub struct $Atomic $(<$T>)? (AtomicWord, PhantomData<std::sync::atomic::$Atomic $(<$T>)?>);

        impl $(<$T>)? $Atomic $(<$T>)? {
            #[track_caller]
            pub fn new(value: $Value) -> Self {
                let word = AtomicWord::new(ObjectKind::Atomic, Some(Location::caller()), $to_bits(value));
                word.set_size(size_of::<$Value>());
                Self(word, PhantomData)
            }

            /// The word, once it is known to be of this type's size.
            #[track_caller]
            pub(super) fn word(&self) -> &AtomicWord {
                self.0.checked(size_of::<$Value>(), Location::caller())
            }

            #[track_caller]
            pub fn get_mut(&mut self) -> &mut $Value {
                self.0.claim(Location::caller());
                // SAFETY: the word's low bytes hold a valid value, and `self` is borrowed mutably.
                unsafe { &mut *self.0.as_ptr() }
            }

            #[track_caller]
            pub fn into_inner(mut self) -> $Value {
                *self.get_mut()
            }

            #[track_caller]
            pub fn as_ptr(&self) -> *mut $Value {
                let word = self.word();
                word.expose();
                word.as_ptr()
            }

            /// # Safety
            ///
            /// As in `std`.
            #[track_caller]
            pub unsafe fn from_ptr<'a>(value: *mut $Value) -> &'a Self {
                // SAFETY: `Self` is a transparent `AtomicWord`, which the caller keeps alive for `'a`.
                let atomic: &Self = unsafe { &*AtomicWord::around(value).cast() };
                if atomic.word().as_ptr() != value {
                    inside_an_atomic(Location::caller());
                }
                atomic
            }

            #[track_caller]
            pub fn load(&self, order: Ordering) -> $Value {
                $from_bits(run(&self.0, Method::Load, $format, order, Update::Load).0)
            }

            #[track_caller]
            pub fn store(&self, value: $Value, order: Ordering) {
                run(&self.0, Method::Store, $format, order, Update::Store($to_bits(value)));
            }

            #[track_caller]
            pub fn swap(&self, value: $Value, order: Ordering) -> $Value {
                self.modify(Method::Swap, order, |_| value)
            }

            /// `std` deprecates this one, but it is stable.
            #[track_caller]
            pub fn compare_and_swap(&self, current: $Value, new: $Value, order: Ordering) -> $Value {
                let failure = match order {
                    Release => Relaxed,
                    AcqRel => Acquire,
                    order => order,
                };
                self.compare_exchange(current, new, order, failure).unwrap_or_else(|old| old)
            }

            #[track_caller]
            pub fn compare_exchange(
                &self, current: $Value, new: $Value, success: Ordering, failure: Ordering,
            ) -> Result<$Value, $Value> {
                self.exchange([current, new], [success, failure], false)
            }

            #[track_caller]
            pub fn compare_exchange_weak(
                &self, current: $Value, new: $Value, success: Ordering, failure: Ordering,
            ) -> Result<$Value, $Value> {
                self.exchange([current, new], [success, failure], true)
            }

            #[track_caller]
            pub fn try_update(
                &self, set: Ordering, fetch: Ordering, mut f: impl FnMut($Value) -> Option<$Value>,
            ) -> Result<$Value, $Value> {
                let mut old = self.load(fetch);
                while let Some(new) = f(old) {
                    match self.compare_exchange_weak(old, new, set, fetch) {
                        Ok(old) => return Ok(old),
                        Err(now) => old = now,
                    }
                }
                Err(old)
            }

            #[track_caller]
            pub fn fetch_update<F: FnMut($Value) -> Option<$Value>>(
                &self, set: Ordering, fetch: Ordering, f: F,
            ) -> Result<$Value, $Value> {
                self.try_update(set, fetch, f)
            }

            #[track_caller]
            pub fn update(
                &self, set: Ordering, fetch: Ordering, mut f: impl FnMut($Value) -> $Value,
            ) -> $Value {
                self.try_update(set, fetch, |old| Some(f(old))).unwrap_or_else(|old| old)
            }

            #[track_caller]
            fn exchange(
                &self, values: [$Value; 2], [success, failure]: [Ordering; 2], weak: bool,
            ) -> Result<$Value, $Value> {
                let (expected, new) = ($to_bits(values[0]), $to_bits(values[1]));
                let update = Update::Exchange { expected, new, failure, weak };
                let (old, wrote) = run(&self.0, Method::CompareExchange, $format, success, update);
                if wrote { Ok($from_bits(old)) } else { Err($from_bits(old)) }
            }

            #[track_caller]
            fn modify(
                &self, method: Method, order: Ordering, change: impl Fn($Value) -> $Value,
            ) -> $Value {
                let change = |bits| $to_bits(change($from_bits(bits)));
                $from_bits(run(&self.0, method, $format, order, Update::Modify(&change)).0)
            }
        }

        impl $(<$T>)? Default for $Atomic $(<$T>)? {
            #[track_caller]
            fn default() -> Self {
                Self::new($from_bits(0))
            }
        }

        impl $(<$T>)? From<$Value> for $Atomic $(<$T>)? {
            #[track_caller]
            fn from(value: $Value) -> Self {
                Self::new(value)
            }
        }

        /// Shows the newest value without taking a step, so that `dbg!` changes nothing.
        impl $(<$T>)? fmt::Debug for $Atomic $(<$T>)? {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let value: $Value = $from_bits(self.0.peek());
                fmt::Debug::fmt(&value, f)
            }
        }
    };
}

/// Defines `fetch_` methods, each from its operand's type and what it does to the old value.
macro_rules! fetch {
    ($Value:ty; $($method:ident($Operand:ty) = $change:expr;)+) => {$(
        #[track_caller]
        pub fn $method(&self, operand: $Operand, order: Ordering) -> $Value {
            let change: fn($Value, $Operand) -> $Value = $change;
            self.modify(Method::Fetch(stringify!($method)), order, |old| change(old, operand))
        }
    )+};
}

macro_rules! bitwise {
    ($Value:ty) => {
        fetch! { $Value;
            fetch_and($Value) = |old, bits| old & bits;
            fetch_nand($Value) = |old, bits| !(old & bits);
            fetch_or($Value) = |old, bits| old | bits;
            fetch_xor($Value) = |old, bits| old ^ bits;
        }
    };
}

macro_rules! integers {
    ($($Atomic:ident: $Int:ty, $Unsigned:ty;)+) => {$(
        atomic!(
            $Atomic,
            $Int,
            if <$Int>::MIN == 0 { Format::Unsigned(<$Int>::BITS) } else { Format::Signed(<$Int>::BITS) },
            |value| value as $Unsigned as u64,
            |bits: u64| bits as $Int
        );

        impl $Atomic {
            bitwise!($Int);
            fetch! { $Int;
                fetch_add($Int) = <$Int>::wrapping_add;
                fetch_sub($Int) = <$Int>::wrapping_sub;
                fetch_max($Int) = Ord::max;
                fetch_min($Int) = Ord::min;
            }
        }
    )+};
}

integers! {
    AtomicU8: u8, u8;
    AtomicU16: u16, u16;
    AtomicU32: u32, u32;
    AtomicU64: u64, u64;
    AtomicUsize: usize, usize;
    AtomicI8: i8, u8;
    AtomicI16: i16, u16;
    AtomicI32: i32, u32;
    AtomicI64: i64, u64;
    AtomicIsize: isize, usize;
}

atomic!(AtomicBool, bool, Format::Bool, u64::from, |bits: u64| bits != 0);

impl AtomicBool {
    bitwise!(bool);

    #[track_caller]
    pub fn fetch_not(&self, order: Ordering) -> bool {
        self.modify(Method::Fetch("fetch_not"), order, |old| !old)
    }
}

atomic!(
    AtomicPtr<T>,
    *mut T,
    Format::Pointer,
    |pointer: *mut T| pointer.expose_provenance() as u64,
    |bits: u64| std::ptr::with_exposed_provenance_mut(bits as usize)
);

impl<T> AtomicPtr<T> {
    fetch! { *mut T;
        fetch_ptr_add(usize) = <*mut T>::wrapping_add;
        fetch_ptr_sub(usize) = <*mut T>::wrapping_sub;
        fetch_byte_add(usize) = <*mut T>::wrapping_byte_add;
        fetch_byte_sub(usize) = <*mut T>::wrapping_byte_sub;
        fetch_and(usize) = |old, bits| old.map_addr(|address| address & bits);
        fetch_or(usize) = |old, bits| old.map_addr(|address| address | bits);
        fetch_xor(usize) = |old, bits| old.map_addr(|address| address ^ bits);
    }
}
