//! Asks a compiler which version of Rust it is, and puts versions in order.

use anyhow::{Context, Result, ensure};
use std::env;
use std::fmt::{self, Display, Formatter};
use std::path::Path;
use std::process::Command;
use std::str::FromStr;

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

/// A stable release of Rust, such as 1.95.0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Release([u32; 3]);

impl Release {
    /// The oldest that builds the grader and the kit.
    pub fn oldest_supported() -> Self {
        // The manifest may leave out the last number.
        let version = env!("CARGO_PKG_RUST_VERSION");
        let release = version.parse().or_else(|_| format!("{version}.0").parse());
        release.expect("cargo has accepted `rust-version`")
    }

    /// The release that a compiler is, given what it prints for `--version`. A beta or a nightly
    /// is none.
    pub fn of(compiler: &str) -> Option<Self> {
        compiler.split_whitespace().nth(1)?.parse().ok()
    }

    /// Whether `compiler` is this release or newer. A beta or a nightly comes before the release
    /// whose number it has.
    pub fn is_reached_by(self, compiler: &str) -> bool {
        let before_suffix = compiler.split('-').next().unwrap_or_default();
        Self::of(compiler) == Some(self) || Self::of(before_suffix) > Some(self)
    }
}

impl FromStr for Release {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers: Option<Vec<u32>> = text.split('.').map(|it| it.parse().ok()).collect();
        let release = numbers.and_then(|numbers| numbers.try_into().ok()).map(Self);
        // Rustup would take `01.95.0` for another name.
        release.filter(|release| release.to_string() == text).with_context(|| {
            format!("`{text}` is not one stable release of Rust. Give three numbers, as in 1.95.0")
        })
    }
}

impl Display for Release {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let [major, minor, patch] = self.0;
        write!(f, "{major}.{minor}.{patch}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn compilers_are_compared_by_their_numbers() {
        for (compiler, expected) in [
            ("rustc 1.99.1 (59807616e 2026-04-14)", true),
            ("rustc 1.99.1 (59807616e 2026-04-14) (Homebrew)", true),
            ("rustc 1.100.0", true),
            ("rustc 1.100.0-nightly (e50aa6fba 2026-05-19)", true),
            ("rustc 1.99.1-beta.2 (e50aa6fba 2026-05-19)", false),
            ("rustc 1.99.0 (59807616e 2026-04-14)", false),
            ("something else", false),
        ] {
            assert_eq!(Release([1, 99, 1]).is_reached_by(compiler), expected, "{compiler}");
        }
    }

    #[test]
    fn only_three_numbers_name_a_release() {
        for text in ["stable", "1.95", "1.95.0.1", "1.95.0-beta.1", "1.095.0", "+1.95.0", ""] {
            assert!(text.parse::<Release>().is_err(), "{text}");
        }
    }
}
