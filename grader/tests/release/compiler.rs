//! A course has one version of Rust: how it is chosen, where it goes, and what enforces it.

use crate::support::{Run, Workdir, file_of, parts, pin, solution, tree, unzip};
use rstest::rstest;
use serde_json::Value;
use std::fs;

const RECORD: &str = "grader/rust-toolchain.toml";
const RELEASED: &str = "out/rust-toolchain.toml";

/// A course that has never been published, on a machine with Rust `version`.
fn new_course(version: &str) -> Workdir {
    let dir = Workdir::with_course();
    fs::remove_file(dir.path(RECORD)).unwrap();
    dir.pretend_rustc_is(version);
    dir
}

#[track_caller]
fn assert_pins(dir: &Workdir, file: &str, version: &str) {
    assert!(dir.read(file).ends_with(&pin(version)), "{file}: {}", dir.read(file));
}

/// Grades one check of a right part in `work`.
fn grade(dir: &Workdir, flags: &[&str]) -> Run {
    let part = &parts()[0];
    dir.write(&format!("work/{}", file_of(part)), solution(part));
    dir.synclab(&[&["grade", "work", "--check", &part.checks[0].name], flags].concat())
}

#[test]
fn the_first_release_sets_the_pin_and_a_newer_compiler_does_not_move_it() {
    let dir = new_course("1.99.1");
    assert!(dir.release().stdout.contains("pinned to Rust 1.99.1"));
    assert!(!dir.path("rust-toolchain.toml").exists());

    dir.pretend_rustc_is("1.100.0");
    assert!(dir.release().stderr.contains("graded with Rust 1.99.1, but this is rustc 1.100.0"));
    [RECORD, RELEASED].iter().for_each(|file| assert_pins(&dir, file, "1.99.1"));

    // As in a second clone, if nobody committed the file.
    fs::remove_file(dir.path(RECORD)).unwrap();
    dir.release();
    [RECORD, RELEASED].iter().for_each(|file| assert_pins(&dir, file, "1.99.1"));
}

#[test]
fn the_autograders_and_the_package_have_the_same_pin() {
    let dir = new_course("1.99.1");
    dir.synclab(&["gradescope", "g.zip"]).succeeded();
    dir.pretend_rustc_is("1.100.0");
    dir.synclab(&["classroom50", "c"]).succeeded();
    dir.synclab(&["package", "p.zip"]).succeeded();
    for (zip, top) in [("g.zip", "course/"), ("c/synclab.zip", ""), ("p.zip", "synclab/")] {
        let file = &unzip(&dir.path(zip))[&format!("{top}handout/rust-toolchain.toml")];
        assert_eq!(file, dir.read(RECORD).as_bytes(), "{zip}");
    }
    assert_pins(&dir, RECORD, "1.99.1");
}

#[test]
fn a_course_can_choose_another_and_keeps_the_rest_of_its_file() {
    let dir = new_course("1.99.1");
    let file = |version| format!("{}components = ['rust-src']\n", pin(version));
    dir.write(RECORD, file("1.98.0"));
    dir.release();
    assert_eq!(dir.read(RELEASED), file("1.98.0"));

    let moved = dir.synclab(&["release", "out", "--rust", "1.100.0"]).succeeded();
    assert!(moved.stdout.contains("It was 1.98.0"));
    assert_eq!([dir.read(RECORD), dir.read(RELEASED)], [file("1.100.0"), file("1.100.0")]);
}

#[test]
fn each_course_has_a_pin_of_its_own() {
    let dir = new_course("1.99.1");
    dir.write(RECORD, pin("1.98.0"));
    dir.write("other/rubric.toml", dir.read("grader/rubric.toml"));
    dir.synclab(&["release", "out", "--course", "other"]).succeeded();
    assert_pins(&dir, RELEASED, "1.99.1");
    assert_pins(&dir, "other/rust-toolchain.toml", "1.99.1");
    assert_pins(&dir, RECORD, "1.98.0");
}

