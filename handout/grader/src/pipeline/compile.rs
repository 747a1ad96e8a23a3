//! Builds a staged part's checks, and lists them.

mod advice;
mod blame;
mod diagnostics;
mod error;
mod programs;
mod rustc;
mod slips;

pub use error::CompileError;
pub use programs::{Finding, Programs};

use super::{Kit, Stage};
use crate::course::layout::Suite;
use crate::course::{Course, hidden};
use crate::files;
use crate::process::Launcher;
use anyhow::{Context, Result};
use rustc::{Call, Outcome};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use synclab_verdict::wants_backtraces;

/// Below level 2, a part would link to the kit's unoptimized copies of generic code, and crawl.
const CHECKING: [&str; 2] = ["-Copt-level=2", "-Cdebug-assertions=on"];
const LINE_TABLES: &str = "-Cdebuginfo=line-tables-only";
/// The extension of the file beside a program that keeps what the compiler said as it built that.
const WARNINGS: &str = "warnings";

/// What came of building a suite.
#[derive(Serialize, Deserialize)]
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

/// Compiles staged parts. An `Err` from it is no fault of the part's.
#[derive(Clone, Copy)]
pub struct Compiler<'a> {
    pub(super) course: &'a Course,
    pub(super) kit: &'a Kit,
    pub(super) launcher: &'a Launcher,
}

impl<'a> Compiler<'a> {
    /// Builds as much of the checks in `suite` as the part allows.
    pub fn checks(self, stage: &Stage, suite: Suite) -> Result<Build> {
        let root = suite.root(stage.part);
        let call = || Call::build(&root, self.flags(suite, self.profile(suite)));
        let increments = stage.increments().map(|folder| folder.join(format!("{suite:?}")));
        let outcome = self.call(stage, &Call { increments, ..call() })?;
        self.ensure_the_course_is_not_at_fault(stage, &call(), &outcome)?;
        self.salvage(stage, suite, call(), outcome)
    }

    /// Likewise, unless the stage's cache has that build.
    pub(crate) fn checks_once(self, stage: &Stage, suite: Suite) -> Result<Build> {
        let compile = || {
            let build = self.checks(stage, suite)?;
            hidden::validate_names(&build.tests).map(|()| build)
        };
        (stage.once(&format!("{suite:?}"), |build: &Build| build.error.is_none(), compile))
            .with_context(|| format!("cannot build the checks of `{}`", stage.part))
    }

    /// The first warning from `build` about the part that the course has a remedy for, with its line.
    pub(super) fn warning(stage: &Stage, build: &Build) -> Option<String> {
        let output = files::read_text(&build.program.with_extension(WARNINGS)).ok()?;
        diagnostics::all_in(&output).find_map(|warning| {
            let line = warning.line_in(stage.part)?;
            let remedy = slips::Slips::read(stage).remedy(&warning, stage.part)?;
            Some(format!("{}.rs:{line}: {remedy}", stage.part))
        })
    }

    /// Builds the checks on real threads once more, with the line tables that they normally lack.
    pub(super) fn real_checks_with_lines(self, stage: &Stage) -> Result<Build> {
        // A program is named after its root, and the first one may still be running.
        let first = Suite::Real.root(stage.part);
        let root = first.replace(".rs", "_with_lines.rs");
        files::write(&stage.path().join(&root), fs_err::read(stage.path().join(first))?)?;
        let mut call = Call::build(&root, self.profile(Suite::Real));
        call.flags.push(LINE_TABLES);
        let outcome = self.call(stage, &call)?;
        self.salvage(stage, Suite::Real, call, outcome)
    }

    /// The build that `call` gave, or as much of one as can be had after its `outcome`.
    fn salvage(
        self,
        stage: &Stage,
        suite: Suite,
        mut call: Call,
        outcome: Outcome,
    ) -> Result<Build> {
        let tries_again = matches!(outcome, Outcome::Rejected(_));
        let mut build = Build::new(suite, stage, &call, outcome);
        // A wrong `Send` or `Sync` bound should cost only the checks of those bounds.
        call.flags.insert(0, "--cfg=without_bounds");
        if tries_again && let Outcome::Built(tests) = self.call(stage, &call)? {
            build.tests = tests;
        }
        Ok(build)
    }

    /// Builds the measurements whose crate is `root`. What the clock times is built as a release is.
    pub fn benches(self, stage: &Stage, suite: Suite, root: &str) -> Result<Build> {
        let profile = if suite == Suite::Real { vec!["-Copt-level=3"] } else { CHECKING.to_vec() };
        let call = Call::build(root, self.flags(suite, profile));
        Ok(Build::new(suite, stage, &call, self.call(stage, &call)?))
    }

    fn profile(self, suite: Suite) -> Vec<&'a str> {
        let real_flags = self.kit.real_flags.iter().filter(|_| suite == Suite::Real);
        CHECKING.into_iter().chain(real_flags.map(String::as_str)).collect()
    }

    fn flags(self, suite: Suite, mut flags: Vec<&'a str>) -> Vec<&'a str> {
        match suite {
            Suite::Model if !self.kit.model_flags.is_empty() => {
                flags.extend(self.kit.model_flags.iter().map(String::as_str));
            }
            // Lines take time to write, so they are there only for a student who will see them.
            _ if wants_backtraces() && self.launcher.confinement.is_none() => {
                flags.push(LINE_TABLES);
            }
            _ => flags.push("-Cstrip=debuginfo"),
        }
        flags
    }
}

impl Build {
    fn new(suite: Suite, stage: &Stage, call: &Call, outcome: Outcome) -> Self {
        let (tests, error) = match outcome {
            Outcome::Built(tests) => (tests, None),
            Outcome::Failed(error) => (Vec::new(), Some(error)),
            Outcome::Rejected(errors) => (Vec::new(), Some(CompileError::explain(&errors, stage))),
        };
        Self { suite, program: call.program(stage), tests, error }
    }
}
