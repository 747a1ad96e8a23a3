//! The Classroom 50 autograder: the bundle to commit, and the results that it writes.
//!
//! Anybody can download the bundle, so it holds only the [package](super::package).

mod results;

pub use results::save;

use super::Pin;
use anyhow::{Result, ensure};
use std::path::Path;
use synclab_grader::course::Course;
use synclab_grader::files;

/// What Classroom 50 runs.
pub(super) const SCRIPT: &str = include_str!("../../templates/autograder.py");
/// A line of the script, which marks it as ours to replace.
const MARK: &str = "# Written by `synclab classroom50`";

/// Writes the bundle into `folder`. It replaces an earlier one, and no other file.
pub fn write_bundle(course: &Course, pin: &Pin, folder: &Path) -> Result<()> {
    let script = folder.join("autograder.py");
    ensure!(
        !script.exists() || files::read_text(&script)?.contains(MARK),
        "{} is in the way. Move it, or choose another folder.",
        script.display()
    );
    super::write_zip(&folder.join("synclab.zip"), &super::package(course, pin)?)?;
    files::write(&script, SCRIPT.replace("@RUST@", &pin.toolchain.release.to_string()))
}
