//! `synclab classroom50`.

use super::Exit;
use super::release::CourseArgs;
use crate::publish::classroom50;
use anstream::println;
use anyhow::Result;
use clap::Args;
use std::path::PathBuf;

/// The arguments of `synclab classroom50`.
#[derive(Debug, Args)]
pub struct Classroom50Args {
    /// CLASSROOM/autograders/ASSIGNMENT, in a clone of your `classroom50` repository
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    course: CourseArgs,
}

pub fn run(Classroom50Args { folder, course }: &Classroom50Args) -> Result<Exit> {
    let (course, pin) = course.read(None)?;
    classroom50::write_bundle(&course, &pin, folder)?;
    pin.remember()?;
    println!("Wrote autograder.py and synclab.zip in {}.", folder.display());
    println!("Classroom 50 makes them public, so they hold only what students get.");
    let rust = pin.toolchain.release;
    println!("Next: commit and push them, and set `rust` to `{rust}` in the assignment's runtime.");
    Ok(Exit::Success)
}
