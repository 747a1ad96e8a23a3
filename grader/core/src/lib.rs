//! An earlier name of `synclab-grader`. New programs should use the crate `synclab`.

#[doc(hidden)]
pub use synclab_grader::{command, course, files, pipeline, process, render, report, submission};
