//! Tests of `sys`: what the simulated machine allows and forbids, and that it has the same items as
//! the real one.

mod faults;
mod history;
mod litmus;
#[cfg(target_os = "linux")]
mod real_futex;
mod sizes;
mod stable_methods;
mod waiting;

use kit::model::{Loom, Memory, Shuttle, unwatched};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt::Debug;

/// `#[check]` wants a part under test, and there is none.
const SOURCE: kit::harness::Source = kit::harness::Source { part: "sys", text: "" };

#[path = "."]
mod on_real_threads {
    use kit::real::sys;
    mod surface;

    #[test]
    fn every_item_works() {
        surface::use_every_item();
    }

    #[test]
    fn nothing_is_larger_than_in_std() {
        assert_eq!(size_of::<sys::cell::UnsafeCell<u8>>(), 1);
        let _: std::sync::atomic::AtomicU32 = sys::atomic::AtomicU32::new(0);
        let _: std::sync::Arc<u8> = sys::Arc::new(0);
        let _: std::thread::Thread = sys::thread::current();
    }
}

#[path = "."]
mod on_the_model {
    use kit::model::sys;
    #[allow(clippy::duplicate_mod)]
    mod surface;

    #[kit::check]
    fn every_item_works() {
        kit::model::Loom::default().share(50).check(surface::use_every_item);
        kit::model::Shuttle::runs(12).check(surface::use_every_item);
    }
}

#[derive(Clone, Copy, Debug)]
enum Engine {
    Loom,
    Shuttle(Memory),
}

const WEAK: [Engine; 2] = [Engine::Loom, Engine::Shuttle(Memory::Weak)];
const SEQUENTIAL: [Engine; 1] = [Engine::Shuttle(Memory::Sequential)];
const ALL: [Engine; 3] = [WEAK[0], WEAK[1], SEQUENTIAL[0]];

/// Asserts that each engine finds every one of `expected`, and nothing else.
fn outcomes<T: Copy + Ord + Debug>(engines: &[Engine], expected: &[T], scenario: impl Fn() -> T) {
    for &engine in engines {
        let found = RefCell::new(BTreeSet::new());
        let run = || {
            let outcome = scenario();
            unwatched(|| found.borrow_mut().insert(outcome));
        };
        match engine {
            Engine::Loom => Loom::default().share(3).check(run),
            Engine::Shuttle(memory) => Shuttle::runs(600).memory(memory).check(run),
        }
        assert_eq!(found.into_inner(), expected.iter().copied().collect(), "under {engine:?}");
    }
}

/// Runs two closures at the same time, and returns their results.
fn both<A: Default, B>(other: impl FnOnce() -> A, own: impl FnOnce() -> B) -> (A, B) {
    let mut theirs = A::default();
    let ours = kit::model::scope(|scope| {
        scope.spawn(|| theirs = other());
        own()
    });
    (theirs, ours)
}
