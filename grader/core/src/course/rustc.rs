//! Asks a compiler which version of Rust it is.

use anyhow::{Context, Result, ensure};
use std::env;
use std::path::Path;
use std::process::Command;

/// What `rustc --version` prints for the compiler that cargo would pick in `handout`.
pub fn version_in(handout: &Path) -> Result<String> {
    let rustc = env::var_os("RUSTC").unwrap_or_else(|| "rustc".into());
    version_of(Command::new(rustc).current_dir(handout))
}

/// What `rustc` prints for `--version`, such as `rustc 1.95.0 (59807616e 2026-04-14)`.
pub fn version_of(rustc: &mut Command) -> Result<String> {
    let output = rustc.arg("--version").output();
    let output = output.context("cannot run rustc. Is Rust installed, and on the PATH?")?;
    ensure!(output.status.success(), "rustc failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