#[rstest]
fn a_prerelease_is_never_pinned(#[values("1.99.0-nightly", "1.99.0-beta.3")] version: &str) {
    let dir = new_course(version);
    dir.synclab(&["release", "out"]).assert_refused("cargo +stable");
    assert!(!dir.path("out").exists() && !dir.path(RECORD).exists());
    dir.synclab(&["release", "out", "--rust", "1.98.0"]).succeeded();
    assert_pins(&dir, RELEASED, "1.98.0");
}

#[test]
fn a_bad_choice_or_a_failed_release_pins_nothing() {
    let dir = new_course("1.99.1");
    dir.synclab(&["release", "out", "--rust", "stable"]).assert_refused("three numbers");
    dir.synclab(&["release", "out", "--rust", "1.80.0"]).assert_refused("the grader needs");
    dir.write("out/thesis.tex", "");
    dir.synclab(&["release", "out"]).assert_refused("thesis.tex");
    assert!(!dir.path(RECORD).exists());

    dir.write(RECORD, pin("stable"));
    dir.synclab(&["package", "p.zip"]).assert_refused("rust-toolchain.toml:2: `stable`");
    grade(&dir, &["--confine=never"]).assert_refused("rust-toolchain.toml:2: `stable`");
}

#[rstest]
#[case::at_hand(RECORD, &[])]
#[case::with_another_rubric(RECORD, &["--rubric=bare/rubric.toml"])]
#[case::a_clone(RECORD, &["--course=."])]
#[case::a_package("handout/rust-toolchain.toml", &[])]
#[case::a_folder("whole/rust-toolchain.toml", &["--course=whole"])]
#[case::no_hidden_checks("bare/rust-toolchain.toml", &["--course=bare"])]
fn an_official_grade_on_an_older_compiler_is_refused(#[case] file: &str, #[case] flags: &[&str]) {
    let dir = new_course("1.99.0");
    for course in ["bare", "whole"] {
        dir.write(&format!("{course}/rubric.toml"), dir.read("grader/rubric.toml"));
    }
    dir.fill("whole/hidden", &tree(&dir.path("grader/hidden")));
    dir.write(file, pin("1.99.1"));
    let flags = [flags, &["--confine=never"]].concat();
    grade(&dir, &flags).assert_refused("rustup toolchain install 1.99.1");

    dir.fill("class/ada", &tree(&dir.path("work")));
    let class = dir.synclab(&[&["class", "class", "--out=grades"], &flags[..]].concat());
    class.assert_refused("rustup toolchain install 1.99.1");
}

#[test]
fn a_newer_compiler_grades_with_a_warning_and_is_named_in_the_reports() {
    let dir = new_course("1.100.0");
    dir.write(RECORD, pin("1.99.1"));
    // A submission has no say.
    dir.write("work/rust-toolchain.toml", pin("1.200.0"));
    let run = grade(&dir, &["--confine=never", "--json=r.json", "--html=r.html"]).succeeded();
    assert!(run.stderr.contains("graded with Rust 1.99.1"));
    let json: Value = serde_json::from_str(&dir.read("r.json")).unwrap();
    assert_eq!(json["compiler"], "rustc 1.100.0 (abc)");
    assert!(dir.read("r.html").contains("Compiled with rustc 1.100.0 (abc)."));
    dir.synclab(&["github", "r.json", "--summary=r.md"]).succeeded();
    assert!(dir.read("r.md").contains("Compiled with rustc 1.100.0 (abc)."));
}

#[rstest]
#[case::the_same("1.99.0", false)]
#[case::newer("1.99.1", true)]
#[case::for_miri("nightly", false)]
fn a_students_own_grade_is_at_most_warned_of(#[case] pinned: &str, #[case] warns: bool) {
    let dir = new_course("1.99.0");
    dir.write("handout/rust-toolchain.toml", pin(pinned));
    assert_eq!(grade(&dir, &[]).succeeded().stderr.contains("graded with Rust"), warns);
}
