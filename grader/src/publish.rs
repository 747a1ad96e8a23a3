//! What leaves the instructor's repository: the students' repository, the grader as a package, and
//! the platforms' autograders.

mod answers;
mod archive;
pub mod autograde;
pub mod chapters;
pub mod classroom50;
mod grader;
pub mod gradescope;
mod manifest;
mod pin;
mod stubs;
mod update;

pub use archive::write_zip;
pub use pin::Pin;
pub use update::{Changes, is_a_program, part_in, update_repository, write_repository};

use anyhow::{Context, Result};
use fs_err as fs;
use grader::Setting;
use std::path::Path;
use synclab_core::course::{Course, layout, shipped, toolchain};
use synclab_core::files::{self, Files};

const TEMPLATES: [(&str, &str); 4] = [
    (".cargo/config.toml", include_str!("../templates/aliases.toml")),
    (".github/workflows/grade.yml", include_str!("../templates/grade.yml")),
    (".gitattributes", "* text=auto eol=lf\n"),
    (".gitignore", "target/\n/figures/\n/report.html\n/report.json\n"),
];

/// The repository that students get: the handout, with the grader in `grader/`.
///
/// The parts in `started` may hold starter code. Every other must be unsolved.
pub fn repository(course: &Course, pin: &Pin, started: &[String]) -> Result<Files> {
    let checkout = checkout(course)?;
    let mut files = files::in_utf8(&course.handout, shipped::read(&course.handout, &[""])?)?;
    // Any other file in `src` may be somebody's attempt at a part.
    files.retain(|name, _| !name.starts_with("src/") || name == "src/lib.rs");
    files
        .extend(answers::blank_form(course)?.map(|form| (layout::ANSWERS.to_owned(), form.into())));
    files.insert(toolchain::FILE.to_owned(), pin.toolchain.text.clone().into());
    // A part that the rubric leaves out is released too, since other parts may need it to compile.
    for (part, stub) in stubs::grade(course, started)? {
        let stub = stub?;
        files.insert(layout::stub_file(&part), stub.clone());
        files.insert(layout::source_file(&part), stub);
    }
    for page in chapters::stale(course)? {
        files.insert(files::key(page.path.strip_prefix(&course.handout)?), page.text.into());
    }
    files.extend(TEMPLATES.map(|(name, text)| (name.to_owned(), text.into())));
    with_grader(course, checkout, files, Setting::Repository)
}

/// The grader's source with the public checks and the rubric, ready for `cargo install`.
pub fn package(course: &Course, pin: &Pin) -> Result<Files> {
    let checkout = checkout(course)?;
    let mut handout = files::in_utf8(&course.handout, shipped::checks(&course.handout)?)?;
    handout.insert(toolchain::FILE.to_owned(), pin.toolchain.text.clone().into());
    // The grader can do without a stub that somebody has worked on.
    for (part, stub) in stubs::grade(course, &[])? {
        handout.extend(stub.map(|stub| (layout::stub_file(&part), stub)));
    }
    with_grader(course, checkout, files::below("handout", handout).collect(), Setting::Package)
}

fn checkout(course: &Course) -> Result<&Path> {
    let root = course.handout.parent().filter(|root| root.join("grader/Cargo.toml").is_file());
    root.context(
        "this needs the course's repository. Run it in a clone, or name one with --course.",
    )
}

/// Adds the grader and the licences.
fn with_grader(
    course: &Course,
    checkout: &Path,
    mut files: Files,
    setting: Setting,
) -> Result<Files> {
    files.extend(files::below("grader", grader::source(checkout, setting)?));
    files.insert("grader/rubric.toml".to_owned(), files::read_text(&course.rubric.path)?.into());
    for entry in fs::read_dir(checkout)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if name.starts_with("LICENSE") {
            files.insert(name.clone(), fs::read(checkout.join(name))?);
        }
    }
    let lock = grader::lock_file(checkout, &files)?;
    files.insert("grader/Cargo.lock".to_owned(), lock);
    Ok(files)
}
