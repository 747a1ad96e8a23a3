//! What leaves the instructor's repository: the students' repository, the grader as a package, and
//! the platforms' autograders.

mod answers;
mod archive;
pub mod autograde;
pub mod chapters;
pub mod classroom50;
pub mod gradescope;
mod lock_file;
mod pin;
mod stubs;

pub use archive::write_zip;
pub use pin::Pin;

use anyhow::{Context, Result, ensure};
use fs_err as fs;
use std::path::Path;
use synclab_grader::course::{Course, layout, shipped, toolchain};
use synclab_grader::files::{self, Files};
use synclab_screen::without_tests;

const ALIASES: &str = ".cargo/config.toml";
const TEMPLATES: [(&str, &str); 3] = [
    (".github/workflows/grade.yml", include_str!("../templates/grade.yml")),
    (".gitattributes", "* text=auto eol=lf\n"),
    (".gitignore", "target/\n/figures/\n/report.html\n/report.json\n"),
];

/// What a package has beside the handout. Not the staff's tests, and not the hidden checks.
const STAFF: [&str; 4] =
    ["grader/Cargo.toml", "grader/platform_names.rs", "grader/src", "grader/templates"];

/// The repository that students get: the handout, less the tests of the kit and the grader.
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
    files.insert(ALIASES.to_owned(), files::read_text(&course.handout.join(ALIASES))?.into());
    files.extend(TEMPLATES.map(|(name, text)| (name.to_owned(), text.into())));
    finish(course, checkout, files)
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
    let mut files: Files = files::below("handout", handout).collect();
    files.extend(shipped::read(checkout, &STAFF)?);
    // The staff's build needs this, which is not among the kinds of file that are shipped.
    files.insert("grader/templates/autograder.py".to_owned(), classroom50::SCRIPT.into());
    files.insert("Cargo.toml".to_owned(), include_str!("../templates/package.toml").into());
    files.insert("Cargo.lock".to_owned(), lock_file::trimmed(checkout, &files)?);
    finish(course, checkout, files)
}

fn checkout(course: &Course) -> Result<&Path> {
    let root = course.handout.parent().filter(|root| root.join("grader/Cargo.toml").is_file());
    let root = root.context(
        "this needs the course's repository. Run it in a clone, or name one with --course.",
    )?;
    ensure!(
        course.handout.join("grader/Cargo.toml").is_file(),
        "{} is from an earlier synclab, which has no handout/grader. Run `cargo synclab` in that \
         clone, or bring it up to date.",
        root.display()
    );
    Ok(root)
}

/// Takes the tools' own tests out, since they may hold answers, and adds the rubric and the licences.
fn finish(course: &Course, checkout: &Path, mut files: Files) -> Result<Files> {
    let is_a_tool = |path: &str| path.split('/').any(|name| matches!(name, "grader" | "kit"));
    let is_for_tests = |name: &str| matches!(name.trim_end_matches(".rs"), "tests" | "fixtures");
    files.retain(|path, _| !(is_a_tool(path) && path.split('/').any(is_for_tests)));
    for (_, bytes) in files.iter_mut().filter(|(it, _)| is_a_tool(it) && it.ends_with(".rs")) {
        let text = without_tests(str::from_utf8(bytes)?);
        let lines: Vec<_> = text.trim_end().lines().map(str::trim_end).collect();
        *bytes = (lines.join("\n") + "\n").into();
    }
    files.insert("grader/rubric.toml".to_owned(), files::read_text(&course.rubric.path)?.into());
    for entry in fs::read_dir(checkout)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if name.starts_with("LICENSE") {
            files.insert(name.clone(), fs::read(checkout.join(name))?);
        }
    }
    Ok(files)
}
