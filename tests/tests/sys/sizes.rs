//! An atomic is accessed at its own size only, however the pointer to it was made.

use kit::model::sys::atomic::Ordering::Relaxed;
use kit::model::sys::atomic::{
    AtomicI32, AtomicPtr, AtomicU8, AtomicU16, AtomicU32, AtomicU64, AtomicUsize,
};
use kit::model::sys::cell::UnsafeCell;
use kit::model::sys::futex;
use kit::model::{Loom, Shuttle};
use kit::{check, rstest};
use std::ptr;

/// The atomic at `pointer`, whatever that points to.
fn view<'a, Atomic>(pointer: *const impl Sized) -> &'a Atomic {
    // SAFETY: it is not, for a wrong size; the machine stops the execution before harm is done.
    unsafe { &*pointer.cast() }
}

/// The same, by way of `from_ptr`, so many `halves` into the word.
fn half_of(word: &AtomicU32, halves: usize) -> &AtomicU16 {
    // SAFETY: as in `view`.
    unsafe { AtomicU16::from_ptr(word.as_ptr().cast::<u16>().add(halves)) }
}

fn next_half_by_add() {
    #[repr(C)]
    struct Lock(AtomicU32, UnsafeCell<u8>);
    let lock = Lock(AtomicU32::new(0), UnsafeCell::new(0));
    lock.0.load(Relaxed);
    view::<AtomicU16>(ptr::from_ref(&lock).cast::<AtomicU16>().wrapping_add(1)).load(Relaxed);
}

fn zeroed_then_halved() {
    // SAFETY: zero is a valid atomic.
    let word: AtomicU32 = unsafe { std::mem::zeroed() };
    word.store(1, Relaxed);
    view::<AtomicU16>(&word).load(Relaxed);
}

fn same_size_off_the_start() {
    let word = AtomicU16::new(0);
    // SAFETY: as in `view`.
    unsafe { AtomicU16::from_ptr(word.as_ptr().wrapping_byte_add(1)) };
}

#[check]
#[rstest]
#[case::narrower(|| _ = view::<AtomicU8>(&AtomicU32::new(0)).load(Relaxed), "32 bits as one of 8")]
#[case::wider(|| view::<AtomicU32>(&[0, 0].map(AtomicU16::new)).store(1, Relaxed), "16 bits as one of 32")]
#[case::from_ptr(|| _ = half_of(&AtomicU32::new(0), 0).swap(1, Relaxed), "32 bits as one of 16")]
#[case::high_half(|| _ = half_of(&AtomicU32::new(0), 1).load(Relaxed), "32 bits as one of 16")]
#[case::as_ptr(|| _ = view::<AtomicU16>(AtomicU32::new(0).as_ptr()).load(Relaxed), "32 bits as one of 16")]
#[case::futex(|| futex::wait(view(&AtomicU64::new(1)), 0), "64 bits as one of 32")]
#[case::add(next_half_by_add, "32 bits as one of 16")]
#[case::zeroed(zeroed_then_halved, "32 bits as one of 16")]
#[case::off_the_start(same_size_off_the_start, "a piece of an atomic")]
fn another_size_is_a_fault(#[case] scenario: fn(), #[case] words: &str) {
    let summary = Shuttle::runs(1).failure(scenario).map(|failure| failure.summary);
    let is_named = |summary: &str| summary.contains(words) && summary.contains("its own size only");
    assert!(summary.as_deref().is_some_and(is_named), "{summary:?}");
}

#[check]
fn another_type_of_the_same_size_is_the_same_word() {
    Loom::default().share(50).check(|| {
        let (word, address) = (AtomicU32::new(0), AtomicUsize::new(0));
        view::<AtomicI32>(&word).store(-1, Relaxed);
        assert_eq!(view::<AtomicI32>(word.as_ptr()).fetch_sub(1, Relaxed), -1);
        // SAFETY: the word is alive, and has the same size.
        unsafe { AtomicI32::from_ptr(word.as_ptr().cast()) }.fetch_sub(1, Relaxed);
        assert_eq!(word.load(Relaxed), u32::MAX - 2);
        view::<AtomicPtr<u8>>(&address).store(ptr::without_provenance_mut(8), Relaxed);
        assert_eq!(address.load(Relaxed), 8);
    });
}
