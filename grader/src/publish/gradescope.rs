//! The Gradescope autograder: the zip to upload, and the results that it writes.

mod results;

pub use results::save;

use super::Pin;
use anyhow::{Result, ensure};
use std::num::NonZeroUsize;
use synclab_grader::course::{Course, shipped};
use synclab_grader::files::{Files, below};

const SETUP: &str = include_str!("../../templates/setup.sh");
const RUN_AUTOGRADER: &str = include_str!("../../templates/run_autograder.sh");

/// The memory of Gradescope's smallest container, which is its default. All sizes are in MB.
const SMALLEST_CONTAINER: usize = 768;
/// What each larger container has for one CPU.
const MEMORY_OF_A_CPU: usize = 1536;
/// Kept for the grader itself, and for what a process gains before the grader stops it.
const RESERVE: usize = 128;
/// With less than this, the compiler could fail on a right design.
const LEAST_FOR_A_JOB: usize = SMALLEST_CONTAINER - RESERVE;

/// The files of the zip, for an assignment that allows `minutes` and has cores for `jobs`.
///
/// Unless `memory` says otherwise, the container is the smallest that suits `jobs`.
pub fn autograder(
    course: &Course,
    pin: &Pin,
    minutes: u32,
    jobs: NonZeroUsize,
    memory: Option<usize>,
) -> Result<Files> {
    let memory = memory.unwrap_or(match jobs.get() {
        1 => SMALLEST_CONTAINER,
        cpus => cpus.saturating_mul(MEMORY_OF_A_CPU),
    });
    let for_a_job = memory.saturating_sub(RESERVE) / jobs;
    ensure!(
        for_a_job >= LEAST_FOR_A_JOB,
        "{memory} MB is too little for --jobs {jobs}. Each job needs {LEAST_FOR_A_JOB} MB, and the \
         grader {RESERVE} MB."
    );
    let mut files: Files = below("course", super::package(course, pin)?).collect();
    if let Some(hidden) = &course.hidden {
        files.extend(below("course/grader/hidden", shipped::read(&hidden.folder, &[""])?));
    }
    for (name, template) in [("setup.sh", SETUP), ("run_autograder", RUN_AUTOGRADER)] {
        let script = template
            .replace("@RUST@", &pin.toolchain.release.to_string())
            .replace("@MINUTES@", &minutes.to_string())
            .replace("@MEMORY@", &for_a_job.to_string())
            .replace("@JOBS@", &jobs.to_string());
        files.insert(name.to_owned(), script.into());
    }
    Ok(files)
}
