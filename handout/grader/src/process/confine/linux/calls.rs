//! Which system calls a confined process may make.

use anyhow::Result;
use libc::*;
use seccompiler::SeccompAction::{self, Allow, Errno};
use seccompiler::SeccompCmpOp::{self, Eq, MaskedEq};
use seccompiler::{BpfProgram, SeccompCmpArgLen, SeccompCondition, SeccompFilter, SeccompRule};
use std::collections::BTreeMap;
use std::{env, io, process};

/// All that a check may call with any arguments.
#[rustfmt::skip]
const CHECK_MAY: &[c_long] = &[
    // To start and to end. Landlock decides what can be executed.
    SYS_execve, SYS_set_tid_address, SYS_set_robust_list, SYS_rseq, SYS_exit, SYS_exit_group,
    // Memory.
    SYS_brk, SYS_mmap, SYS_mremap, SYS_mprotect, SYS_munmap,
    // Threads and time.
    SYS_futex, SYS_sched_yield, SYS_sched_getaffinity, SYS_getpid, SYS_gettid, SYS_getrandom,
    SYS_clock_gettime, SYS_clock_nanosleep, SYS_nanosleep, SYS_gettimeofday, SYS_restart_syscall,
    // Its own signals.
    SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn, SYS_sigaltstack,
    // Files that are open.
    SYS_read, SYS_pread64, SYS_write, SYS_writev, SYS_lseek, SYS_close, SYS_ppoll,
    SYS_fstat, SYS_newfstatat, SYS_statx,
    #[cfg(target_arch = "x86_64")] SYS_poll,
    #[cfg(target_arch = "x86_64")] SYS_arch_prctl,
    // To find its own program, whose line tables tell the part's code from the check's.
    SYS_readlinkat,
    #[cfg(target_arch = "x86_64")] SYS_readlink,
];

/// The compiler runs none of a student's code, and linkers differ, so it has a list of bans.
#[rustfmt::skip]
const COMPILER_MAY_NOT: &[c_long] = &[
    // The network.
    SYS_socket, SYS_connect, SYS_bind, SYS_io_uring_setup,
    // Leaving the group that is killed at the end.
    SYS_setsid, SYS_setpgid,
    // Other processes.
    SYS_ptrace, SYS_process_vm_readv, SYS_process_vm_writev, SYS_pidfd_getfd, SYS_kill,
];

/// Stands for the process's own id, which is not known until it exists. No id is this large.
const OWN_ID: c_int = 0x5E1F_5E1F;

/// A compiled seccomp filter.
pub struct Filter(BpfProgram);

impl Filter {
    pub fn for_compiler() -> Result<Self> {
        Self::new(unconditional(COMPILER_MAY_NOT), Errno(EPERM.cast_unsigned()), Allow)
    }

    pub fn for_check() -> Result<Self> {
        let is = |index, value| rule(index, Eq, value);
        let has = |index, mask: c_int, value| rule(index, MaskedEq(mask as u64), value);
        // Before Linux 6.2, Landlock lets whoever may read a file truncate it.
        let opening =
            |flags| anyhow::Ok(vec![has(flags, O_TRUNC, 0)?, has(flags, O_ACCMODE, O_WRONLY)?]);
        let null = SeccompCondition::new(2, SeccompCmpArgLen::Qword, Eq, 0)?;
        let mut rules = unconditional(CHECK_MAY);
        rules.extend([
            (SYS_openat, opening(2)?),
            #[cfg(target_arch = "x86_64")]
            (SYS_open, opening(1)?),
            (SYS_clone, vec![has(0, CLONE_THREAD, CLONE_THREAD)?]),
            (SYS_tgkill, vec![is(0, OWN_ID)?]),
            (SYS_madvise, vec![is(2, MADV_DONTNEED)?, is(2, MADV_FREE)?]),
            // `heavy_fence`, which reaches only the cores that run the process's own threads.
            (
                SYS_membarrier,
                vec![
                    is(0, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED)?,
                    is(0, MEMBARRIER_CMD_PRIVATE_EXPEDITED)?,
                ],
            ),
            // A figure pins its threads. Each may move itself, and nothing else.
            (SYS_sched_setaffinity, vec![is(0, 0)?]),
            (SYS_prctl, vec![is(0, PR_SET_NAME)?]),
            (SYS_fcntl, vec![is(1, F_GETFD)?]),
            // It may read its limits, and set none.
            (SYS_prlimit64, vec![SeccompRule::new(vec![null])?]),
        ]);
        // "No such call" makes the C library fall back, as from `clone3`, whose flags a filter
        // cannot see, to `clone`.
        Self::new(rules, Allow, Errno(ENOSYS.cast_unsigned()))
    }

    fn new(rules: Rules, listed: SeccompAction, others: SeccompAction) -> Result<Self> {
        let filter = SeccompFilter::new(rules, others, listed, env::consts::ARCH.try_into()?)?;
        Ok(Self(filter.try_into()?))
    }

    /// Binds this thread. It allocates nothing.
    pub fn apply(&mut self) -> io::Result<()> {
        for instruction in self.0.iter_mut().filter(|i| i.k == OWN_ID.cast_unsigned()) {
            instruction.k = process::id();
        }
        seccompiler::apply_filter(&self.0).map_err(|_| io::Error::last_os_error())
    }
}

/// For each call, the cases in which it counts as listed. None means always.
type Rules = BTreeMap<c_long, Vec<SeccompRule>>;

fn unconditional(calls: &[c_long]) -> Rules {
    calls.iter().map(|&call| (call, Vec::new())).collect()
}

fn rule(argument: u8, test: SeccompCmpOp, value: c_int) -> Result<SeccompRule> {
    let condition = SeccompCondition::new(argument, SeccompCmpArgLen::Dword, test, value as u64)?;
    Ok(SeccompRule::new(vec![condition])?)
}
