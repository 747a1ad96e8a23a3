//! The program, moved away from its checkout as `cargo install` moves it.

use crate::support::{RUST, Run, SYNCLAB, Workdir, checkout, parts, run, tree};
use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::PathBuf;

struct Installed {
    dir: Workdir,
    program: PathBuf,
}

impl Installed {
    fn new() -> Self {
        let dir = Workdir::new();
        let program = dir.path(&format!("synclab{EXE_SUFFIX}"));
        // A fresh copy cannot be run while another thread's child still has it open.
        fs::hard_link(SYNCLAB, &program)
            .or_else(|_| fs::copy(SYNCLAB, &program).map(drop))
            .unwrap();
        Self { dir, program }
    }

    fn run(&self, folder: &str, arguments: &[&str]) -> Run {
        let mut command = self.dir.command(&self.program);
        command.current_dir(self.dir.path(folder)).env("SYNCLAB_CACHE", self.dir.path("cache"));
        run(command.args(arguments))
    }

    /// Has it unpack its course without building anything, and gives the handout.
    fn unpack(&self, folder: &str) -> PathBuf {
        self.run(folder, &["grade", "--part", "no_such_part"]).assert_refused(&parts()[0].name);
        let course = self.dir.path("cache").read_dir().unwrap().next().unwrap();
        course.unwrap().path().join("handout")
    }
}

#[test]
fn it_unpacks_the_checks_without_the_parts_and_repairs_them() {
    let installed = Installed::new();
    let handout = installed.unpack(".");
    assert!(tree(&handout.join("tests")) == tree(&checkout().join("handout/tests")));
    assert_eq!(Vec::from_iter(tree(&handout.join("src")).into_keys()), ["lib.rs"]);

    let whole = tree(&handout);
    fs::remove_dir_all(handout.join("tests")).unwrap();
    fs::write(handout.join("Cargo.toml"), "").unwrap();
    assert!(tree(&installed.unpack(".")) == whole);
}

#[test]
fn it_does_not_take_a_students_repository_for_the_course() {
    let installed = Installed::new();
    let course = Workdir::with_course();
    course.release();
    installed.dir.fill("out", &tree(&course.path("out")));
    installed.dir.write("out/grader/rubric.toml", "not a rubric");
    installed.dir.write("out/handout/notes.md", "");
    fs::remove_file(installed.dir.path("out/.synclab-release.json")).unwrap();
    assert!(installed.unpack("out").is_dir());
}

#[test]
fn it_says_what_to_do_about_a_cache_that_cannot_be_written() {
    let installed = Installed::new();
    installed.dir.write("cache", "a file");
    installed.run(".", &["grade"]).assert_refused("SYNCLAB_CACHE");
}

#[test]
fn it_cannot_release() {
    Installed::new()
        .run(".", &["release", "out", "--rust", RUST])
        .assert_refused("Run it in a clone");
}

#[cfg(unix)]
#[test]
fn it_grades_the_working_directory() {
    use crate::support::{file_of, lend_the_kit, solution};

    let (installed, part) = (Installed::new(), &parts()[0]);
    lend_the_kit(&installed.unpack("."));
    installed.dir.write(&format!("work/{}", file_of(part)), solution(part));
    installed.run("work", &["grade", "--check", &part.checks[0].name]).succeeded();
}
