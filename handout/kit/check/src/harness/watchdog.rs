//! Ends a check that has stopped getting anywhere.
//!
//! It limits the time between two signs of life, never the total, so a slow machine costs nothing.

use super::{output, reject, site};
use std::panic::Location;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::Relaxed};
use std::time::Duration;
use std::{ptr, thread};
use synclab_verdict::{Cause, Failure, naps};

const LONGEST_SILENCE: Duration = Duration::from_secs(5);

static ALIVE: AtomicBool = AtomicBool::new(false);
static LAST_STEP: AtomicPtr<Location<'static>> = AtomicPtr::new(ptr::null_mut());

/// Gives a sign of life.
#[inline]
pub(crate) fn beat() {
    // Looking first keeps the line shared between stress threads.
    if !ALIVE.load(Relaxed) {
        ALIVE.store(true, Relaxed);
    }
}

/// Gives a sign of life, and the place of the part's latest step.
pub(crate) fn saw(step: &'static Location<'static>) {
    beat();
    LAST_STEP.store(ptr::from_ref(step).cast_mut(), Relaxed);
}

pub(super) fn start() {
    thread::spawn(|| {
        let mut printed = 0;
        while naps(LONGEST_SILENCE).map(thread::sleep).any(|()| ALIVE.swap(false, Relaxed)) {
            printed = output::lines_printed();
        }
        // SAFETY: the pointer is null or came from a `&'static Location`.
        let last = unsafe { LAST_STEP.load(Relaxed).as_ref() }.and_then(site);
        let after = last.as_ref().map_or(String::new(), |site| format!(", after {site}"));
        let mut failure = if output::lines_printed() - printed > 1000 {
            Failure::new(Cause::Flood, "the part has printed on and on, and done nothing else.")
        } else {
            Failure::new(Cause::EndlessLoop, format!("a call loops or waits without end{after}."))
        };
        // Where a thread hangs is seldom where the mistake is.
        failure.site = last.filter(|_| failure.cause == Cause::Flood);
        reject(failure)
    });
}
