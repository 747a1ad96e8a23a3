//! What a first release and a package hold, and where they may be written.

use crate::support::{RUST, Workdir, checkout, course, file_of, parts, pin, run, tree, unzip};
use rstest::rstest;
use std::fs;

#[test]
fn the_tables_of_a_release_show_the_scaled_points() {
    let dir = Workdir::with_course();
    // That leaves 80 points, of which the spinlock has 10.
    let settings = "total = 20\nleave_out = ['rcu', 'priority']\n";
    let rubric = fs::read_to_string(course().rubric.path).unwrap();
    dir.write("my.toml", format!("{settings}{rubric}"));
    dir.synclab(&["release", "out", "--rubric", "my.toml"]).succeeded();
    assert!(dir.read("out/README.md").contains("| **Total** | | **20** |"));
    assert!(dir.read("out/chapters/spinlock.md").contains("| **Total** | | **2.5** |"));
    assert!(dir.read("out/chapters/rcu.md").contains("This part is not graded."));
}

#[test]
fn a_release_has_the_stubs_and_checks_and_its_lock_files_fit() {
    let dir = Workdir::with_course();
    dir.release();
    let (released, handout) = (tree(&dir.path("out")), tree(&checkout().join("handout")));
    for part in parts() {
        assert_eq!(released[&file_of(&part)], handout[&file_of(&part)]);
        assert!(released.contains_key(&format!("chapters/{}.md", part.name)));
    }
    for (name, bytes) in handout.iter().filter(|(name, _)| name.starts_with("tests/")) {
        assert_eq!(released.get(name), Some(bytes), "{name}");
    }
    dir.assert_locked("out");
    dir.assert_locked("out/grader");

    let tested = fs::read_to_string(checkout().join("Cargo.lock")).unwrap();
    for line in dir.read("out/kit/Cargo.lock").lines().filter(|l| l.starts_with("checksum")) {
        assert!(tested.contains(line), "a crate has changed its version");
    }
}

#[test]
fn a_release_is_the_handout_with_its_manifests_as_they_are() {
    let dir = Workdir::with_course();
    dir.release();
    let (released, handout) = (tree(&dir.path("out")), tree(&checkout().join("handout")));
    for (name, bytes) in &released {
        if name.contains("Cargo.") || name.starts_with(".cargo/") {
            assert_eq!(handout.get(name), Some(bytes), "{name}");
        } else if name.ends_with(".rs") {
            assert!(handout.contains_key(name) || name.ends_with("/stub.rs"), "{name}");
            let text = String::from_utf8_lossy(bytes).to_lowercase();
            assert!(!["canvas", "moodle", "roster"].iter().any(|it| text.contains(it)), "{name}");
        }
    }
}

#[test]
fn the_pages_and_the_grader_take_the_rubric_that_was_given() {
    let (dir, part) = (Workdir::with_course(), &parts()[0]);
    let (_, key) = part.checks[0].name.split_once("::").unwrap();
    let rubric = format!("version = 1\n[parts.{}.checks]\n'{key}'.points = 77.5\n", part.name);
    dir.write("mine.toml", &rubric);
    let run = dir.synclab(&["release", "out", "--rubric", "mine.toml"]).succeeded();
    assert!(run.stderr.contains(part.checks[1].name.split_once("::").unwrap().1));
    assert_eq!(dir.read("out/grader/rubric.toml"), rubric);
    assert!(dir.read("out/README.md").contains("**77.5**"));
    assert!(dir.read(&format!("out/chapters/{}.md", part.name)).contains("**77.5**"));
}

#[test]
fn a_part_that_the_rubric_leaves_out_is_there_for_the_others_to_compile() {
    let dir = Workdir::with_course();
    dir.write(
        "mine.toml",
        "version = 1\n[parts.condvar.checks]\n'api::wait_gives_the_lock_back'.points = 1",
    );
    dir.synclab(&["release", "out", "--rubric", "mine.toml"]).succeeded();
    assert!(dir.read("out/chapters/mutex.md").contains("This part is not graded."));
    let mut cargo = dir.command(env!("CARGO"));
    run(cargo
        .args(["check", "--locked", "--package=synclab-handout"])
        .current_dir(dir.path("out")))
    .succeeded();
}

#[rstest]
#[case::folder("spinlok/shuttle.rs", "", "spinlok")]
#[case::no_folder("shuttle.rs", "", "would never run")]
#[case::part("hidden.toml", "[again]\nspinlok = []", "`spinlok` in [again] is not a part")]
#[case::kind(
    "hidden.toml",
    "[again]\nmcs = ['loom::any_program_behaves']",
    "no check `mcs::loom::"
)]
fn a_hidden_check_that_would_not_run_is_refused(
    #[case] file: &str,
    #[case] text: &str,
    #[case] reason: &str,
) {
    let dir = desk_with_rubric();
    let settings = "version = 1\nseed = 7\n";
    dir.write("course/hidden/hidden.toml", settings);
    dir.write(&format!("course/hidden/{file}"), format!("{settings}{text}"));
    for command in ["release", "gradescope"] {
        dir.synclab(&[command, "out", "--course", "course"]).assert_refused(reason);
    }
}

#[test]
fn an_autograder_does_not_claim_hidden_checks_that_it_lacks() {
    let run =
        desk_with_rubric().synclab(&["gradescope", "a.zip", "--course", "course"]).succeeded();
    assert!(run.stdout.contains("only the public checks") && !run.stdout.contains("holds"));
}

fn desk_with_rubric() -> Workdir {
    let dir = Workdir::new();
    dir.write("course/rust-toolchain.toml", pin(RUST));
    dir.write("course/rubric.toml", fs::read(checkout().join("grader/rubric.toml")).unwrap());
    dir
}

#[test]
fn a_folder_with_other_files_is_refused() {
    let dir = Workdir::with_course();
    dir.write("out/thesis.tex", "mine");
    dir.synclab(&["release", "out"]).assert_refused("thesis.tex");
    dir.synclab(&["release", "out/thesis.tex"]).assert_refused("cannot use");
    assert_eq!(Vec::from_iter(tree(&dir.path("out"))), [("thesis.tex".into(), b"mine".into())]);
}

#[test]
fn a_clone_of_an_empty_repository_is_accepted() {
    let dir = Workdir::with_course();
    dir.write("out/.git/HEAD", "mine");
    dir.release();
    assert_eq!(dir.read("out/.git/HEAD"), "mine");
}

#[test]
fn a_release_cannot_go_into_the_handout() {
    Workdir::with_course()
        .synclab(&["release", "handout/out"])
        .assert_refused("within the handout");
}

#[test]
fn a_zip_replaces_only_an_earlier_one() {
    let dir = Workdir::with_course();
    dir.write("mine.zip", "mine");
    dir.synclab(&["package", "mine.zip"]).assert_refused("in the way");
    assert_eq!(dir.read("mine.zip"), "mine");

    let [first, second] = [(); 2].map(|()| {
        dir.synclab(&["package", "p.zip"]).succeeded();
        fs::read(dir.path("p.zip")).unwrap()
    });
    assert!(first == second);
    dir.fill(".", &unzip(&dir.path("p.zip")));
    dir.assert_locked("synclab/grader");
    dir.assert_locked("synclab/handout");
}
