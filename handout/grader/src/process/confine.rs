//! Limits what a submission's build and checks can see and do. `docs/confinement.md` has the rules.

#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
#[path = "confine/linux/mod.rs"]
mod system;
#[cfg(not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))))]
#[path = "confine/unsupported.rs"]
mod system;

use super::Limits;
use anyhow::Result;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The confinement of the processes that use one toolchain.
#[derive(Clone, Debug)]
pub struct Confinement {
    /// What each may use up.
    pub limits: Limits,
    sandbox: system::Sandbox,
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

    /// A confinement in which the compiler `rustc` can read the libraries in `crates`.
    pub(crate) fn of_toolchain(rustc: &Path, crates: Vec<PathBuf>) -> Result<Self> {
        Ok(Self { limits: Limits::default(), sandbox: system::Sandbox::new(rustc, crates)? })
    }

    /// Makes `command` confine itself as it starts.
    pub(crate) fn apply(&self, command: &mut Command, role: Role) -> Result<()> {
        self.sandbox.apply(command, role)
    }
}
