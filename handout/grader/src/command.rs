//! The commands that students run, and what every command shares.

pub mod bench;
pub mod checks;
pub mod github;
pub mod grade;
pub mod official;
pub mod orderings;
pub mod play;
#[doc(hidden)]
pub mod questions;
pub mod steer;
pub mod update;
mod watch;

use crate::course::Course;
use crate::process::cleanup;
use crate::report::Report;
use anstyle::AnsiColor;
use anyhow::Result;
use std::env;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use synclab_verdict::harmless;

/// How a command ended. The numbers are the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// Full marks, or a command that gives no grade did its job.
    Success = 0,
    /// Graded, below full marks. Or measured, but not every part could be.
    BelowFullMarks = 1,
    /// Could not grade, through no fault of the submission's code.
    CouldNotGrade = 2,
}

impl From<&Report> for Exit {
    fn from(report: &Report) -> Self {
        if !report.is_complete() {
            Self::CouldNotGrade
        } else if report.score < report.max {
            Self::BelowFullMarks
        } else {
            Self::Success
        }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

/// Runs `command`, and says on standard error what stopped it.
pub fn carry_out(command: impl FnOnce() -> Result<Exit>) -> Exit {
    cleanup::tidy_up_on_ctrl_c();
    command().unwrap_or_else(|error| {
        complain(&error);
        Exit::CouldNotGrade
    })
}

fn complain(error: &anyhow::Error) {
    let style = AnsiColor::Red.on_default().bold();
    anstream::eprintln!("{style}error:{style:#} {}", harmless(format_args!("{error:#}")));
}

/// What to grade when nothing is named.
pub fn own_work(course: &Course) -> PathBuf {
    if course.has_sources() { from_here(&course.handout) } else { ".".into() }
}

/// `path` as the user would type it.
fn from_here(path: &Path) -> PathBuf {
    match env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok()) {
        Some(relative) if relative.as_os_str().is_empty() => ".".into(),
        Some(relative) => relative.into(),
        None => path.into(),
    }
}
