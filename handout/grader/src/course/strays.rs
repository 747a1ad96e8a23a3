//! What a student has added to the handout that neither the grader nor cargo will use.

use super::Course;
use super::layout::{self, COMMON, MANIFEST};
use crate::files::{self, read_tree};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use toml::Table;

/// The rule about source files, and the remedy.
pub const ONE_FILE: &str = "Each part is graded from its one file, with `crate::sys` and the parts \
    that its chapter allows. Put helpers in the part's own file, in a `mod name { .. }` if you \
    like, and copy one that two parts need.";
/// The rule about dependencies, and the remedy.
pub const NO_CRATES: &str = "A part is graded with `std` and `crate::sys`, and no other crate. \
    Write what you need in the part's file. A crate for your own tests belongs under \
    `[dev-dependencies]`.";
const OWN_TESTS: &str = "`tests/` is for the course's checks, and cargo builds nothing else there. \
    Move your tests into a `#[cfg(test)] mod tests { .. }` at the end of the part's file.";

/// A file or a dependency that has no effect.
#[derive(Debug, Serialize, Deserialize)]
pub struct Stray {
    /// The file's path in the handout.
    pub file: String,
    /// What is wrong, the rule and the remedy.
    pub message: String,
}

/// The strays in the course's handout.
pub fn find(course: &Course) -> Result<Vec<Stray>> {
    let mut strays = sources(course)?;
    strays.extend(dependencies(course));
    strays.extend(tests(course)?);
    Ok(strays)
}

fn sources(course: &Course) -> Result<Vec<Stray>> {
    let parts = course.all_parts()?;
    let is_part = |file: &String| parts.iter().any(|part| layout::source_file(part) == *file);
    let files = rust_files(course, "src")?.filter(|file| file != "src/lib.rs" && !is_part(file));
    let stray = |file| Stray { message: format!("{file} is not graded. {ONE_FILE}"), file };
    Ok(files.map(stray).collect())
}

/// If the manifest cannot be read, cargo will say why.
fn dependencies(course: &Course) -> Option<Stray> {
    let file = "Cargo.toml".to_owned();
    let manifest: Table =
        toml::from_slice(&std::fs::read(course.handout.join(&file)).ok()?).ok()?;
    let names = manifest.get("dependencies")?.as_table()?.keys();
    let added = Vec::from_iter(names.map(String::as_str).filter(|name| *name != "synclab-sys"));
    let message = format!("{file} adds the dependency `{}`. {NO_CRATES}", added.join("`, `"));
    (!added.is_empty()).then_some(Stray { file, message })
}

/// The files of tests that will never run.
pub fn tests(course: &Course) -> Result<Vec<Stray>> {
    let (parts, release) = (course.all_parts()?, course.handout.join(MANIFEST));
    let release: Option<Value> = files::read_json(&release).ok();
    let is_the_courses = |file: &String| match (&release, file.split('/').nth(1)) {
        (Some(release), _) => release["files"].get(file).is_some(),
        (None, folder) => folder.is_some_and(|it| it == COMMON || parts.iter().any(|p| p == it)),
    };
    let files = rust_files(course, "tests")?.filter(|file| !is_the_courses(file));
    let stray = |file| Stray { message: format!("{file} is never run. {OWN_TESTS}"), file };
    Ok(files.map(stray).collect())
}

fn rust_files(course: &Course, folder: &str) -> Result<impl Iterator<Item = String> + use<>> {
    Ok(read_tree(&course.handout, folder)?.into_keys().filter(|file| file.ends_with(".rs")))
}
