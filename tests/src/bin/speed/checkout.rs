//! This checkout and the one that it is compared with, each built and ready to grade.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use synclab_tests::root;

use crate::stopwatch::{Usage, measure};

/// How often each side runs. The median counts.
const RUNS: usize = 3;

pub struct Checkout(pub PathBuf);

impl Checkout {
    pub fn ours() -> Result<Self> {
        Self(root()).built()
    }

    /// A clone at `commit`. It stays in `target`, so that it is built only once.
    pub fn at(commit: &str) -> Result<Self> {
        let folder = root().join("target").join("speed").join(commit);
        if !folder.exists() {
            measure(Command::new("git").args(["clone", "--no-checkout"]).arg(root()).arg(&folder))?;
        }
        measure(Command::new("git").args(["checkout", commit]).current_dir(&folder))?;
        Self(folder).built()
    }

    fn built(self) -> Result<Self> {
        measure(self.grade("solution".as_ref()).args(["--part", "counter"])).map(|_| self)
    }

    pub fn synclab(&self, command: &str, folder: &Path) -> Command {
        let mut cargo = cargo_in(&self.0);
        cargo.args(["synclab", command]).arg(folder);
        cargo
    }

    pub fn grade(&self, submission: &Path) -> Command {
        self.synclab("grade", submission)
    }
}

/// Cargo, as a student at home has it.
pub fn cargo_in(folder: &Path) -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(folder).env_remove("CARGO_TARGET_DIR").env_remove("CI");
    // Backtraces need line tables, which lengthen a build.
    cargo.env_remove("RUST_BACKTRACE");
    cargo
}

/// The median time and the most memory that `run` takes on each of `sides`. They take turns, since a
/// machine's speed drifts.
pub fn in_turns<T, const N: usize>(
    sides: &[T; N],
    mut run: impl FnMut(&T) -> Result<Usage>,
) -> Result<[Usage; N]> {
    let mut runs = [const { Vec::new() }; N];
    for _ in 0..RUNS {
        for (side, runs) in sides.iter().zip(&mut runs) {
            runs.push(run(side)?);
        }
    }
    Ok(runs.map(|mut runs| {
        runs.sort_by_key(|run| run.time);
        let all_memory = runs.iter().map(|run| run.all_memory).max().unwrap_or_default();
        Usage { all_memory, ..runs[RUNS / 2] }
    }))
}

/// Prints one row: our usage, the other's, and whether the ratio of their times is within `limit`.
pub fn print_ratio(what: &str, [ours, other]: [Usage; 2], limit: f64) {
    let ratio = ours.time.as_secs_f64() / other.time.as_secs_f64();
    let verdict = if ratio <= limit { "within" } else { "OVER" };
    let [ours, other] = [ours, other].map(|usage| usage.to_string());
    println!("{what:<50} {ours:>17} against {other:>17}: {ratio:.2}, {verdict} {limit}");
}
