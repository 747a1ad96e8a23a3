//! The grader.

pub mod submission;
