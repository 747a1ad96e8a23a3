//! All that an execution keeps outside its threads, in one value.
//!
//! The part calls `sys` with no handle to the machine, and so do the allocator and the compiler's
//! hooks. This thread-local is how they find it.

use super::Engine;
use super::call_stack::CallStacks;
use super::probe::Probe;
use crate::machine::Machine;
use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use std::ptr;

pub struct Context {
    /// What runs the threads, for as long as [`under`] does.
    engine: Cell<Option<*const dyn Engine>>,
    /// The machine of the latest execution. It stays, so that a failure can be explained, and the
    /// next one takes over its heap.
    pub machine: RefCell<ManuallyDrop<Option<Machine>>>,
    /// The ends of that heap, for the allocator, which runs even while the machine is borrowed.
    pub heap: Cell<(usize, usize)>,
    /// Whether an execution is under way.
    pub running: Cell<bool>,
    /// Whether the code that runs now is the scenario's or the part's, and not the checker's.
    pub watched: Cell<bool>,
    /// The thread that was unwinding when it was last switched away from.
    pub unwinding: Cell<Option<usize>>,
    /// The branches that the watched code has taken, and the bytes that it has copied or filled.
    pub branches: Cell<u64>,
    pub copied: Cell<u64>,
    pub calls: CallStacks,
    pub probe: Probe,
}

impl Context {
    /// Asks the machine a `question`, which must neither allocate nor switch threads.
    #[inline(always)]
    pub fn peek(&self, question: impl FnOnce(&Machine) -> bool) -> bool {
        self.machine.borrow().as_ref().is_some_and(question)
    }
}

#[inline(always)]
pub fn context() -> &'static Context {
    thread_local!(static CONTEXT: Context = const {
        Context {
            engine: Cell::new(None),
            machine: RefCell::new(ManuallyDrop::new(None)),
            heap: Cell::new((0, 0)),
            running: Cell::new(false),
            watched: Cell::new(false),
            unwinding: Cell::new(None),
            branches: Cell::new(0),
            copied: Cell::new(0),
            calls: CallStacks::new(),
            probe: Probe::new(),
        }
    });
    // SAFETY: the thread-local has no destructor, so it lasts as long as its thread. It is not
    // `Sync`, so the reference cannot leave that thread.
    unsafe { &*CONTEXT.with(ptr::from_ref) }
}

/// Makes `engine` the one that runs the threads, until `body` returns or unwinds.
pub fn under<R>(engine: &dyn Engine, body: impl FnOnce() -> R) -> R {
    struct Restore(Option<*const dyn Engine>);

    impl Drop for Restore {
        fn drop(&mut self) {
            context().engine.set(self.0);
        }
    }

    // SAFETY: only the lifetime changes, and `Restore` takes the pointer back before that ends.
    let engine = unsafe { std::mem::transmute::<&dyn Engine, &'static dyn Engine>(engine) };
    let _restore = Restore(context().engine.replace(Some(engine)));
    body()
}

#[inline]
pub fn with_engine<R>(body: impl FnOnce(&dyn Engine) -> R) -> R {
    let engine = context().engine.get().expect("the model's `sys` works only inside a scenario");
    // SAFETY: `under` has not returned. If it does so while `body` is suspended, that thread has
    // been abandoned, and never runs again.
    body(unsafe { &*engine })
}
