//! `list-checks` and `run-check`, which `cargo nextest run` calls, agree with `grade`.

use crate::support::{PART, Run, Workdir, checkout, course, row, rows, solution, solution_with};
use serde_json::{Value, json};
use std::fs;
use std::process::Command;
use synclab::report::Status;
use synclab::rubric::Kind;

fn synclab(dir: &Workdir, arguments: &[&str]) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_synclab"));
    dir.run(command.current_dir(dir.path("work")).args(arguments))
}

fn list(dir: &Workdir) -> Value {
    serde_json::from_str(&synclab(dir, &["list-checks"]).stdout).unwrap()
}

/// Begins a test run in which `work` is the handout.
pub fn begin(dir: &Workdir) {
    for folder in [PART, "common"] {
        let copy = dir.path("work/tests").join(folder);
        fs::create_dir_all(&copy).unwrap();
        for file in checkout().join("handout/tests").join(folder).read_dir().unwrap().flatten() {
            fs::copy(file.path(), copy.join(file.file_name())).unwrap();
        }
    }
    let run = fs::read(list(dir)["run"].as_str().unwrap()).unwrap();
    let mut run: Value = serde_json::from_slice(&run).unwrap();
    run["data"]["handout"] = json!(dir.path("work"));
    fs::write(dir.path("run.json"), run.to_string()).unwrap();
}

pub fn run_check(dir: &Workdir, name: &str) -> Run {
    synclab(dir, &["run-check", "../run.json", name])
}

#[test]
fn the_rows_of_the_rubric_are_listed() {
    let course = course();
    let rows = course.rubric.enabled().flat_map(|part| &part.checks).map(|row| &row.name);
    assert_eq!(list(&Workdir::new())["names"], json!(Vec::from_iter(rows)));
}

#[test]
fn each_check_gets_the_status_that_grade_gives_it() {
    let racy = solution().replace("Release)", "crate::sys::atomic::Ordering::Relaxed)");
    let dir = Workdir::with_part(&racy);
    let graded = dir.grade(&["work", "--part", PART]);
    for status in [Status::Passed, Status::Failed, Status::Skipped] {
        assert!(graded.checks().iter().any(|check| check.status == status));
    }
    begin(&dir);
    for (row, check) in rows().iter().zip(graded.checks()) {
        let run = run_check(&dir, &row.name);
        assert_eq!(run.status, Some((check.status != Status::Passed).into()), "{}", row.name);
        let start = check.message.split_whitespace().take(5).collect::<Vec<_>>().join(" ");
        assert!((run.stdout + &run.stderr).contains(&start), "{}", row.name);
    }
}

#[test]
fn only_the_suite_that_is_needed_is_built_and_only_after_a_change() {
    let (dir, check) = (Workdir::with_part(&solution()), row(Kind::Api).name);
    dir.save("mutex", "pub struct Mutex<T> {");
    let built = |suite: &str| {
        let program = dir.path("parts").join(PART).join(suite);
        program.with_extension(std::env::consts::EXE_EXTENSION).metadata().ok()?.modified().ok()
    };
    let [first, second] = [(); 2].map(|()| {
        begin(&dir);
        assert_eq!(run_check(&dir, &check).status, Some(0));
        built("real").unwrap()
    });
    assert_eq!((first, built("model")), (second, None));

    dir.save(PART, &solution_with("lock", "let = ;").0);
    assert!(run_check(&dir, &check).stderr.contains("expected pattern"));
    assert_eq!(built("real"), None);
}
