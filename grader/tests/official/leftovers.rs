//! What is stopped leaves nothing behind, and loses nothing.

use crate::support::{Workdir, solution, solution_with};
use crate::term::Term;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::{Duration, Instant};
use std::{fs, thread};
use synclab::{Excess, Launcher};

/// The command lines of the processes that work in `folder`.
fn working_in(folder: &Path) -> Vec<String> {
    let processes = fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path());
    let is_there = |p: &PathBuf| p.join("cwd").read_link().is_ok_and(|cwd| cwd.starts_with(folder));
    processes.filter(is_there).filter_map(|p| fs::read_to_string(p.join("cmdline")).ok()).collect()
}

#[track_caller]
fn wait_until(seconds: u64, condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed().as_secs() < seconds, "it never happened");
        thread::sleep(Duration::from_millis(20));
    }
}

#[test]
fn a_stopped_compiler_takes_its_children_along() {
    let (stage, limit) = (Workdir::new(), Duration::from_secs(1));
    let launcher = Launcher { build_limit: limit, ..Launcher::default() };
    let script = ["-c", "sleep 60 & wait"].map(Into::into);
    let stopped = launcher.compile(&stage.path("work"), Path::new("sh"), &script).unwrap();
    assert_eq!(stopped.unwrap_err(), Excess::Time(limit));
    wait_until(20, || working_in(&stage.path("work")).is_empty());
}

/// Sends `signal` to a run once it has graded `ada` and is in a check of `di`'s, and then resumes.
/// Gives the number of scratch folders that were left.
fn interrupt_and_resume(signal: i32) -> usize {
    let term = Term::new();
    term.hand_in("cy", &solution());
    term.expect(0, &mut term.class("out"));
    // These are the wrong files for `cy`, and are graded before the interruption.
    term.hand_in_refused("cy");
    term.hand_in_refused("ada");
    let nap = "crate::sys::thread::sleep(std::time::Duration::from_secs(60));";
    term.hand_in("di", &solution_with("get_mut", nap).0);
    let scratch = term.0.path("scratch");
    fs::create_dir(&scratch).unwrap();

    let mut command = term.class("out");
    command.args(["--jobs", "1"]).env("TMPDIR", &scratch).stderr(Stdio::null());
    let mut run = command.spawn().unwrap();
    wait_until(900, || working_in(&scratch).iter().any(|line| line.contains("keeps_what")));
    // SAFETY: the call touches no memory.
    unsafe { libc::kill(run.id().cast_signed(), signal) };
    assert!(!run.wait().unwrap().success());
    // The check's own watchdog would take longer than this.
    wait_until(6, || working_in(&scratch).is_empty());
    assert_eq!(term.column("student"), ["cy"], "a run that was stopped has changed nothing");

    term.hand_in("di", &solution());
    fs::remove_dir_all(term.0.path("class/cy")).unwrap();
    assert!(term.expect(0, &mut term.class("out")).stderr.contains("ada: 0 (unchanged)"));
    assert_eq!(term.column("score"), ["0", "3", "3"]);
    fs::read_dir(scratch).unwrap().count()
}

#[test]
fn ctrl_c_tidies_up() {
    assert_eq!(interrupt_and_resume(libc::SIGINT), 0);
}

#[test]
fn checks_die_with_a_grader_that_is_killed() {
    interrupt_and_resume(libc::SIGKILL);
}
