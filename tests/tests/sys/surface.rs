//! Uses every item that `sys` promises. This file is compiled against both versions.

use super::sys::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use super::sys::atomic::*;
use super::sys::{Arc, Arena, CachePadded, cell::UnsafeCell, futex, hint, thread};
use std::cell::{Cell, RefCell};
use std::time::Duration;

super::sys::thread_local! {
    static COUNT: Cell<u32> = const { Cell::new(0) };
    static LIST: RefCell<Vec<u32>> = RefCell::default()
}

macro_rules! integers {
    ($($Atomic:ident: $Int:ty),+) => {$(
        let mut word = $Atomic::new(<$Int>::MAX);
        assert_eq!(word.fetch_add(1, Relaxed), <$Int>::MAX);
        assert_eq!(word.swap(6, SeqCst), <$Int>::MIN);
        assert_eq!(word.fetch_sub(1, Release), 6);
        assert_eq!(word.fetch_and(3, Relaxed), 5);
        assert_eq!(word.fetch_or(6, Relaxed), 1);
        assert_eq!(word.fetch_xor(2, Relaxed), 7);
        assert_eq!(word.fetch_nand(4, Relaxed), 5);
        assert_eq!(word.fetch_max(9, Relaxed), !4);
        assert_eq!(word.fetch_min(2, Relaxed), <$Int>::max(9, !4));
        assert_eq!(word.compare_exchange(3, 4, Acquire, Relaxed), Err(2));
        assert_eq!(word.fetch_update(SeqCst, SeqCst, |old| Some(old + 1)), Ok(2));
        assert_eq!(word.try_update(SeqCst, SeqCst, |_| None), Err(3));
        assert_eq!(word.update(SeqCst, SeqCst, |old| old + 1), 3);
        assert_eq!(word.compare_exchange_weak(9, 5, Release, Relaxed), Err(4));
        #[allow(deprecated)]
        let seen = [9, 4].map(|current| word.compare_and_swap(current, 5, Release));
        // SAFETY: the pointer is to an atomic that is alive.
        let alias = unsafe { $Atomic::from_ptr(word.as_ptr()) };
        assert_eq!((seen, alias.load(Relaxed)), ([4, 4], 5));
        alias.store(6, Relaxed);
        assert_eq!(word.load(Relaxed), 6);
        *word.get_mut() = !0;
        assert_eq!((word.load(Acquire), format!("{word:?}")), (!0, (!0 as $Int).to_string()));
        assert_eq!(($Atomic::default().into_inner(), $Atomic::from(1).into_inner()), (0, 1));
    )+};
}

pub fn use_every_item() {
    integers!(AtomicU8: u8, AtomicU16: u16, AtomicU32: u32, AtomicU64: u64, AtomicUsize: usize);
    integers!(AtomicI8: i8, AtomicI16: i16, AtomicI32: i32, AtomicI64: i64, AtomicIsize: isize);

    let flag = AtomicBool::default();
    assert!(!flag.fetch_not(Relaxed) && flag.fetch_nand(true, Relaxed) && !flag.into_inner());
    let mut pair = [0_u32; 2];
    let pointer = AtomicPtr::new(pair.as_mut_ptr());
    pointer.fetch_ptr_add(3, Relaxed);
    pointer.fetch_ptr_sub(1, Relaxed);
    pointer.fetch_byte_add(1, Relaxed);
    pointer.fetch_byte_sub(5, Relaxed);
    assert_eq!(pointer.into_inner(), &raw mut pair[1]);
    fence(SeqCst);
    light_fence();
    heavy_fence();

    let mut cell = CachePadded::new(UnsafeCell::new(1));
    // SAFETY: there is no other thread.
    cell.with_mut(|value| unsafe { *value += 1 });
    *cell.get_mut() += 1;
    // SAFETY: there is no other thread.
    assert_eq!((cell.with(|value| unsafe { *value }), cell.into_inner().into_inner()), (3, 3));

    let cell = UnsafeCell::new(4);
    // SAFETY: there is no other thread.
    assert_eq!(unsafe { cell.get().replace(5) + *cell.get() }, 9);

    assert!(!thread::panicking());
    let me = thread::current();
    me.clone().unpark();
    thread::park();
    thread::yield_now();
    thread::sleep(Duration::ZERO);
    hint::spin_loop();
    let id: thread::ThreadId = me.id();
    assert_eq!(id, thread::current().id());

    let word = AtomicU32::new(1);
    futex::wait(&word, 0);
    futex::wake_one(&word);
    futex::wake_all(std::ptr::null());

    let arc = Arc::new(5);
    // SAFETY: the pointer comes straight from `into_raw`.
    let twin = unsafe { Arc::from_raw(Arc::into_raw(arc.clone())) };
    assert!(Arc::ptr_eq(&arc, &twin) && std::ptr::eq(Arc::as_ptr(&arc), &*twin));
    let weak = Arc::downgrade(&arc);
    assert_eq!((Arc::strong_count(&arc), Arc::into_inner(twin)), (2, None));
    assert!(Arc::try_unwrap(arc).is_ok() && weak.upgrade().is_none());

    struct Node(super::sys::Weak<Node>);
    let node = Arc::new_cyclic(|me| Node(me.clone()));
    assert!(node.0.upgrade().is_some_and(|me| Arc::ptr_eq(&me, &node)));
    let mut own = Arc::new(6);
    let shared = own.clone();
    *Arc::make_mut(&mut own) += 1;
    assert_eq!((own.to_string(), Arc::unwrap_or_clone(shared), *Arc::pin(8)), ("7".into(), 6, 8));

    let arena = Arena::new();
    assert_eq!((arena.push('a'), arena.push('b'), *arena.get(1)), (0, 1, 'b'));

    COUNT.set(COUNT.get() + 1);
    LIST.with_borrow_mut(|list| list.push(1));
    assert_eq!((COUNT.with(Cell::get), LIST.with_borrow(Vec::len)), (1, 1));
}
