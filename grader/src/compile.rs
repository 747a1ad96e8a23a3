//! Builds a staged part's checks, and lists them.

mod diagnostics;

pub use diagnostics::CompileError;

use crate::rubric::Kind;
use crate::stage::{self, Stage};
use crate::{Kit, Launcher};
use anyhow::{Result, anyhow, ensure};
use std::env::consts::EXE_SUFFIX;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// Lints are capped, so that a warning, or a `deny` in the part, never costs points.
const FLAGS: [&str; 9] = [
    "--test",
    "--edition=2024",
    "-Copt-level=1",
    "-Ccodegen-units=1",
    "-Cstrip=debuginfo",
    "-Cdebug-assertions=on",
    "--cap-lints=allow",
    "--error-format=json",
    "--diagnostic-width=94",
];

/// One of a part's two test crates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suite {
    /// Runs the part on real threads.
    Real,
    /// Runs it under the model checkers.
    Model,
}

impl Suite {
    /// The slower first.
    pub const ALL: [Self; 2] = [Self::Model, Self::Real];

    /// Whether a check of this kind can be in this suite.
    pub fn may_hold(self, kind: Kind) -> bool {
        match kind {
            Kind::Api | Kind::Stress => self == Self::Real,
            Kind::Loom | Kind::Shuttle => self == Self::Model,
            Kind::Perf => true,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Real => "real",
            Self::Model => "model",
        }
    }
}

/// What came of building a suite.
pub struct Build {
    /// The suite.
    pub suite: Suite,
    /// The test binary, which exists if `tests` is not empty.
    pub program: PathBuf,
    /// The tests that can be run.
    pub tests: Vec<String>,
    /// Why some or all of the suite's tests are missing.
    pub error: Option<CompileError>,
}

/// Builds as much of `suite` as the part allows. An `Err` is no fault of the part's.
pub fn build(kit: &Kit, launcher: &Launcher, stage: &Stage, suite: Suite) -> Result<Build> {
    let program = stage.path().join(format!("{}{EXE_SUFFIX}", suite.name()));
    let mut arguments = arguments(kit, stage.part, suite, &program);
    let compile = |arguments: &[OsString]| -> Result<Option<CompileError>> {
        match launcher.compile(stage.path(), &kit.rustc, arguments)? {
            Ok(rustc) if rustc.status.success() => Ok(None),
            Ok(rustc) => diagnostics::explain(&rustc, stage.part, stage.shown_path).map(Some),
            Err(excess) => Ok(Some(CompileError::Stopped(excess))),
        }
    };

    let error = compile(&arguments)?;
    let built = match error {
        None => true,
        Some(CompileError::Stopped(_)) => false,
        // A wrong `Send` or `Sync` bound should cost only the checks of those bounds.
        Some(CompileError::Rejected { .. }) => {
            arguments.push("--cfg=without_bounds".into());
            compile(&arguments)?.is_none()
        }
    };
    let tests = if built { list(launcher, stage, &program)? } else { Vec::new() };
    Ok(Build { suite, program, tests, error })
}

fn arguments(kit: &Kit, part: &str, suite: Suite, program: &Path) -> Vec<OsString> {
    let joined = |flag: &str, path: &Path| OsString::from_iter([flag.as_ref(), path.as_os_str()]);
    let root = stage::checks_folder(part).join(format!("{}.rs", suite.name()));
    let mut arguments = Vec::from(FLAGS.map(OsString::from));
    arguments.extend([root.into(), "-o".into(), program.into()]);
    arguments.push(joined("--extern=kit=", &kit.library));
    arguments.extend(kit.dependencies.iter().map(|folder| joined("-Ldependency=", folder)));
    arguments.extend(kit.native.iter().map(|path| format!("-L{path}").into()));
    arguments
}

fn list(launcher: &Launcher, stage: &Stage, program: &Path) -> Result<Vec<String>> {
    let listing = launcher.list(stage.path(), program)?;
    let listing = listing.map_err(|excess| anyhow!("listing the checks was stopped {excess}"))?;
    ensure!(listing.status.success(), "cannot list the checks ({})", listing.status);
    Ok(listing
        .output
        .lines()
        .filter_map(|line| Some(line.strip_suffix(": test")?.into()))
        .collect())
}
