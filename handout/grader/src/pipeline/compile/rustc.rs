//! Calls the compiler.

use super::diagnostics::{self, Diagnostic};
use super::{CHECKING, CompileError, Compiler, WARNINGS};
use crate::files;
use crate::pipeline::Stage;
use crate::process::Finished;
use crate::render::clipped;
use anyhow::{Context, Result, ensure};
use std::env::consts::EXE_EXTENSION;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// Lints are capped, so that a warning, or a `deny` in the part, never costs points. The two that
/// find a write through a shared reference still warn, and the student is [told](Compiler::warning).
const FLAGS: [&str; 8] = [
    "--test",
    "--edition=2024",
    "-Ccodegen-units=1",
    "--cap-lints=allow",
    "--force-warn=invalid_reference_casting",
    "--force-warn=mutable_transmutes",
    "--error-format=json",
    "--diagnostic-width=94",
];
/// With a unit for each module, an edit leaves most of the checks' code as it was.
const INCREMENTAL: [&str; 2] = ["-Ccodegen-units=256", "-Clto=off"];

/// One run of the compiler.
pub struct Call<'a> {
    /// The crate's root, within the stage.
    pub root: &'a str,
    /// They come last on the command line.
    pub flags: Vec<&'a str>,
    /// Whether to write a test binary. Otherwise the crate is only checked.
    pub links: bool,
    /// Where the compiler keeps its work for the next call, if it does.
    pub increments: Option<PathBuf>,
}

impl<'a> Call<'a> {
    /// Writes a test binary.
    pub fn build(root: &'a str, flags: Vec<&'a str>) -> Self {
        Self { root, flags, links: true, increments: None }
    }

    /// Checks types and borrows, and generates no code.
    pub fn type_check(root: &'a str) -> Self {
        Self { links: false, ..Self::build(root, CHECKING.to_vec()) }
    }

    /// Where the test binary goes.
    pub fn program(&self, stage: &Stage) -> PathBuf {
        let name = self.root.rsplit('/').next().unwrap_or_default();
        stage.path().join(name).with_extension(EXE_EXTENSION)
    }
}

/// What came of a [`Call`].
pub enum Outcome {
    /// The tests in the program.
    Built(Vec<String>),
    /// The errors in the source. There is at least one.
    Rejected(Vec<Diagnostic>),
    /// The part kept the compiler from finishing.
    Failed(CompileError),
}

/// A crash, or a failure to write, link or start the program. No line of source is named.
pub struct Breakdown {
    /// All that is known, for whoever runs the grader.
    log: String,
    /// The gist, with nothing of the hidden checks.
    cause: String,
}

impl Compiler<'_> {
    /// Runs the compiler. It is an `Err` if it fails for a reason that has nothing to do with the part.
    pub(super) fn call(self, stage: &Stage, call: &Call) -> Result<Outcome> {
        self.call_expecting(stage, call, &|_| false)
    }

    /// Likewise, for a crate in which some errors are `expected`, and so no sign of broken tools.
    pub(super) fn call_expecting(
        self,
        stage: &Stage,
        call: &Call,
        expected: &dyn Fn(&Diagnostic) -> bool,
    ) -> Result<Outcome> {
        let is_suspect =
            |error: &Diagnostic| error.line_in(stage.part).is_none() && !expected(error);
        ensure!(stage.path().join(call.root).is_file(), "there is no {}", call.root);
        match self.attempt(stage, call)? {
            Ok(Outcome::Rejected(errors)) if is_suspect(&errors[0]) => {
                let (quick, log) = (Call::type_check(call.root), errors[0].in_full(stage));
                self.ensure_the_tools_work(stage, &quick, &log)?;
                Ok(Outcome::Rejected(errors))
            }
            Ok(outcome) => Ok(outcome),
            // What the compiler has kept may be damaged, and that is no fault of the part's.
            Err(_) if let Some(increments) = &call.increments => {
                _ = files::remove_folder(increments);
                self.call_expecting(stage, &Call::build(call.root, call.flags.clone()), expected)
            }
            // A breakdown counts only if it repeats, with a good build of the control in between.
            Err(first) => {
                self.ensure_the_tools_work(stage, call, &first.log)?;
                let failed = |it: Breakdown| Outcome::Failed(CompileError::BrokeDown(it.cause));
                Ok(self.attempt(stage, call)?.unwrap_or_else(failed))
            }
        }
    }

    pub(super) fn attempt(self, stage: &Stage, call: &Call) -> Result<Result<Outcome, Breakdown>> {
        match self.launcher.compile(stage.path(), &self.kit.rustc, &self.arguments(stage, call))? {
            Err(excess) => Ok(Ok(Outcome::Failed(CompileError::Stopped(excess)))),
            Ok(rustc) if !rustc.status.success() => Ok(read_failure(&rustc, stage)),
            Ok(rustc) if call.links => {
                files::write(&call.program(stage).with_extension(WARNINGS), rustc.output)?;
                self.list(stage, &call.program(stage)).context("cannot list the checks")
            }
            Ok(_) => Ok(Ok(Outcome::Built(Vec::new()))),
        }
    }

    fn arguments(self, stage: &Stage, call: &Call) -> Vec<OsString> {
        let mut arguments = Vec::from(FLAGS.map(OsString::from));
        arguments.push(call.root.into());
        match call.links {
            true => arguments.extend(["-o".into(), call.program(stage).into()]),
            false => arguments.push("--emit=metadata".into()),
        }
        arguments.extend(self.kit.link_flags());
        if let Some(folder) = &call.increments {
            arguments.push(OsString::from_iter(["-Cincremental=".as_ref(), folder.as_os_str()]));
            arguments.extend(INCREMENTAL.map(OsString::from));
        }
        arguments.extend(call.flags.iter().map(OsString::from));
        arguments
    }

    fn list(self, stage: &Stage, program: &Path) -> Result<Result<Outcome, Breakdown>> {
        let why = match self.launcher.list(stage.path(), program)? {
            Ok(listing) if listing.status.success() => {
                let tests = listing.output.lines().filter_map(|line| line.strip_suffix(": test"));
                return Ok(Ok(Outcome::Built(tests.map(String::from).collect())));
            }
            Ok(listing) => listing.status.to_string(),
            Err(excess) => format!("it was stopped {excess}"),
        };
        let cause = format!("the program that was built cannot start ({why})");
        Ok(Err(Breakdown { log: cause.clone(), cause }))
    }
}

fn read_failure(rustc: &Finished, stage: &Stage) -> Result<Outcome, Breakdown> {
    let errors = diagnostics::errors_in(&rustc.output);
    // The linker's errors and the disk's name no line.
    if let Some(first) = errors.first()
        && errors.iter().all(|error| error.place().is_none() && error.line_in(stage.part).is_none())
    {
        let headline = clipped(first.message.lines().next().unwrap_or_default(), 200);
        let cause = format!("the compiler could not finish ({headline})");
        return Err(Breakdown { log: first.in_full(stage), cause });
    }
    // After a crash the list of errors may be incomplete, but one in the part is still worth showing.
    let crashed = rustc.status.code() != Some(1);
    if errors.iter().any(|error| !crashed || error.line_in(stage.part).is_some()) {
        return Ok(Outcome::Rejected(errors));
    }
    let cause = format!("the compiler crashed ({})", rustc.status);
    let start = Vec::from_iter(rustc.output.lines().take(diagnostics::SHOWN_LINES));
    Err(Breakdown { log: format!("{cause}\n{}", start.join("\n")), cause })
}
