//! Writes some pages, and has `browser.py` drive them in Chromium.
//!
//! The pages and their screenshots are left in `target/tmp/pages`.

use super::{class, sample};
use crate::support::{PART, Workdir, checkout, solution};
use std::path::Path;
use std::process::Command;
use std::{env, fs};
use synclab::render;

#[test]
#[ignore = "needs Chromium and Python's playwright, which .ci/run installs"]
fn the_page_works_in_chromium() {
    let pages = Path::new(env!("CARGO_TARGET_TMPDIR")).join("pages");
    _ = fs::remove_dir_all(&pages);
    fs::create_dir_all(&pages).unwrap();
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

    let mut python = Command::new(env::var_os("PYTHON").unwrap_or("python3".into()));
    python.arg(checkout().join("grader/tests/grade/page/browser.py")).current_dir(pages);
    assert!(python.status().expect("cannot run Python").success());
}
