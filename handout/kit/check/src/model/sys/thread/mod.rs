//! The calling thread, and putting it to sleep.

mod local;

pub use local::LocalKey;

use super::Tag;
use crate::model::machine::{
    Caller, HINT_CYCLES, Id, Intent, ObjectKind, Operation, Sleep, State, Update, What,
};
use crate::model::runtime::{self, attempt, with};
use std::fmt;
use std::panic::Location;
use std::sync::atomic::Ordering::{self, Acquire, Release};
use std::time::Duration;

/// Tells threads apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ThreadId(usize);

/// A handle to a thread. It is tracked, because a real one must not be used once it has dropped.
pub struct Thread {
    tag: Tag,
    index: usize,
}

impl Thread {
    #[track_caller]
    fn new(index: usize) -> Self {
        Self { tag: Tag::new(ObjectKind::Handle, Some(Location::caller()), 0), index }
    }

    /// The thread's identity.
    #[track_caller]
    pub fn id(&self) -> ThreadId {
        self.tag.read(Some(Location::caller()));
        ThreadId(self.index)
    }

    /// Leaves the thread a token, and wakes it if it is parked.
    #[track_caller]
    pub fn unpark(&self) {
        let (site, ThreadId(index)) = (Location::caller(), self.id());
        let token = with(|machine| machine.threads[index].token);
        runtime::intend(Intent::Wake("unpark", None));
        swap_token(token, 1, Release, site);
        attempt(|machine| {
            let woken = machine.wake_sleepers(parking_address(token), true);
            machine.remark(Some(site), What::Wake("unpark", woken, Some(index)))
        });
    }
}

impl Clone for Thread {
    #[track_caller]
    fn clone(&self) -> Self {
        Self::new(self.id().0)
    }
}

impl fmt::Debug for Thread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Thread({})", crate::model::machine::name(self.index))
    }
}

/// A handle to the calling thread.
#[track_caller]
pub fn current() -> Thread {
    Thread::new(with(|machine| machine.me))
}

/// Whether the calling thread is unwinding from a panic.
pub fn panicking() -> bool {
    runtime::is_unwinding()
}

/// Sleeps until there is a token, and takes it. May return for no reason.
#[track_caller]
pub fn park() {
    let site = Location::caller();
    let token = with(|machine| machine.threads[machine.me].token);
    runtime::intend(Intent::Sleep("park", Some(0)));
    if swap_token(token, 0, Acquire, site) {
        attempt(|machine| machine.remark(Some(site), What::Sleep(Sleep::TokenTaken)));
    } else if attempt(|machine| machine.add_sleeper(parking_address(token), Sleep::Parked, site)) {
        runtime::wait(State::Asleep, Some(site));
        swap_token(token, 0, Acquire, site);
    }
}

/// Takes a little simulated time. Threads are switched at their steps anyway.
#[inline]
pub fn yield_now() {
    runtime::idle(4 * HINT_CYCLES);
}

/// Takes simulated time, at one cycle a nanosecond. To the checks this is not sleeping.
#[inline]
pub fn sleep(duration: Duration) {
    runtime::idle(duration.as_nanos().min(1 << 40) as u64);
}

/// Returns whether there was a token.
fn swap_token(token: Id, new: u64, order: Ordering, site: Caller) -> bool {
    let change = |_| new;
    let op = Operation::hidden(Some(site), order, Update::Modify(&change));
    runtime::approach(token, &op);
    attempt(|machine| machine.perform(token, &op)).0 == 1
}

/// The address on which a parked thread sleeps. No word lies there.
fn parking_address(token: Id) -> usize {
    usize::MAX - token
}
