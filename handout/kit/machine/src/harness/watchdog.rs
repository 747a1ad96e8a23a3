//! Ends a check that has stopped getting anywhere.
//!
//! It limits the time between two signs of life, never the total, so a slow machine costs nothing.

use super::{output, reject, site};
use std::panic::Location;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::Relaxed};
use std::time::Duration;
use std::{env, ptr, thread};
use synclab_verdict::{Cause, Failure, naps};

const LONGEST_SILENCE: Duration = Duration::from_secs(5);
/// For a part that the model has already shown to hang, so that no right design ever has this limit.
const ONCE_IT_HAS_HUNG: Duration = Duration::from_secs(1);

static ALIVE: AtomicBool = AtomicBool::new(false);
static LAST_STEP: AtomicPtr<Location<'static>> = AtomicPtr::new(ptr::null_mut());

/// Gives a sign of life.
#[inline]
pub fn beat() {
    // Looking first keeps the line shared between stress threads.
    if !ALIVE.load(Relaxed) {
        ALIVE.store(true, Relaxed);
    }
}

/// Gives a sign of life, and the place of the part's latest step.
#[inline]
pub fn saw(step: &'static Location<'static>) {
    beat();
    LAST_STEP.store(ptr::from_ref(step).cast_mut(), Relaxed);
}

pub(super) fn start() {
    let has_hung = env::var_os(synclab_verdict::HAS_HUNG_VAR).is_some();
    let limit = if has_hung { ONCE_IT_HAS_HUNG } else { LONGEST_SILENCE };
    thread::spawn(move || {
        let mut printed = 0;
        while naps(limit).map(thread::sleep).any(|()| ALIVE.swap(false, Relaxed)) {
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
