//! Limits what a submission's build and checks can see and do. `docs/confinement.md` has the rules.

#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
#[path = "confine/linux/mod.rs"]
mod system;
#[cfg(not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))))]
#[path = "confine/unsupported.rs"]
mod system;

use crate::Kit;
use anyhow::Result;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

/// The confinement of the processes that use one [`Kit`].
#[derive(Clone, Debug)]
pub struct Confinement {
    /// What each may use up.
    pub limits: Limits,
    sandbox: system::Sandbox,
}

/// What one process may use up.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Resident memory, in bytes.
    pub memory: u64,
    /// Threads at one time.
    pub threads: u64,
    /// Time from start to end.
    pub time: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        // The time runs out before the limits that hold unconfined, which cannot tell who is slow.
        Self { memory: 2 << 30, threads: 1024, time: Duration::from_secs(280) }
    }
}

/// What a process is for, which decides what it may do.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(target_os = "linux"), allow(dead_code))]
pub(crate) enum Role<'a> {
    /// It reads the toolchain and the kit, starts the linker, and writes in `stage`.
    Compiler { stage: &'a Path },
    /// It runs a student's code. It starts only threads, and writes only to `verdict`.
    Check { verdict: Option<&'a Path> },
}

impl Confinement {
    /// Fails, and says why, if this machine cannot confine a process.
    pub fn probe() -> Result<()> {
        system::probe()
    }

    /// A confinement that lets the compiler use `kit`.
    pub fn new(kit: &Kit) -> Result<Self> {
        Ok(Self { limits: Limits::default(), sandbox: system::Sandbox::new(kit)? })
    }

    /// Makes `command` confine itself as it starts.
    pub(crate) fn apply(&self, command: &mut Command, role: Role) -> Result<()> {
        self.sandbox.apply(command, role)
    }
}
