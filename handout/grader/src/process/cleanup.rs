//! Keeps track of processes and scratch folders, so that Ctrl-C leaves neither behind.

use crate::files;
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use std::process::{self, Child, Command};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io};
use tempfile::TempDir;

/// The exit status that shells give a command that Ctrl-C stopped.
const INTERRUPTED: i32 = 130;

struct Live {
    groups: Vec<u32>,
    folders: Vec<PathBuf>,
}

static LIVE: Mutex<Live> = Mutex::new(Live { groups: Vec::new(), folders: Vec::new() });

fn live() -> MutexGuard<'static, Live> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From now on, Ctrl-C or a request to terminate tidies up before it ends this process.
pub fn tidy_up_on_ctrl_c() {
    // SAFETY: ignoring a signal runs no code.
    #[cfg(unix)]
    let ignore_hang_up = || unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
    #[cfg(unix)]
    let is_under_nohup = ignore_hang_up() == libc::SIG_IGN;

    // Without the handler grading still works.
    let _ = ctrlc::set_handler(|| {
        // The lock is never released, so nothing more starts, and no killed check is scored.
        let live = live();
        live.groups.iter().copied().for_each(kill_group);
        live.folders.iter().for_each(|folder| _ = files::remove_folder(folder));
        process::exit(INTERRUPTED)
    });
    #[cfg(unix)]
    if is_under_nohup {
        ignore_hang_up();
    }
}

/// A temporary folder, which is deleted when this drops.
pub struct Scratch(PathBuf);

impl Scratch {
    /// Makes one that only this user can enter.
    pub fn new() -> Result<Self> {
        let mut live = live();
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let path = builder.prefix("synclab-").tempdir().map(TempDir::keep);
        let path = path.context("cannot make a scratch folder")?;
        live.folders.push(path.clone());
        Ok(Self(path))
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let mut live = live();
        let _ = fs::remove_dir_all(&self.0);
        live.folders.retain(|folder| *folder != self.0);
    }
}

/// A child and all that it starts. On Unix, whatever is left of them is killed when this drops.
pub(super) struct Group(u32);

impl Group {
    pub fn spawn(command: &mut Command) -> io::Result<(Child, Self)> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        let mut live = live();
        let child = command.spawn()?;
        let group = Self(child.id());
        live.groups.push(group.0);
        Ok((child, group))
    }

    /// The process id of the child.
    pub fn id(&self) -> u32 {
        self.0
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        let mut live = live();
        kill_group(self.0);
        live.groups.retain(|&group| group != self.0);
    }
}

#[cfg(unix)]
fn kill_group(id: u32) {
    // SAFETY: the call touches no memory.
    unsafe { libc::killpg(id.cast_signed(), libc::SIGKILL) };
}

/// The console passes Ctrl-C on to every child.
#[cfg(not(unix))]
fn kill_group(_: u32) {}
