//! What leaves the instructor's repository: the students' repository, and the grader as a package.

mod archive;
mod grader;
pub(crate) mod shipped;
mod update;

pub use archive::write_zip;
pub use shipped::Files;
pub use update::{Changes, MANIFEST, write_repository};

use crate::{Course, chapters};
use anyhow::{Context, Result, ensure};
use std::fs;
use std::path::Path;

const TEMPLATES: [(&str, &str); 4] = [
    (".cargo/config.toml", include_str!("../templates/aliases.toml")),
    (".github/workflows/grade.yml", include_str!("../templates/grade.yml")),
    (".gitattributes", "* text=auto eol=lf\n"),
    (".gitignore", "target/\n/figures/\n/report.html\n/report.json\n"),
];

/// The repository that students get: the handout, with the grader in `grader/`.
pub fn repository(course: &Course) -> Result<Files> {
    let checkout = checkout(course)?;
    let mut files = shipped::read(&course.handout, &[""])?;
    // A file that is not a part's may be somebody's attempt at one.
    let has_part = |name: &str| course.rubric.parts.iter().any(|part| part.name == name);
    files.retain(|name, _| !is_students(name) || part_name(name).is_some_and(has_part));
    for part in course.rubric.enabled() {
        let name = format!("src/{}.rs", part.name);
        ensure!(
            files.get(&name).is_some_and(|stub| String::from_utf8_lossy(stub).contains("todo!(")),
            "{} is not a stub with a `todo!()`, and could give the answer away. \
             `git restore` brings the stub back.",
            course.handout.join(name).display()
        );
    }
    for page in chapters::stale(course)? {
        let name = page.path.strip_prefix(&course.handout)?.to_string_lossy().replace('\\', "/");
        files.insert(name, page.text.into());
    }
    files.extend(TEMPLATES.map(|(name, text)| (name.to_owned(), text.into())));
    with_grader(course, checkout, files, "..")
}

/// The grader's source with the public checks and the rubric, ready for `cargo install`.
pub fn package(course: &Course) -> Result<Files> {
    let checks = shipped::below("handout", shipped::checks(&course.handout)?);
    with_grader(course, checkout(course)?, checks.collect(), "../handout")
}

fn checkout(course: &Course) -> Result<&Path> {
    let root = course.handout.parent().filter(|root| root.join("grader/Cargo.toml").is_file());
    root.context(
        "this needs the course's repository. Run it in a clone, or name one with --course.",
    )
}

/// Adds the grader, which will find the handout at the relative path `handout`, and the licences.
fn with_grader(course: &Course, checkout: &Path, mut files: Files, handout: &str) -> Result<Files> {
    files.extend(shipped::below("grader", grader::source(checkout, handout)?));
    files.insert("grader/rubric.toml".to_owned(), read(&course.rubric.path)?);
    for entry in fs::read_dir(checkout)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if name.starts_with("LICENSE") {
            files.insert(name.clone(), read(&checkout.join(name))?);
        }
    }
    let lock = grader::lock_file(checkout, &files)?;
    files.insert("grader/Cargo.lock".to_owned(), lock);
    Ok(files)
}

/// Whether the file `name` of a released repository is for the student to edit.
fn is_students(name: &str) -> bool {
    name.starts_with("src/") && name != "src/lib.rs"
}

fn part_name(file: &str) -> Option<&str> {
    file.strip_prefix("src/")?.strip_suffix(".rs")
}

fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}

fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    (path.parent().map_or(Ok(()), fs::create_dir_all))
        .and_then(|()| fs::write(path, bytes))
        .with_context(|| format!("cannot write {}", path.display()))
}
