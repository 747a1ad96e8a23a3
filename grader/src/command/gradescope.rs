//! `synclab gradescope`.

use super::Exit;
use super::release::CourseArgs;
use crate::publish::{gradescope, write_zip};
use anyhow::Result;
use clap::{Args, value_parser};
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// The arguments of `synclab gradescope`.
#[derive(Debug, Args)]
pub struct GradescopeArgs {
    /// The zip to write
    #[arg(value_name = "FILE.zip")]
    zip: PathBuf,
    /// The autograder timeout that you set on Gradescope
    #[arg(long, value_name = "N", default_value = "10", value_parser = value_parser!(u32).range(1..=40))]
    minutes: u32,
    /// Builds and checks to run at once: at most one for each CPU that you set there
    #[arg(long, short, value_name = "N", default_value = "1")]
    jobs: NonZeroUsize,
    /// The memory that you set there [default: 768, or 1536 a job for several]
    #[arg(long, value_name = "MB")]
    memory: Option<usize>,
    #[command(flatten)]
    course: CourseArgs,
}

pub fn run(arguments: &GradescopeArgs) -> Result<Exit> {
    let GradescopeArgs { zip, minutes, jobs, memory, course } = arguments;
    let (course, pin) = course.read(None)?;
    write_zip(zip, &gradescope::autograder(&course, &pin, *minutes, *jobs, *memory)?)?;
    pin.remember()?;
    let remark = match course.hidden {
        Some(_) => "Keep it from students: it holds the hidden checks.",
        None => "It runs only the public checks: this course has no `hidden` folder.",
    };
    anstream::println!("Wrote {}. {remark}", zip.display());
    anstream::println!("On Gradescope, set the autograder timeout to at least {minutes} minutes.");
    anstream::println!(
        "Then submit the solution there. The autograder's output ends by saying whether it ran confined."
    );
    Ok(Exit::Success)
}
