//! Tests of all that leaves the instructor's repository, in one binary so that they link once.

mod answers;
#[cfg(target_os = "linux")]
mod classroom50;
#[cfg(unix)]
mod compiler;
mod encodings;
mod github;
mod gradescope;
mod installed;
mod repository;
#[cfg(target_os = "linux")]
mod runner;
mod secrets;
#[cfg(target_os = "linux")]
mod setup;
mod support;
mod update;
#[cfg(target_os = "linux")]
mod workflow;
