//! Tools for directed scenarios, above all those in which a right design may wait for ever or
//! panic: after a guard has been forgotten, and when a count is full.
//!
//! They take trait objects, because generic code is compiled again for each closure at every save.

use kit::harness::{about_safety, describe, panic_message};
use kit::model::sys::scheduler::Priority;
use kit::model::{Memory, Scope, Shuttle, Worker, abandon, returned, scope, settle, skip_ahead};
use std::cell::Cell;
use std::fmt::Arguments;

/// More than an 8-bit count can hold.
pub const CROWD: usize = 260;

/// Runs `scenario` once, with any number of threads. A failure quotes `story`, and closes the
/// safety gate. A wake may pick any sleeper, and here it picks the newest, which is the least expected.
pub fn check_once(story: Arguments<'_>, scenario: &dyn Fn()) {
    let once = Shuttle::cores(Memory::Counted).waking_the_newest().most_steps(2_000_000);
    describe(story);
    about_safety(|| once.check(scenario));
    describe(format_args!(""));
}

/// Runs `scenario` once for each step at which it can stop a thread. A failure quotes `story`.
pub fn check_each_stop(story: Arguments<'_>, memory: Memory, scenario: &dyn Fn(u32) -> bool) {
    describe(story);
    let once = Shuttle::runs(1).nothing_spurious().memory(memory);
    // Callers try both kinds of memory, and so get both kinds of allocator.
    if memory == Memory::Weak { once.reusing_addresses() } else { once }.check_every_stop(scenario);
    describe(format_args!(""));
}

/// Runs `body`, then waits for every thread that it started.
pub fn with_threads<'a>(body: &mut dyn FnMut(&Scope<'a>)) {
    scope(body);
}

/// Starts a thread, and lets every thread get as far as it can.
pub fn start<'a>(scope: &Scope<'a>, body: &'a dyn Fn()) -> Worker {
    start_with(scope, body, &|_| ())
}

/// Like [`start`], and `prepare` gets the thread before its first step.
pub fn start_with<'a>(scope: &Scope<'a>, body: &'a dyn Fn(), prepare: &dyn Fn(Worker)) -> Worker {
    let worker = scope.spawn(body);
    prepare(worker);
    settle();
    worker
}

/// Runs `body` on this thread or, if it is to `exit` afterwards, on another.
pub fn run_on_a_thread(exit: bool, body: &dyn Fn()) {
    if exit { with_threads(&mut |scope| _ = scope.spawn(body)) } else { body() }
}

/// Runs `body`, which may panic.
pub fn may_panic(body: &mut dyn FnMut()) {
    panic_message(body);
    returned();
}

/// Runs `body`, which may panic. It may also wait for ever, which ends the scenario as a pass.
pub fn may_refuse(body: &mut dyn FnMut()) {
    let finished = Cell::new(false);
    let watch: &dyn Fn() = &|| {
        settle();
        if !finished.get() {
            abandon();
        }
    };
    with_threads(&mut |scope| {
        scope.spawn(watch);
        may_panic(body);
        finished.set(true);
    });
}

/// Starts `count` threads, each when the last has come to rest, and calls `probe` after each. A
/// thread runs `arrive` with its number, and may panic.
///
/// Earlier threads are more urgent. Otherwise a design that wakes them all at every release would
/// take millions of steps to let them through.
pub fn gather<'a>(scope: &Scope<'a>, count: usize, arrive: &'a dyn Fn(usize), probe: &dyn Fn()) {
    for index in 0..count {
        let newcomer = scope.spawn(move || may_panic(&mut || arrive(index)));
        newcomer.set_base_priority((254 - 254 * index / count) as Priority);
        skip_ahead("the threads that came earlier are still in their calls");
        settle();
        probe();
    }
}

/// Makes the calling thread more urgent than any that [`gather`] starts.
pub fn outrank_the_crowd() {
    Worker::me().set_base_priority(Priority::MAX);
}

/// Moves `object` to a new address, and frees the old one.
#[expect(clippy::boxed_local, reason = "freeing the box is the point")]
pub fn moved<T>(object: Box<T>) -> Box<T> {
    Box::new(*object)
}
