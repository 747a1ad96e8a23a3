//! The grader: a one-way pipe from a submission to a [`Report`](report::Report).
//!
//! A [`Course`](course::Course) says what to check and what it is worth. A
//! [`Grader`](pipeline::Grader) takes each part of a submission through screening, staging,
//! building, running and scoring. Everything in [`render`] only shows the report.
//!
//! This crate is all that a student builds. Other programs should use the crate `synclab`, which
//! adds the staff's commands, and whose paths stay as they are from release to release.

// The standard macros panic when the reader has left, as `head` does. `anstream`'s do not.
#![warn(clippy::print_stdout, clippy::print_stderr)]

mod bench;
pub mod command;
pub mod course;
pub mod files;
mod orderings;
pub mod pipeline;
#[doc(hidden)]
pub mod playground;
pub mod process;
#[doc(hidden)]
pub mod questions;
pub mod render;
pub mod report;
mod steer;
pub mod submission;
pub mod update;
