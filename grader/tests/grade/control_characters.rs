//! Nothing that a student writes can drive the terminal, even where colours get through.

use crate::support::{PART, Workdir, solution_with};
use crate::test_runs;
use rstest::rstest;
use std::fs;
use std::process::Command;

/// Sets the window's title, rings, goes back to the line's start, and clears the screen.
const NOISE: &str = "\u{1b}]0;NOISE\u{7}\r\u{9b}2J";

/// Runs `synclab` in `work`. It must quote the noise, and let none of it act.
#[track_caller]
fn assert_quiet(dir: &Workdir, arguments: &[&str]) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_synclab"));
    command.current_dir(dir.path("work")).args(arguments);
    let run = dir.run(command.env("CLICOLOR_FORCE", "1").env_remove("NO_COLOR"));
    let text = run.stdout + &run.stderr;
    assert!(text.contains("NOISE"));
    // The grader's own colours begin like this.
    let text = text.replace("\u{1b}[", "");
    assert_eq!(text.chars().find(|&c| c.is_control() && c != '\n'), None);
}

fn printing_and_panicking() -> String {
    format!("println!({NOISE:?}); panic!({NOISE:?});")
}

fn not_compiling() -> String {
    format!("compile_error!({NOISE:?}); /* {NOISE} */")
}

#[rstest]
#[case::output_and_a_panic(printing_and_panicking())]
#[case::a_compile_error(not_compiling())]
fn in_a_grade_and_in_a_test_run(#[case] statements: String) {
    let dir = Workdir::with_part(&solution_with("get_mut", &statements).0);
    let check = format!("{PART}::api::keeps_what_is_written");
    assert_quiet(&dir, &["grade", ".", "--fresh", "--check", &check]);
    test_runs::begin(&dir);
    assert_quiet(&dir, &["run-check", "../run.json", &check]);
}

#[rstest]
#[case::a_timeline(printing_and_panicking(), &["--timeline", "1"])]
#[case::a_compile_error(not_compiling(), &[])]
fn in_the_playground(#[case] statements: String, #[case] flags: &[&str]) {
    let dir = Workdir::new();
    fs::write(dir.path("work/mine.rs"), format!("fn main() {{ {statements} }}")).unwrap();
    assert_quiet(&dir, &[&["play", "mine.rs"], flags].concat());
}

#[test]
fn in_the_failures_of_weaker_orderings() {
    let dir = Workdir::with_part(&solution_with("drop", &format!("println!({NOISE:?});")).0);
    assert_quiet(&dir, &["orderings", ".", "--part", PART, "--all"]);
}

#[cfg(unix)]
#[test]
fn in_the_names_of_files() {
    let dir = Workdir::new();
    let folder = dir.path("work").join(NOISE);
    fs::create_dir_all(folder.join("src")).unwrap();
    fs::write(folder.join(format!("src/{PART}.rs")), "use std::sync::Mutex;").unwrap();
    assert_quiet(&dir, &["grade", NOISE, "--part", PART]);
    fs::write(folder.join("mine.rs"), "fn main() {}").unwrap();
    assert_quiet(&dir, &["play", &format!("{NOISE}/mine.rs")]);
}

#[test]
fn in_an_error() {
    assert_quiet(&Workdir::new(), &["grade", ".", "--part", NOISE]);
}
