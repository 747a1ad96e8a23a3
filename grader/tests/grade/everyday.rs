//! The ways in which a student calls `grade` from day to day.

use crate::support::{PART, Workdir, course, row, solution, solution_with};
use rstest::rstest;
use std::fs;
use std::process::{Command, Stdio};
use synclab::rubric::Kind;

#[test]
fn a_parts_name_stands_for_that_part_unless_it_is_a_path() {
    let dir = Workdir::new();
    let run = dir.grade(&[PART]);
    let [part] = &run.report().parts[..] else { panic!("one part was asked for") };
    assert!(part.name == PART && part.source.is_some() && part.is_not_started());

    fs::create_dir(dir.path(PART)).unwrap();
    let run = dir.grade(&[PART]);
    assert!(run.report().parts.len() > 1 && run.report().parts[0].source.is_none());
}

#[rstest]
#[case::grade(&["grade", "work"])]
#[case::watch(&["grade", "work", "--watch"])]
#[case::github(&["github", "out/report.json"])]
#[case::help(&["--help"])]
#[case::package(&["package", "p.zip", "--course", "."])]
fn a_command_ends_quietly_when_its_reader_has_left(#[case] arguments: &[&str]) {
    let dir = Workdir::with_part("use std::sync::Mutex;");
    dir.grade(&["work"]);
    // Packaging pins a course's Rust, which must not happen to the checkout's.
    fs::copy(course().rubric.path, dir.path("rubric.toml")).unwrap();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(env!("CARGO_BIN_EXE_synclab"));
    command.args(arguments).current_dir(dir.path("")).stdout(writer).stderr(Stdio::piped());
    let run = dir.run(&mut command);
    assert!(matches!(run.status, Some(0 | 1)));
    assert!(!run.stderr.contains("error") && !run.stderr.contains("panicked"));
}

#[test]
fn a_remembered_grade_serves_until_the_part_or_the_seed_changes() {
    let (dir, check) = (Workdir::with_part(&solution()), row(Kind::Api).name);
    let grade = |flags: &[&str]| {
        let run =
            dir.grade(&[&["work", "--check", &check, "--remember", "grades"], flags].concat());
        (run.stderr.contains("Grading 1 check"), run.report().clone())
    };
    let (was_run, report) = grade(&[]);
    assert!(was_run && report.score == report.max);
    assert_eq!(grade(&[]), (false, report));
    assert!(grade(&["--seed", "5"]).0);

    dir.save(PART, &solution_with("new", "panic!();").0);
    let (was_run, report) = grade(&["--seed", "5"]);
    assert!(was_run && report.score < report.max);
}

#[test]
fn a_loom_check_that_passes_says_how_far_it_searched() {
    let (dir, loom, api) = (Workdir::with_part(&solution()), row(Kind::Loom), row(Kind::Api));
    let checks = || {
        dir.grade(&["work", "--check", &loom.name, "--check", &api.name, "--remember", "grades"]);
        let json = fs::read(dir.path("out/report.json")).unwrap();
        serde_json::from_slice::<serde_json::Value>(&json).unwrap()["parts"][0]["checks"].take()
    };
    let (fresh, remembered) = (checks(), checks());
    assert_eq!(fresh, remembered);
    let search = &fresh[1]["search"];
    assert!(search["executions"].as_u64() > Some(1) && search["preemptions"].as_u64() > Some(0));
    assert!(search["unusual"].is_u64() && search["complete"].is_boolean());
    assert_eq!(fresh[0].get("search"), None);

    dir.save(PART, &solution_with("lock", "panic!();").0);
    assert_eq!(checks()[1].get("search"), None);
}

#[test]
fn a_thorough_grade_and_a_plain_one_are_remembered_apart() {
    let (dir, check) = (Workdir::with_part(&solution()), row(Kind::Api).name);
    let is_run = |flags: &[&str]| {
        let arguments = [&["work", "--check", &check, "--remember", "grades"], flags].concat();
        dir.grade(&arguments).stderr.contains("Grading 1 check")
    };
    let runs = [is_run(&[]), is_run(&["--thorough"]), is_run(&["--thorough"]), is_run(&[])];
    assert_eq!(runs, [true, true, false, true]);
}

#[rstest]
#[case::plain(&[], "grade --check")]
#[case::thorough(&["--thorough"], "grade --thorough --check")]
#[case::seeded(&["--thorough", "--seed", "5"], "grade --thorough --seed 5 --check")]
#[case::official(&["--confine", "if-possible"], "grade --thorough --check")]
fn a_failure_is_run_again_as_thoroughly(#[case] flags: &[&str], #[case] again: &str) {
    let dir = Workdir::with_part(&solution_with("new", "panic!();").0);
    let mut command = dir.command(&["work", "--check", &row(Kind::Api).name]);
    let run = dir.run(command.args(flags).env("SYNCLAB_THOROUGH", "1"));
    assert!(run.stdout.contains(&format!("cargo {again}")));
}

#[test]
fn a_remembered_failure_reads_as_a_new_one_does() {
    let dir = Workdir::with_part(&solution_with("new", "panic!();").0);
    let grade = |flags: &[&str]| {
        dir.grade(&[&["work", "--part", PART, "--remember", "kept"], flags].concat())
    };
    let (first, second, fresh) = (grade(&[]), grade(&[]), grade(&["--fresh"]));
    let was_run = |stderr: &str| stderr.contains(&format!("failed {PART}::"));
    assert!(was_run(&first.stderr) && !was_run(&second.stderr) && was_run(&fresh.stderr));
    assert!(second.stderr.contains("1 part has not changed"));
    assert_eq!((&second.stdout, second.report()), (&first.stdout, first.report()));
}

#[test]
fn a_failure_by_the_clock_is_not_remembered() {
    let dir = Workdir::with_part(&solution_with("new", "loop { crate::sys::thread::park() }").0);
    for _ in 0..2 {
        let run = dir.grade(&["work", "--check", &row(Kind::Api).name, "--remember", "kept"]);
        assert!(run.stderr.contains("Grading 1 check") && run.stdout.contains("without end"));
    }
}

#[test]
fn an_official_grade_takes_no_remembered_one() {
    let (dir, check) = (Workdir::with_part(&solution()), row(Kind::Api).name);
    let official = ["work", "--check", &check, "--confine", "never"];
    for _ in 0..2 {
        let mut command = Command::new(env!("CARGO_BIN_EXE_synclab"));
        let run = dir.run(command.arg("grade").args(official).current_dir(dir.path("")));
        assert!(run.stderr.contains("Grading 1 check"));
    }
    assert_eq!(dir.grade(&[&official[..], &["--remember", "kept"]].concat()).status, Some(2));
}
