//! `synclab release` and `synclab package`.

use super::Exit;
use crate::publish::{self, Pin};
use anstream::println;
use anyhow::{Result, ensure};
use clap::Args;
use std::path::{Path, PathBuf};
use synclab_grader::command::update::show;
use synclab_grader::course::rustc::Release;
use synclab_grader::course::{self, Course, inventory};
use synclab_grader::{files, update};

/// The arguments of `synclab release`.
#[derive(Debug, Args)]
pub struct ReleaseArgs {
    /// A new or empty folder, or an earlier release to update
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Release this part although you have begun it for the students (may be repeated)
    #[arg(long = "starter-code", value_name = "PART")]
    started: Vec<String>,
    #[command(flatten)]
    course: CourseArgs,
}

/// The arguments of `synclab package`.
#[derive(Debug, Args)]
pub struct PackageArgs {
    /// The zip to write
    #[arg(value_name = "FILE.zip")]
    zip: PathBuf,
    #[command(flatten)]
    course: CourseArgs,
}

/// Which course to hand out.
#[derive(Debug, Args)]
pub struct CourseArgs {
    /// Use the course in this folder
    #[arg(long, value_name = "DIR")]
    course: Option<PathBuf>,
    /// Take the points from another rubric
    #[arg(long, value_name = "FILE")]
    rubric: Option<PathBuf>,
    /// Pin the course to this release of Rust from now on [default: the course's own, or at first
    /// the one that runs this]
    #[arg(long, value_name = "X.Y.Z")]
    rust: Option<Release>,
}

impl CourseArgs {
    /// The course, with its hidden checks, and its Rust. `template` may hold an earlier release.
    pub fn read(&self, template: Option<&Path>) -> Result<(Course, Pin)> {
        let (course, home) = course::with_home(self.course.as_deref(), self.rubric.as_deref())?;
        let parts = Vec::from_iter(course.rubric.enabled().map(|part| part.name.as_str()));
        inventory::warn_of_missing_rows(&course, &parts);
        let pin = Pin::decide(&course, &home, template, self.rust)?;
        Ok((course, pin))
    }
}

pub fn run(ReleaseArgs { folder, started, course }: &ReleaseArgs) -> Result<Exit> {
    let (course, pin) = course.read(Some(folder))?;
    ensure!(
        !files::is_within(folder, &course.handout),
        "{} is within the handout, which is what is released. Choose a folder outside it.",
        folder.display()
    );
    let changes = update::write_repository(folder, &publish::repository(&course, &pin, started)?)?;
    pin.remember()?;
    if changes.is_first {
        println!("Released {} files to {}.", changes.written.len(), folder.display());
        println!("Next: commit them to a repository of their own, which students copy.");
        return Ok(Exit::Success);
    }
    show(&changes);
    if !changes.filled_in.is_empty() {
        println!("These are not the stubs: {}.", changes.filled_in.join(", "));
        println!("If this is the template, delete them and run this again.");
    }
    println!("{} is up to date.", folder.display());
    Ok(Exit::Success)
}

pub fn package(PackageArgs { zip, course }: &PackageArgs) -> Result<Exit> {
    let (course, pin) = course.read(None)?;
    let package = publish::package(&course, &pin)?;
    publish::write_zip(zip, &files::below("synclab", package).collect())?;
    pin.remember()?;
    println!("Wrote {}. To install it, unzip it and run:", zip.display());
    println!("  cargo install --locked --path synclab/grader");
    Ok(Exit::Success)
}
