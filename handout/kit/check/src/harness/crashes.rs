//! Says where a crash happened, on systems that let a process hear of its own.
//!
//! A signal handler should do very little. These do more, since the process is lost anyway: if one
//! fails in turn, the parent still reports the crash, with less detail.

use super::{activity, reject, simulation};
use libc::{SIGABRT, SIGBUS, SIGILL, SIGSEGV, c_int, sigaction};
use std::sync::OnceLock;
use std::{mem, ptr};
use synclab_verdict::{Cause, Failure, LAST_WORDS};

const SIGNALS: [c_int; 4] = [SIGSEGV, SIGBUS, SIGILL, SIGABRT];
/// The handler has a stack of its own, since the crash may be an overflow.
const STACK_BYTES: usize = 1 << 20;

/// What each signal did before. `std`'s handlers recognize a stack overflow.
static EARLIER: OnceLock<[sigaction; SIGNALS.len()]> = OnceLock::new();

/// Handles crashes from now on. Call it on the thread that runs the check.
pub(super) fn listen() {
    // SAFETY: all zeros is a valid `sigaction` and `stack_t`, the stack is never freed, and each
    // pointer is to a live value.
    unsafe {
        let mut action: sigaction = mem::zeroed();
        action.sa_sigaction = on_crash as extern "C" fn(c_int) as usize;
        action.sa_flags = libc::SA_ONSTACK;
        let earlier = SIGNALS.map(|signal| {
            let mut earlier = mem::zeroed();
            sigaction(signal, &raw const action, &raw mut earlier);
            earlier
        });
        if EARLIER.set(earlier).is_ok() {
            let mut stack: libc::stack_t = mem::zeroed();
            (stack.ss_sp, stack.ss_size) = (libc::malloc(STACK_BYTES), STACK_BYTES);
            libc::sigaltstack(&raw const stack, ptr::null_mut());
        }
    }
}

/// If this returns, the instruction that crashed runs again, and the earlier handler hears of it.
extern "C" fn on_crash(signal: c_int) {
    for (signal, earlier) in SIGNALS.into_iter().zip(EARLIER.wait()) {
        // SAFETY: the system gave us that action.
        unsafe { sigaction(signal, earlier, ptr::null_mut()) };
    }
    let model = simulation::running().filter(|model| !model.is_in_checker());
    if let Some(model) = model.filter(|_| matches!(signal, SIGSEGV | SIGBUS)) {
        model.stop_watching();
        let summary = "segmentation fault: a wild or dangling pointer, or a stack overflow.";
        let failure = model.add_timeline(Failure::new(Cause::Crash, summary));
        reject(Failure { breaks_safety: true, ..failure });
    }
    simulation::running().inspect(|model| model.stop_watching());
    // This allocates nothing, since the part may have wrecked the heap.
    activity::tell(true, &mut |line| eprintln!("\n{LAST_WORDS}{line}"));
    if signal == SIGABRT {
        // SAFETY: it takes no pointers. An abort is not an instruction that would run again.
        unsafe { libc::raise(signal) };
    }
}
