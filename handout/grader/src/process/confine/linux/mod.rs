//! Confinement on Linux: Landlock for files, seccomp for system calls, and resource limits.

mod calls;

use super::Role;
use anyhow::{Context, Result};
use calls::Filter;
use landlock::{
    ABI, Access, AccessFs, Ruleset, RulesetAttr, RulesetCreatedAttr, path_beneath_rules,
};
use std::ffi::OsString;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, io, thread};

/// The newest rights that are asked for. An older kernel enforces those that it knows.
const RIGHTS: ABI = ABI::V5;
/// Where the system's own programs are installed.
const PREFIXES: [&str; 3] = ["/", "/usr", "/usr/local"];
/// What can be read of a prefix. A course may well lie in `/usr/src`.
const LIBRARIES: [&str; 3] = ["lib", "lib32", "lib64"];
const PROGRAMS: [&str; 2] = ["bin", "libexec"];
const FOR_THE_LOADER: [&str; 3] = ["/etc/ld.so.cache", "/nix/store", "/gnu/store"];

/// Far above the limit on resident memory, since stacks and heaps are mapped long before use.
const ADDRESS_SPACE: u64 = 8 << 30;
const LARGEST_BINARY: u64 = 512 << 20;
const LARGEST_VERDICT: u64 = 16 << 20;
const OPEN_FILES: u64 = 1024;

#[derive(Clone, Debug)]
pub struct Sandbox {
    /// What any program needs in order to start.
    libraries: Vec<PathBuf>,
    /// What the compiler needs besides.
    toolchain: Vec<PathBuf>,
    /// The compiler's `PATH`.
    search_path: OsString,
}

pub fn probe() -> Result<()> {
    let (files, mut filter) = (ruleset(&[], &[])?, Filter::for_compiler()?);
    // Both mechanisms bind only the thread that asks.
    let tried = thread::spawn(move || restrict(&files, &mut filter)).join();
    tried.expect("trying does not panic").context("the kernel refuses Landlock or seccomp")
}

impl Sandbox {
    pub fn new(rustc: &Path, crates: Vec<PathBuf>) -> Result<Self> {
        // The system's linker comes first: another may be a wrapper that needs a cache.
        let users = env::var_os("PATH").unwrap_or_default();
        let folders = || [PathBuf::from("/usr/bin")].into_iter().chain(env::split_paths(&users));
        let find = |name: &Path| folders().map(|at| at.join(name)).find(|file| file.is_file());
        let tools = Vec::from_iter([Path::new("cc"), rustc].into_iter().filter_map(find));
        let homes = tools.iter().filter_map(|tool| tool.parent());
        let search_path = env::join_paths(homes.chain(["/usr/bin", "/bin"].map(Path::new)))?;

        let prefix = |tool: &PathBuf| Some(tool.canonicalize().ok()?.parent()?.parent()?.into());
        let mut prefixes = Vec::from(PREFIXES.map(PathBuf::from));
        prefixes.extend(tools.iter().filter_map(prefix));
        let under_each = |names: &[&str]| {
            Vec::from_iter(prefixes.iter().flat_map(|p| names.iter().map(|name| p.join(name))))
        };
        let mut libraries = under_each(&LIBRARIES);
        libraries.extend(FOR_THE_LOADER.map(PathBuf::from));
        let mut toolchain = under_each(&PROGRAMS);
        toolchain.extend(crates);
        Ok(Self { libraries, toolchain, search_path })
    }

    pub fn apply(&self, command: &mut Command, role: Role) -> Result<()> {
        let mut readable = Vec::from_iter(self.libraries.iter().map(PathBuf::as_path));
        let (files, mut filter, largest_file) = match role {
            Role::Compiler { stage } => {
                command.env("PATH", &self.search_path).env("TMPDIR", stage);
                readable.extend(self.toolchain.iter().map(PathBuf::as_path));
                let files = ruleset(&readable, &[stage, Path::new("/dev/null")])?;
                (files, Filter::for_compiler()?, LARGEST_BINARY)
            }
            Role::Check { verdict } => {
                readable.push(Path::new(command.get_program()));
                (ruleset(&readable, verdict.as_slice())?, Filter::for_check()?, LARGEST_VERDICT)
            }
        };
        // By default the C library maps 64 MiB for each of up to eight threads a core.
        command.env("MALLOC_ARENA_MAX", "16");
        let confine = move || {
            cut_ties()?;
            limit_resources(largest_file)?;
            restrict(&files, &mut filter)
        };
        // SAFETY: between the fork and the exec this makes system calls only. It takes no lock and
        // allocates nothing.
        unsafe { command.pre_exec(confine) };
        Ok(())
    }
}

/// A Landlock ruleset that denies all but these paths. Those that do not exist are left out.
fn ruleset(readable: &[&Path], writable: &[&Path]) -> Result<OwnedFd> {
    let ruleset = (Ruleset::default().handle_access(AccessFs::from_all(RIGHTS))?.create()?)
        .add_rules(path_beneath_rules(readable, AccessFs::from_read(RIGHTS)))?
        .add_rules(path_beneath_rules(writable, AccessFs::from_all(RIGHTS)))?;
    Option::from(ruleset).context("the kernel has no Landlock, which came with Linux 5.13")
}

/// Has the process die with the grader, and inherit none of its open files.
fn cut_ties() -> io::Result<()> {
    // SAFETY: neither call takes a pointer.
    unsafe {
        checked(libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong))?;
        checked(libc::syscall(libc::SYS_close_range, 3, u32::MAX, libc::CLOSE_RANGE_CLOEXEC))
    }
}

fn limit_resources(largest_file: u64) -> io::Result<()> {
    for (resource, most) in [
        (libc::RLIMIT_AS, ADDRESS_SPACE),
        (libc::RLIMIT_CORE, 0),
        (libc::RLIMIT_FSIZE, largest_file),
        (libc::RLIMIT_NOFILE, OPEN_FILES),
    ] {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the pointer is to a live `rlimit`.
        checked(unsafe { libc::getrlimit(resource, &mut limit) })?;
        let most = most.min(limit.rlim_max);
        // SAFETY: likewise.
        checked(unsafe {
            libc::setrlimit(resource, &libc::rlimit { rlim_cur: most, rlim_max: most })
        })?;
    }
    Ok(())
}

/// Binds this thread, and all that it starts, for good.
fn restrict(files: &OwnedFd, filter: &mut Filter) -> io::Result<()> {
    let [on, unused]: [libc::c_ulong; 2] = [1, 0];
    // SAFETY: neither call takes a pointer.
    unsafe {
        checked(libc::prctl(libc::PR_SET_NO_NEW_PRIVS, on, unused, unused, unused))?;
        checked(libc::syscall(libc::SYS_landlock_restrict_self, files.as_raw_fd(), 0))?;
    }
    filter.apply()
}

fn checked(result: impl Into<i64>) -> io::Result<()> {
    if result.into() < 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}
