//! The lock file of a package.

use anyhow::{Context, Result, ensure};
use fs_err as fs;
use std::path::Path;
use std::process::Command;
use synclab_grader::files::{self, Files};
use synclab_grader::pipeline::tool;
use synclab_grader::process::cleanup::Scratch;

/// The checkout's lock file, less what the `package` does not use.
///
/// `--locked` rejects a spare entry, and only cargo can tell which those are.
pub fn trimmed(checkout: &Path, package: &Files) -> Result<Vec<u8>> {
    let scratch = Scratch::new()?;
    files::write_tree(scratch.path(), package)?;
    let lock = scratch.path().join("Cargo.lock");
    files::write(&lock, fs::read(checkout.join("Cargo.lock"))?)?;

    let update = |flags: &[&str]| {
        let mut cargo = Command::new(tool("CARGO", "cargo"));
        cargo.args(["update", "--workspace"]).args(flags).current_dir(checkout);
        cargo.arg("--manifest-path").arg(scratch.path().join("Cargo.toml"));
        cargo.output().context("cannot run cargo. Is Rust installed, and on the PATH?")
    };
    if !update(&["--offline"])?.status.success() {
        let online = update(&[])?;
        let complaint = String::from_utf8_lossy(&online.stderr);
        ensure!(online.status.success(), "cannot write the package's lock file:\n{complaint}");
    }
    Ok(fs::read(lock)?)
}
