//! Time in which the machine stands still counts against no limit.

use crate::support::{PART, Workdir, solution_with};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs, thread};
use synclab::{Excess, Finished, Launcher};

/// Has a shell stand in for a compiler that may take one second.
fn compile(script: &str) -> anyhow::Result<Result<Finished, Excess>> {
    let launcher = Launcher { build_limit: Duration::from_secs(1), ..Launcher::default() };
    launcher.compile(&Workdir::new().path("work"), Path::new("sh"), &["-c", script].map(Into::into))
}

#[test]
fn a_build_goes_on_after_a_pause() {
    const IS_ALONE: &str = "SYNCLAB_TEST_IS_ALONE";
    if env::var_os(IS_ALONE).is_some() {
        let finished = compile("kill -STOP $PPID; sleep 3; kill -CONT $PPID; sleep 0.1");
        return assert!(finished.unwrap().unwrap().status.success());
    }
    // The pause must not stop the other tests, so this one runs again in a process of its own.
    let mut alone = Command::new(env::current_exe().unwrap());
    alone.args([thread::current().name().unwrap(), "--exact"]).env(IS_ALONE, "1");
    assert!(Workdir::new().run(&mut alone).stdout.contains("1 passed"));
}

#[test]
fn a_build_that_is_paused_alone_until_its_time_is_up_is_an_error() {
    let error = compile("kill -STOP $$").unwrap_err();
    assert!(format!("{error:#}").contains("after 1 s"));
}

/// The process that runs a check in `folder`, if there is one.
fn check_in(folder: &Path) -> Option<i32> {
    let is_a_check = |process: &PathBuf| {
        process.join("cwd").read_link().is_ok_and(|cwd| cwd.starts_with(folder))
            && fs::read_to_string(process.join("cmdline")).is_ok_and(|it| it.contains("--exact"))
    };
    let mut processes = fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path());
    processes.find(is_a_check)?.file_name()?.to_str()?.parse().ok()
}

#[test]
fn a_check_goes_on_after_a_pause_that_its_watchdog_would_not_allow() {
    let nap = "crate::sys::thread::sleep(std::time::Duration::from_millis(300));";
    let dir = Workdir::with_part(&solution_with("get_mut", nap).0);
    let (scratch, check) = (dir.path("scratch"), format!("{PART}::api::keeps"));
    fs::create_dir(&scratch).unwrap();
    let mut command = dir.command(&["work", "--check", &check, "--confine", "if-possible"]);
    let mut grader = command.env("TMPDIR", &scratch).stdout(Stdio::null()).spawn().unwrap();
    let check = loop {
        assert!(grader.try_wait().unwrap().is_none(), "no check was seen");
        match check_in(&scratch) {
            Some(check) => break check,
            None => thread::sleep(Duration::from_millis(20)),
        }
    };
    // SAFETY: the call touches no memory.
    let send =
        |signal| [grader.id().cast_signed(), check].map(|it| unsafe { libc::kill(it, signal) });
    assert_eq!(send(libc::SIGSTOP), [0, 0]);
    thread::sleep(Duration::from_secs(7));
    send(libc::SIGCONT);
    assert!(grader.wait().unwrap().success());
}
