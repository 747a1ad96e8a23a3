//! Packs words in several ways, and reaches them by several names.

use crate::prelude::*;
use crate::sys::{Arena, CachePadded};
use std::ptr;

const COUNT_BITS: u32 = 16;
const MARKED: usize = 1 << 5;
const WRITER: u32 = 1 << (u32::BITS - 1);
const READER: u32 = 0b10;
const GUEST: u64 = 1 << 40;
const INDEX_BITS: u32 = 24;

#[derive(Default)]
#[repr(align(128))]
struct Item {
    seen: AtomicBool,
}

/// An address in the high bits, over a count.
struct Versioned {
    bits: AtomicU64,
}

impl Versioned {
    fn empty() -> Self {
        Self { bits: AtomicU64::new(0) }
    }

    fn point_to(&self, item: &Item, count: u64) {
        self.bits.store((ptr::from_ref(item) as u64) << COUNT_BITS | count, Release);
    }
}

struct Link {
    after: AtomicU64,
}

struct Shared {
    front: Versioned,
    back: Versioned,
    marked: CachePadded<AtomicUsize>,
    state: AtomicU32,
    tickets: AtomicU32,
    top: AtomicU64,
}

#[derive(Default)]
struct Turnstile {
    passed: AtomicU64,
}

struct Doors {
    entrance: Turnstile,
    exit: Turnstile,
}

fn bump(word: &AtomicU32) {
    word.fetch_add(1 << 16, Relaxed);
}

fn main() {
    let shared = Shared {
        front: Versioned::empty(),
        back: Versioned::empty(),
        marked: CachePadded::new(AtomicUsize::new(0)),
        state: AtomicU32::new(0),
        tickets: AtomicU32::new(2),
        top: AtomicU64::new(1),
    };
    let (boxed, local) = (Box::<Item>::default(), Item::default());
    shared.front.point_to(&boxed, 7);
    shared.back.point_to(&local, 8);
    boxed.seen.store(true, Relaxed);
    shared.marked.swap(ptr::from_ref(&local) as usize | MARKED, AcqRel);

    shared.state.fetch_add(3 * READER, Acquire);
    shared.state.fetch_or(WRITER, Acquire);
    bump(&shared.tickets);
    bump(&shared.tickets);

    let hands: [_; 3] = std::array::from_fn(|_| AtomicBool::new(false));
    hands[2].store(true, Relaxed);

    let doors = Doors { entrance: Turnstile::default(), exit: Turnstile::default() };
    let crowd = 2 * (GUEST + 1);
    doors.exit.passed.fetch_add(crowd, Relaxed);

    // These indices count from 1, so that 0 can lead nowhere.
    let links = Arena::new();
    let first = links.push(Link { after: AtomicU64::new(0) });
    let second = links.push(Link { after: AtomicU64::new(0) });
    links.get(first).after.swap(5 << INDEX_BITS | u64::from(second + 1), Release);
    shared.top.swap(1 << INDEX_BITS | u64::from(second + 1), Release);
}
