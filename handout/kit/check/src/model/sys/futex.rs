//! Sleeping on an atomic word.

use super::atomic::AtomicU32;
use crate::model::machine::{Caller, Effect, Intent, Operation, Sleep, State, Update, What};
use crate::model::runtime::{self, attempt, with};
use std::panic::Location;
use std::sync::atomic::Ordering::Relaxed;

/// Sleeps if the word's newest value is `expected`. May return for no reason.
#[track_caller]
pub fn wait(word: &AtomicU32, expected: u32) {
    let site = Location::caller();
    runtime::intend(Intent::Sleep("futex::wait", Some(expected.into())));
    let (value, _) =
        word.word().step(&Operation::hidden(Some(site), Relaxed, Update::LoadNewest), false);
    if value != u64::from(expected) {
        let (id, what) = (word.word().id(), What::Sleep(Sleep::FutexDiffers));
        attempt(|machine| machine.remark_on(id, Some(site), what));
    } else if attempt(|machine| machine.add_sleeper(address(word), Sleep::OnAFutex, site)) {
        runtime::wait(State::Asleep, Some(site));
    }
}

/// Wakes any one thread that sleeps on the word.
#[track_caller]
pub fn wake_one(word: *const AtomicU32) {
    wake(word.addr(), false, "futex::wake_one", Location::caller());
}

/// Wakes every thread that sleeps on the word.
#[track_caller]
pub fn wake_all(word: *const AtomicU32) {
    wake(word.addr(), true, "futex::wake_all", Location::caller());
}

fn address(word: &AtomicU32) -> usize {
    std::ptr::from_ref(word).addr()
}

/// Goes by address alone, as a kernel does: the word may be gone.
pub(in crate::model) fn wake(address: usize, all: bool, name: &'static str, site: Caller) {
    let (id, wakes) = with(|m| (m.find_at(address).unwrap_or(0), m.has_sleepers(address)));
    // Waking nobody is a poll; waking somebody changes something.
    let update = if wakes { Update::Modify(&|bits| !bits) } else { Update::Load };
    let op = Operation::hidden(Some(site), Relaxed, update);
    runtime::intend(Intent::Wake(name, Some(address).filter(|_| !all)));
    runtime::approach(id, &op);
    attempt(|machine| {
        let woken = machine.wake_sleepers(address, all);
        machine.note_step(
            id,
            &op,
            if woken.is_empty() { Effect::Nothing } else { Effect::Changed },
        );
        machine.remark_on(id, Some(site), What::Wake(name, woken, None))
    });
}
