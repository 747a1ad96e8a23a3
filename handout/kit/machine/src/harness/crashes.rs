//! Says where a crash happened.
//!
//! A handler for a crash should do very little. These do more, since the process is lost anyway: if
//! one fails in turn, the parent still reports the crash, with less detail.

use super::{CHECK, activity, simulation};
use synclab_verdict::{LAST_WORDS, Termination};

/// Handles crashes from now on. Call it on each thread that runs the model, and again after a library
/// has installed its own handler.
pub fn listen_for_crashes() {
    if CHECK.get().is_some() {
        system::listen();
    }
}

/// A bad access in the model ends that execution here. Otherwise this returns.
fn on_crash(crash: Termination) {
    if let Some(model) = simulation::running() {
        let is_the_parts = !model.is_in_checker();
        model.stop_watching();
        if is_the_parts && crash == Termination::BadAccess {
            model.raise(crash.failure(None));
        }
    }
    // This allocates nothing, since the part may have wrecked the heap.
    activity::for_each_line(true, &mut |line| eprintln!("\n{LAST_WORDS}{line}"));
}

#[cfg(unix)]
mod system {
    use libc::{SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGTRAP, c_int, sigaction};
    use std::cell::Cell;
    use std::sync::OnceLock;
    use std::{env, mem, ptr};
    use synclab_verdict::Termination;

    const SIGNALS: [c_int; 6] = [SIGSEGV, SIGBUS, SIGILL, SIGTRAP, SIGFPE, SIGABRT];
    /// The handler has a stack of its own, since the crash may be an overflow.
    const STACK_BYTES: usize = 1 << 20;

    /// What each signal did before. `std`'s handlers recognize a stack overflow.
    static EARLIER: OnceLock<[sigaction; SIGNALS.len()]> = OnceLock::new();

    thread_local!(static HAS_A_STACK: Cell<bool> = const { Cell::new(false) });

    pub fn listen() {
        // SAFETY: all zeros is a valid `sigaction` and `stack_t`, the stack is never freed, and each
        // pointer is to a live value.
        unsafe {
            let mut action: sigaction = mem::zeroed();
            action.sa_sigaction = handle as extern "C" fn(c_int) as usize;
            // The handler may start threads, which must not inherit a blocked signal.
            action.sa_flags = libc::SA_ONSTACK | libc::SA_NODEFER;
            let earlier = SIGNALS.map(|signal| {
                let mut earlier = mem::zeroed();
                sigaction(signal, &raw const action, &raw mut earlier);
                earlier
            });
            EARLIER.get_or_init(|| earlier);
            if !HAS_A_STACK.replace(true) {
                let mut stack: libc::stack_t = mem::zeroed();
                (stack.ss_sp, stack.ss_size) = (libc::malloc(STACK_BYTES), STACK_BYTES);
                libc::sigaltstack(&raw const stack, ptr::null_mut());
            }
        }
    }

    extern "C" fn handle(signal: c_int) {
        for (signal, earlier) in SIGNALS.into_iter().zip(EARLIER.wait()) {
            // SAFETY: the system gave us that action.
            unsafe { sigaction(signal, earlier, ptr::null_mut()) };
        }
        let crash = Termination::of_signal(signal, env::consts::OS);
        super::on_crash(crash);
        // A bad access is made again on return, and so the earlier handler gets its address. After
        // an abort or a breakpoint, the thread would go on.
        if crash != Termination::BadAccess {
            // SAFETY: it takes no pointers.
            unsafe { libc::raise(signal) };
        }
    }
}

#[cfg(windows)]
mod system {
    /// It gets an `EXCEPTION_POINTERS`. That begins with a pointer to a record, which begins with the code.
    type Filter = extern "system" fn(&&i32) -> i32;
    /// Has the system end the process, with the exception's code as its exit code.
    const EXCEPTION_EXECUTE_HANDLER: i32 = 1;

    #[link(name = "kernel32")]
    // SAFETY: this is the function's signature, and any filter may be set at any time.
    unsafe extern "system" {
        safe fn SetUnhandledExceptionFilter(filter: Filter) -> Option<Filter>;
    }

    pub fn listen() {
        extern "system" fn handle(code: &&i32) -> i32 {
            super::on_crash(super::Termination::of_code(**code));
            EXCEPTION_EXECUTE_HANDLER
        }
        SetUnhandledExceptionFilter(handle);
    }
}
