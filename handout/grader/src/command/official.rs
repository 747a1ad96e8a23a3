//! The options of the official grade, which every command that gives one shares.

use crate::course::toolchain::Toolchain;
use crate::course::{self, Course, rustc};
use crate::process::Confinement;
use anyhow::{Result, bail};
use clap::{Args, ValueEnum};
use std::path::{Path, PathBuf};

/// Where the official grade's checks come from, and whether a submission may run unconfined.
#[derive(Debug, Args)]
pub struct OfficialArgs {
    /// Take the rubric and the hidden checks from this folder
    #[arg(long, value_name = "DIR")]
    pub course: Option<PathBuf>,
    /// When the official grade confines a submission [default: always]
    #[arg(long, value_name = "WHEN")]
    pub confine: Option<Confine>,
}

/// When to confine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Confine {
    /// Stop if this machine cannot
    Always,
    /// Go on with a warning if it cannot
    IfPossible,
    /// Give the submission all of your own rights
    Never,
}

impl OfficialArgs {
    /// Whether any of these options was given.
    pub fn is_given(&self) -> bool {
        self.course.is_some() || self.confine.is_some()
    }

    /// The course with its hidden checks. `rubric` replaces its own.
    pub fn course(&self, rubric: Option<&Path>) -> Result<Course> {
        let (course, home) = course::with_home(self.course.as_deref(), rubric)?;
        // `Grader::set_up` refuses an old compiler, but it knows an official grade only by its
        // hidden checks. So a course that has none is seen to here.
        if course.hidden.is_none()
            && let Some(toolchain) = Toolchain::find([&*home, &course.handout])?
        {
            toolchain.admit(&rustc::version_in(&course.handout)?)?;
        }
        Ok(course)
    }

    /// Whether to confine. It is an error if that is a must and this machine cannot.
    pub fn confines(&self) -> Result<bool> {
        if self.confine == Some(Confine::Never) {
            return Ok(false);
        }
        let Err(why) = Confinement::probe() else { return Ok(true) };
        if self.confine != Some(Confine::IfPossible) {
            bail!(
                "cannot confine the students' code: {why:#}. To run it all the same, with your \
                 own rights, add `--confine if-possible`."
            );
        }
        anstream::eprintln!("warning: the students' code runs unconfined: {why:#}.");
        Ok(false)
    }
}
