//! The `synclab` command as a library: the grader, and what the course staff do with it.
//!
//! The grader itself is the crate `synclab-core`, which is all that `cargo grade` builds. This one
//! adds a whole [`class`], publishing and the figures. It also gives the grader's items the paths
//! that other programs may rely on.

// The standard macros panic when the reader has left, as `head` does. `anstream`'s do not.
#![warn(clippy::print_stdout, clippy::print_stderr)]

mod bench;
pub mod class;
pub mod command;
mod orderings;
mod playground;
mod publish;

pub use command::cli;
pub use publish::chapters;
pub use synclab_core::command::official;
pub use synclab_core::course::{Course, Points, Selection, rubric, traps};
pub use synclab_core::pipeline::{Grader, Kit, Progress};
pub use synclab_core::process::{Excess, Finished, Launcher};
pub use synclab_core::report::Report;
pub use synclab_core::{render, report};

/// Limits what a submission's build and checks can see and do.
pub mod confine {
    pub use synclab_core::process::{Confinement, Limits};
}

/// Finds the part files in what one student, or a whole class, handed in.
pub mod submission {
    pub use crate::class::intake::{Entry, Export as Roster, Layout, Moment};
    pub use synclab_core::submission::*;
}
