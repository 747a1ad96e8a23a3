//! A part that is saved again and again. What makes that quick must change no verdict.

use crate::support::{PART, Run, Workdir, row, rows, solution, solution_with};
use std::fs;
use synclab::report::Status;
use synclab::rubric::Kind;
use synclab_grader::files::read_tree;

const BUILDS: &str = "kept/builds/spinlock.incremental";

/// Saves `text`, and grades it as a student at home does.
fn save(dir: &Workdir, text: &str, flags: &[&str]) -> Run {
    dir.save(PART, text);
    let mut command = dir.command(&["work", "--part", PART, "--remember", "kept"]);
    dir.run(command.args(flags).env_remove("CI"))
}

fn racy() -> String {
    solution().replace("store(false, Release)", "store(false, Relaxed)")
}

#[test]
fn each_edit_gets_the_report_that_a_fresh_build_gives() {
    let dir = Workdir::new();
    assert_eq!(save(&dir, &solution(), &[]).status, Some(0));
    assert!(dir.path(BUILDS).is_dir());
    for text in
        [racy(), format!("\n\n{}", racy()), "fn".into(), solution_with("lock", "panic!();").0]
    {
        let edited = save(&dir, &text, &[]);
        assert_eq!(edited.status, Some(1));
        assert_eq!(edited.stdout, dir.grade(&["work", "--part", PART]).stdout);
    }
    assert_eq!(save(&dir, &solution(), &[]).status, Some(0));
}

#[test]
fn damage_to_the_kept_builds_costs_no_points() {
    let dir = Workdir::new();
    save(&dir, &solution(), &[]);
    let kept = read_tree(&dir.path(BUILDS), "").unwrap();
    let objects = Vec::from_iter(kept.keys().filter(|name| name.ends_with(".o")));
    assert!(!objects.is_empty());
    objects.iter().for_each(|name| fs::write(dir.path(BUILDS).join(name), "damaged").unwrap());
    assert_eq!(save(&dir, &format!("{}\n", solution()), &[]).status, Some(0));
}

#[test]
fn a_ci_server_and_a_thorough_grade_build_a_part_whole() {
    let dir = Workdir::with_part(&solution());
    let mut command = dir.command(&["work", "--check", &row(Kind::Api).name, "--remember", "kept"]);
    assert_eq!(dir.run(command.env("CI", "true")).status, Some(0));
    assert_eq!(dir.run(command.env_remove("CI").arg("--thorough")).status, Some(0));
    assert!(!dir.path(BUILDS).exists());
}

#[test]
fn the_check_that_failed_runs_first_and_is_told_of_once() {
    let dir = Workdir::new();
    let first = save(&dir, &racy(), &[]);
    let lead = &first.report().next.as_ref().unwrap().check;
    let again = save(&dir, &format!("{}\n", racy()), &["--jobs", "1"]);
    let told = Vec::from_iter(again.stderr.lines().filter(|line| line.starts_with("failed ")));
    assert!(matches!(told[..], [line] if line.starts_with(&format!("failed {lead} again:"))));
    assert!(!save(&dir, &solution(), &[]).stderr.contains("failed "));
}

#[test]
fn only_a_part_that_hangs_in_the_model_gets_less_time_and_only_at_home() {
    let nap = "
        crate::sys::thread_local!(static IS_NEW: std::cell::Cell<bool> = const { std::cell::Cell::new(true) });
        if IS_NEW.with(std::cell::Cell::take) {
            crate::sys::thread::sleep(std::time::Duration::from_secs(3));
        }";
    let slow = solution_with("new", nap).0;
    let hangs = slow.replace("store(false, Release)", "store(true, Release)");
    let api = rows().into_iter().find(|it| it.name.contains("is_send_and_sync")).unwrap().name;
    let status = |text: &str, flags: &[&str]| {
        let arguments = [&["work", "--check", &api, "--check", "spinlock::loom"], flags].concat();
        let run = Workdir::with_part(text).grade(&arguments);
        run.checks().into_iter().find(|check| check.name == api).unwrap().status
    };
    assert_eq!(status(&slow, &[]), Status::Passed);
    assert_eq!(status(&hangs, &[]), Status::Failed);
    assert_eq!(status(&hangs, &["--confine", "never"]), Status::Passed);
}
