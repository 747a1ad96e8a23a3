//! The `synclab` command as a library: the grader, and what the course staff do with it.
//!
//! The grader itself is the crate `synclab-grader`, which is all that students get. This one adds
//! a whole [`class`] and publishing. It also gives the grader's items the paths that other programs
//! may rely on.

// The standard macros panic when the reader has left, as `head` does. `anstream`'s do not.
#![warn(clippy::print_stdout, clippy::print_stderr)]

pub mod class;
pub mod command;
mod publish;
mod questions;

pub use command::cli;
pub use publish::chapters;
pub use synclab_grader::command::official;
pub use synclab_grader::course::{Course, Points, Selection, rubric, traps};
pub use synclab_grader::pipeline::{Grader, Kit, Progress};
pub use synclab_grader::process::{Excess, Finished, Launcher};
pub use synclab_grader::report::Report;
pub use synclab_grader::{render, report};

/// Limits what a submission's build and checks can see and do.
pub mod confine {
    pub use synclab_grader::process::{Confinement, Limits};
}

/// Finds the part files in what one student, or a whole class, handed in.
pub mod submission {
    pub use crate::class::intake::{Entry, Export as Roster, Layout, Moment};
    pub use synclab_grader::submission::*;
}
