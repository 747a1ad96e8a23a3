//! How a process ended, in terms that are the same on every system.

use crate::{Cause, Failure};
use std::process::ExitStatus;

/// How a process ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Termination {
    /// It exited with this code.
    Exited(i32),
    /// A person or a shutdown asked it to stop.
    Interrupted,
    /// It got a `SIGKILL`, which is also how Linux ends a process when memory runs out.
    Killed,
    /// It used memory that it may not use.
    BadAccess,
    /// It ran out of stack.
    StackOverflow,
    /// It called `abort`.
    Aborted,
    /// It ran an instruction that is there to stop it, or one that is not valid.
    Trapped,
    /// Some other signal ended it.
    Signalled,
}

impl Termination {
    /// What `status` means on this system.
    pub fn of(status: ExitStatus) -> Self {
        #[cfg(unix)]
        if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
            return Self::of_signal(signal, std::env::consts::OS);
        }
        status.code().map_or(Self::Signalled, Self::of_code)
    }

    /// What `signal` means on the Unix that `std` calls `system`.
    pub fn of_signal(signal: i32, system: &str) -> Self {
        let sigbus = if system == "linux" { 7 } else { 10 };
        match signal {
            1 | 2 | 3 | 15 => Self::Interrupted, // SIGHUP, SIGINT, SIGQUIT, SIGTERM
            4 | 5 | 8 => Self::Trapped,          // SIGILL, SIGTRAP, SIGFPE
            6 => Self::Aborted,                  // SIGABRT
            9 => Self::Killed,                   // SIGKILL
            11 => Self::BadAccess,               // SIGSEGV
            _ if signal == sigbus => Self::BadAccess,
            _ => Self::Signalled,
        }
    }

    /// What an exit code means. Windows reports a crash as an `NTSTATUS`, which no Unix code can equal.
    pub fn of_code(code: i32) -> Self {
        match code.cast_unsigned() {
            // Ctrl-C; a shutdown; a start that failed, as it does during one.
            0xC000_013A | 0x4001_0004 | 0xC000_0142 => Self::Interrupted,
            // An access violation; a damaged heap; a guard page; a misaligned access.
            0xC000_0005 | 0xC000_0374 | 0x8000_0001 | 0x8000_0002 => Self::BadAccess,
            0xC000_00FD => Self::StackOverflow,
            0xC000_0409 => Self::Aborted,
            // An illegal or a privileged instruction; a division by zero; a breakpoint.
            0xC000_001D | 0xC000_0096 | 0xC000_0094 | 0x8000_0003 => Self::Trapped,
            _ => Self::Exited(code),
        }
    }

    /// The failure of a check that ended so. `status` is the system's own word for it, if it has given one.
    pub fn failure(self, status: Option<ExitStatus>) -> Failure {
        let what = match self {
            Self::BadAccess => {
                "segmentation fault: a wild or dangling pointer, or a stack overflow"
            }
            Self::StackOverflow => "stack overflow: a call or a drop may recurse without bound",
            Self::Aborted => "the process aborted",
            Self::Trapped => "the processor trapped, which points to undefined behaviour",
            _ => "the process ended before the check did",
        };
        let status = status.map_or(String::new(), |status| format!(" ({status})"));
        let failure = Failure::new(Cause::Crash, format!("{what}{status}."));
        Failure { breaks_safety: self == Self::BadAccess, ..failure }
    }
}

/// Whether a person, a shutdown or a machine short of memory ended the process.
pub fn was_stopped_from_outside(status: ExitStatus) -> bool {
    matches!(Termination::of(status), Termination::Interrupted | Termination::Killed)
}

#[cfg(test)]
mod tests {
    use super::Termination::{self, *};

    #[test]
    fn each_system_has_its_own_number_for_a_bus_error() {
        let of = |system| [7, 10].map(|signal| Termination::of_signal(signal, system));
        assert_eq!(of("linux"), [BadAccess, Signalled]);
        assert_eq!(of("macos"), [Signalled, BadAccess]);
    }

    #[test]
    fn a_trap_is_one_whichever_signal_the_processor_gives() {
        let (x86, arm) = (4, 5);
        for system in ["linux", "macos"] {
            assert_eq!([x86, arm].map(|it| Termination::of_signal(it, system)), [Trapped; 2]);
        }
    }

    #[test]
    fn windows_tells_of_a_crash_by_its_exit_code() {
        for (code, termination) in [
            (0xC000_0005_u32, BadAccess),
            (0xC000_0374, BadAccess),
            (0xC000_00FD, StackOverflow),
            (0xC000_0409, Aborted),
            (0xC000_001D, Trapped),
            (0x8000_0003, Trapped),
            (0xC000_013A, Interrupted),
            (3, Exited(3)),
        ] {
            assert_eq!(Termination::of_code(code.cast_signed()), termination, "{code:#x}");
        }
    }

    /// The shell knows this system's numbers.
    #[cfg(unix)]
    #[test]
    fn the_numbers_are_those_of_this_system() {
        for (names, termination) in [
            (&["TERM"][..], Interrupted),
            (&["KILL"], Killed),
            (&["SEGV", "BUS"], BadAccess),
            (&["ABRT"], Aborted),
            (&["ILL", "TRAP", "FPE"], Trapped),
            (&["USR1"], Signalled),
        ] {
            for name in names {
                let script = format!("ulimit -c 0; kill -s {name} $$");
                let status = std::process::Command::new("sh").args(["-c", &script]).status();
                assert_eq!(Termination::of(status.unwrap()), termination, "{name}");
            }
        }
    }

    #[test]
    fn only_a_misuse_of_memory_breaks_safety() {
        let all = [BadAccess, StackOverflow, Aborted, Trapped, Exited(0)];
        let breaks_safety = all.map(|it| it.failure(None).breaks_safety);
        assert_eq!(breaks_safety, [true, false, false, false, false]);
    }
}
