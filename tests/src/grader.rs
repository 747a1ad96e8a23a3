//! Runs the real `synclab` command, and reads its JSON report as any other script would.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::{read, root};

/// The built `synclab` command.
#[derive(Debug)]
pub struct Grader {
    program: PathBuf,
    /// Whether it builds each part as it does after a save, and not whole.
    pub is_incremental: bool,
}

/// What the grader made of one part.
#[derive(Clone, Debug, Deserialize)]
pub struct Grade {
    /// The points earned.
    pub score: f64,
    /// The points on offer.
    pub max: f64,
    /// The checks, in the rubric's order.
    pub checks: Vec<Check>,
    /// The whole report.
    #[serde(skip)]
    pub json: String,
    /// The line at which the report says to start.
    #[serde(skip)]
    pub next_line: Option<u32>,
    /// What the command printed.
    #[serde(skip)]
    pub text: String,
    /// How long grading took.
    #[serde(skip)]
    pub seconds: f64,
}

/// The result of one check.
#[derive(Clone, Debug, Deserialize)]
pub struct Check {
    name: String,
    kind: String,
    /// `passed`, `failed`, or why there is no verdict.
    pub status: String,
    /// The reason for the status.
    pub message: String,
    /// Whether the stress and perf checks wait for it.
    #[serde(default)]
    pub safety: bool,
    /// The kind of mistake, if it failed.
    pub cause: Option<String>,
}

impl Grader {
    /// Builds the command.
    pub fn build() -> Result<Self> {
        #[derive(Deserialize)]
        struct Artifact {
            executable: PathBuf,
        }

        let output = Command::new(env!("CARGO"))
            .args(["build", "--quiet", "--package", "synclab", "--bin", "synclab"])
            .arg("--message-format=json-render-diagnostics")
            .current_dir(root())
            .stderr(Stdio::inherit())
            .output()
            .context("cannot run cargo")?;
        ensure!(output.status.success(), "the grader does not build");
        String::from_utf8_lossy(&output.stdout)
            .lines()
            .find_map(|line| serde_json::from_str::<Artifact>(line).ok())
            .map(|artifact| Self { program: artifact.executable, is_incremental: false })
            .context("cargo built no `synclab` command")
    }

    /// A command line that starts it in the repository.
    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.current_dir(root()).env_remove("COLUMNS");
        command
    }

    /// Grades `source` as the file of `part`.
    pub fn grade(&self, part: &str, source: &str) -> Result<Grade> {
        self.grade_with(part, source, &[])
    }

    /// Like [`grade`](Self::grade), with more `flags` for the command.
    pub fn grade_with(&self, part: &str, source: &str, flags: &[&str]) -> Result<Grade> {
        #[derive(Deserialize)]
        struct Report {
            parts: [Grade; 1],
            next: Option<Next>,
        }
        #[derive(Deserialize)]
        struct Next {
            line: Option<u32>,
        }

        let scratch = tempfile::tempdir()?;
        let submission = scratch.path().join("submission");
        let report = scratch.path().join("report.json");
        write_submission(&submission, part, source)?;
        let start = Instant::now();
        let mut command = self.command();
        command.arg("grade").arg(&submission);
        match self.is_incremental {
            true => command.arg("--remember").arg(scratch.path()).env_remove("CI"),
            false => command.arg("--fresh"),
        };
        let output = command
            .args(["--part", part, "--json"])
            .arg(&report)
            .args(flags)
            .output()
            .context("cannot run the grader")?;
        let seconds = start.elapsed().as_secs_f64();
        // A grade that a fault cut short still has a report, which says more than the status does.
        let complaint = String::from_utf8_lossy(&output.stderr);
        ensure!(report.exists(), "the grader wrote no report ({}): {complaint}", output.status);
        let json = read(&report)?;
        let Report { parts: [grade], next } = serde_json::from_str(&json).context("bad report")?;
        let (next_line, text) =
            (next.and_then(|it| it.line), String::from_utf8_lossy(&output.stdout));
        Ok(Grade { json, next_line, text: text.into_owned(), seconds, ..grade })
    }
}

/// Writes `source` as the file of `part` in the submission folder `dir`. It replaces no file.
pub fn write_submission(dir: &Path, part: &str, source: &str) -> Result<()> {
    let src = dir.join("src");
    let path = src.join(format!("{part}.rs"));
    ensure!(!path.exists(), "{} is in the way", path.display());
    fs::create_dir_all(&src)
        .and_then(|()| fs::write(&path, source))
        .with_context(|| format!("cannot write {}", path.display()))
}

impl Grade {
    /// Whether no point was lost.
    pub fn is_full(&self) -> bool {
        self.score >= self.max
    }

    /// The checks that failed.
    pub fn failures(&self) -> impl Iterator<Item = &Check> {
        self.checks.iter().filter(|check| check.failed())
    }

    /// Why this grade says nothing about the checks, if so: the source never reached one of them.
    pub fn flaw(&self) -> Option<String> {
        self.flaw_beside(None)
    }

    /// The same, for a source that is `expected` to give one of those reasons.
    pub fn flaw_beside(&self, expected: Option<&str>) -> Option<String> {
        self.checks.iter().find_map(|check| {
            let why = check.cause.as_deref().unwrap_or(&check.status);
            let is_a_flaw = ["error", "does_not_compile", "refused", "not_started"].contains(&why);
            (is_a_flaw && Some(why) != expected)
                .then(|| format!("{} did not run: {why}", check.key()))
        })
    }

    /// Whether `other` has the same score, and the same status for every check.
    pub fn agrees_with(&self, other: &Self) -> bool {
        self.score == other.score && self.statuses().eq(other.statuses())
    }

    fn statuses(&self) -> impl Iterator<Item = (&str, &str)> {
        self.checks.iter().map(|check| (check.key(), check.status.as_str()))
    }
}

impl Check {
    /// `<kind>::<name>`, as in the rubric.
    pub fn key(&self) -> &str {
        match self.name.split_once("::") {
            Some((part, key)) if part != self.kind => key,
            _ => &self.name,
        }
    }

    /// Whether the promise was kept.
    pub fn passed(&self) -> bool {
        self.status == "passed"
    }

    /// Whether the promise was broken.
    pub fn failed(&self) -> bool {
        self.status == "failed"
    }
}
