//! Writes some pages, and has `browser.py` drive them in Chromium. `steering.py` does the same with
//! the page that `synclab steer` serves.
//!
//! The pages and their screenshots are left in `target/tmp/pages` and `target/tmp/steering`.

use super::{class, sample};
use crate::support::{PART, Workdir, checkout, solution};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};
use synclab::render;

#[test]
#[ignore = "needs Chromium and Python's playwright, which .ci/run installs"]
fn the_page_works_in_chromium() {
    let pages = empty_folder("pages");
    let write = |name: &str, report| fs::write(pages.join(name), render::html(&report)).unwrap();
    write("sample.html", sample::report(""));
    write("markup.html", sample::report(sample::MARKUP));
    write("crowded.html", sample::crowded());
    class::write(&pages.join("class"));

    let weakened = solution().replace("store(false, Release)", "store(false, Relaxed)");
    let check = format!("{PART}::loom::a_holder_sees_what_the_last_one_wrote");
    let run = Workdir::with_part(&weakened).grade(&["work", "--check", &check]);
    assert_eq!(run.status, Some(1));
    write("graded.html", run.report().clone());

    let split = "!self.held.load(Acquire) && { self.held.store(true, Relaxed); true }";
    let split = solution().replace("!self.held.swap(true, Acquire)", split);
    let run = Workdir::with_part(&split).grade(&["work", "--check", &check]);
    write("preempted.html", run.report().clone());

    let mcs = fs::read_to_string(checkout().join("solution/src/mcs.rs")).unwrap();
    let (dir, page) = (Workdir::new(), pages.join("drawn.html"));
    dir.save(
        "mcs",
        &mcs.replace("must_wait.store(false, Release)", "must_wait.store(false, Relaxed)"),
    );
    let check = "mcs::loom::a_holder_sees_what_the_last_one_wrote";
    assert_eq!(
        dir.grade(&["work", "--check", check, "--html", page.to_str().unwrap()]).status,
        Some(1)
    );

    run_python("browser.py", &pages);
}

#[test]
#[ignore = "needs Chromium and Python's playwright, which .ci/run installs"]
fn steering_works_in_chromium() {
    run_python("steering.py", &empty_folder("steering"));
}

fn empty_folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    folder
}

fn run_python(script: &str, folder: &Path) {
    let mut python = Command::new(env::var_os("PYTHON").unwrap_or("python3".into()));
    python.arg("-B").arg(checkout().join("grader/tests/grade/page").join(script));
    python.env("SYNCLAB", env!("CARGO_BIN_EXE_synclab")).env("CHECKOUT", checkout());
    assert!(python.current_dir(folder).status().expect("cannot run Python").success());
}
