//! The Classroom 50 autograder, run in a checkout as the service runs it.

use crate::support::{RUST, SYNCLAB, Workdir, checkout, course, graded, run};
use rstest::rstest;
use serde_json::{Value, json};
use std::fs;
use std::process::Command;
use synclab::rubric::Rubric;
use synclab::{Kit, Progress, Report};

const RUBRIC: &str = "version = 1
    [parts.counter.checks]
    'api::large_numbers_work'.points = 1.25
    [parts.spinlock.checks]
    'api::keeps_what_is_written'.points = 2";

/// Puts a `cargo` in `bin` that lends the grader and the kit of this checkout, to save their builds.
fn lend_the_builds(dir: &Workdir) {
    Kit::build(&course(), &Progress::hidden()).unwrap();
    let (cargo, kit) = (env!("CARGO"), course().handout.join("kit"));
    let script = format!(
        r#"[ "$3" = --manifest-path=grader/Cargo.toml ] || exec '{cargo}' "$@"
        mkdir -p "$5/debug" && ln -s '{SYNCLAB}' "$5/debug/synclab"
        rm -r handout/kit && ln -s '{}' handout/kit"#,
        kit.display()
    );
    dir.write_script("bin/cargo", &script);
    dir.pretend_rustc_is(RUST);
}

/// The script in `bundle`, started in `repo`.
fn autograder(dir: &Workdir) -> Command {
    let mut python = dir.command("python3");
    python.arg(dir.path("bundle/autograder.py")).current_dir(dir.path("repo"));
    python.env_remove("REVIEW_URL").env_remove("ASSIGNMENT_TYPE").envs([
        ("CLASSROOM", "os"),
        ("ASSIGNMENT", "locks"),
        ("OWNER", "ada"),
        ("SUBMISSION_TAG", "submit/1"),
        ("COMMIT_URL", "commit"),
        ("RELEASE_URL", "release"),
    ]);
    python
}

#[test]
fn a_checkout_is_graded_by_the_bundles_own_checks_and_a_failure_is_no_error() {
    let dir = Workdir::with_course();
    dir.write("rubric.toml", RUBRIC);
    dir.synclab(&["classroom50", "bundle", "--rubric", "rubric.toml"]).succeeded();
    lend_the_builds(&dir);
    dir.write("repo/src/counter.rs", fs::read(checkout().join("solution/src/counter.rs")).unwrap());
    dir.write("repo/src/spinlock.rs", "pub struct SpinLock<T>(Typo<T>);");
    let settings = [".cargo/config.toml", "rust-toolchain.toml", "grader/rubric.toml"];
    for name in settings.iter().chain(&["tests/counter/real.rs", "result.json/a", "json.py"]) {
        dir.write(&format!("repo/{name}"), "the student's own");
    }

    let mut python = autograder(&dir);
    run(&mut python).succeeded();
    let mut result: Value = serde_json::from_str(&dir.read("repo/result.json")).unwrap();
    assert!(result["datetime"].take().as_str().unwrap().ends_with('Z'));
    let test = |name, score, max| json!({ "test-name": name, "passed": score == max, "score": score, "max-score": max });
    let expected = json!({
        "schema": "classroom50/result/v1", "classroom": "os", "assignment": "locks", "owner": "ada",
        "assignment_type": "individual", "submission": "submit/1", "datetime": null,
        "commit": "commit", "release": "release", "review": "commit",
        "score": 125, "max-score": 325,
        "tests": [
            test("counter::api::large_numbers_work", 125, 125),
            test("spinlock::api::keeps_what_is_written", 0, 200),
        ],
    });
    assert_eq!(result, expected);
    let body = dir.read("repo/release-body.md");
    assert!(body.contains("1.25/3.25") && body.contains("hundredths") && body.contains("Typo"));
    assert!(body.contains(&format!("Compiled with rustc {RUST}")));

    // A fault of the autograder's gives no score at all.
    dir.write("bin/cargo", "#!/bin/sh\nexit 101");
    assert_eq!(run(&mut python).status, Some(1));
    assert!(!dir.path("repo/result.json").exists());
}

#[test]
fn a_runner_with_another_rust_installs_the_courses_or_gives_no_score() {
    let dir = Workdir::with_course();
    let written = dir.synclab(&["classroom50", "bundle", "--rust", "1.99.1"]).succeeded();
    assert!(written.stdout.contains("set `rust` to `1.99.1`"));
    dir.write("repo/src/counter.rs", "");
    dir.pretend_rustc_is("1.100.0");
    dir.write_script("bin/cargo", "echo \"cargo uses $RUSTUP_TOOLCHAIN\" >&2; exit 101");
    dir.write_script("bin/rustup", "echo rustup \"$@\" >&2");
    let failed = run(&mut autograder(&dir));
    assert!(failed.stdout.contains("rustup toolchain install 1.99.1"));
    assert!(failed.stderr.contains("There is no Rust 1.99.1") && failed.status == Some(1));
    assert!(!failed.stdout.contains("cargo uses") && !dir.path("repo/result.json").exists());

    dir.write_script("bin/rustup", r#"sed -i s/1.100.0/$3/ "${0%/*}/rustc""#);
    let installed = run(autograder(&dir).env("RUSTUP_TOOLCHAIN", "stable"));
    assert!(installed.stdout.contains("cargo uses 1.99.1"));
}

#[rstest]
#[case::points("3", "4", 4, 7)]
#[case::tenths("0.5", "4", 40, 45)]
#[case::thousandths("0.333", "0.667", 667, 1000)]
fn scores_are_whole_numbers_and_nothing_is_rounded(
    #[case] lost: &str,
    #[case] earned: &str,
    #[case] score: u32,
    #[case] max: u32,
) {
    let dir = Workdir::new();
    let rows = format!("'api::a'.points = {lost}\n'api::b'.points = {earned}");
    dir.write("rubric.toml", format!("version = 1\n[parts.p.checks]\n{rows}"));
    let part = graded(&Rubric::read(&dir.path("rubric.toml")).unwrap().parts[0], &["no".into()]);
    dir.write("ready", synclab::render::json(&Report::new(vec![part], false, None)));
    let flags = "--platform classroom50 --rubric rubric.toml --results r --scratch . --seconds 60";
    let grader = ["--", "sh", "-c", r#"cp ready "$4""#, "sh"];
    run(dir.command(SYNCLAB).arg("autograde").args(flags.split(' ')).args(grader)).succeeded();
    let result: Value = serde_json::from_str(&dir.read("r")).unwrap();
    assert_eq!([&result["score"], &result["max-score"]], [score, max]);
}

#[test]
fn the_bundle_replaces_its_own_script_and_no_other() {
    let dir = Workdir::with_course();
    let script = fs::read_to_string(checkout().join("grader/templates/autograder.py")).unwrap();
    dir.write("bundle/autograder.py", format!("{script}# An earlier version.\n"));
    dir.synclab(&["classroom50", "bundle"]).succeeded();
    assert_eq!(dir.read("bundle/autograder.py"), script.replace("@RUST@", RUST));
    dir.write("bundle/autograder.py", "mine");
    dir.synclab(&["classroom50", "bundle"]).assert_refused("autograder.py is in the way");
    assert_eq!(dir.read("bundle/autograder.py"), "mine");
}
