//! Nothing that is handed out holds a passage of what must stay private, under any name.

use crate::support::{Files, SYNCLAB, Workdir, checkout, file_of, parts, solution, tree, unzip};
use rstest::rstest;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs;
use synclab::rubric::Part;

const ANSWERS: [&str; 2] = ["solution", "tests/catalogue"];
const HIDDEN: &str = "grader/hidden";
/// A passage is this many telling lines in a row.
const PASSAGE: usize = 4;

/// The lines that could tell where a text came from: those that are not short or in a stub.
fn telling_lines(bytes: &[u8], stubs: &HashSet<String>) -> Vec<String> {
    let squeeze = |line: &str| line.split_whitespace().collect::<String>();
    let is_telling = |line: &String| line.len() >= 20 && !stubs.contains(line);
    String::from_utf8_lossy(bytes).lines().map(squeeze).filter(is_telling).collect()
}

/// Each of `files` that shares a passage with a file in one of the checkout's `folders`.
fn leaks(files: &Files, folders: &[&str]) -> BTreeSet<String> {
    let stubs = tree(&checkout().join("handout/src")).into_values();
    let stubs = stubs.flat_map(|stub| telling_lines(&stub, &HashSet::new())).collect();
    let mut passages = HashMap::new();
    for folder in folders {
        let secrets = tree(&checkout().join(folder));
        for (name, bytes) in secrets.iter().filter(|(name, _)| *name != "Cargo.toml") {
            for passage in telling_lines(bytes, &stubs).windows(PASSAGE) {
                passages.insert(passage.to_vec(), format!("{folder}/{name}"));
            }
        }
    }
    let leak = |(name, bytes): (&String, &Vec<u8>)| {
        let lines = telling_lines(bytes, &stubs);
        let (passage, secret) = lines.windows(PASSAGE).find_map(|p| passages.get_key_value(p))?;
        Some(format!("{name} has a passage of {secret}: {passage:?}"))
    };
    files.iter().filter_map(leak).collect()
}

#[track_caller]
fn assert_public(files: &Files) {
    assert_eq!(leaks(files, &[&ANSWERS[..], &[HIDDEN]].concat()), BTreeSet::new());
}

/// This also fails if a stub has become its solution, which would blind the other tests.
#[test]
fn a_solution_is_found_under_another_name_and_layout() {
    for part in parts() {
        let disguised = format!("// Notes\n{}", solution(&part).replace("    ", "\t"));
        let files = Files::from([("notes.md".to_owned(), disguised.into())]);
        assert_eq!(leaks(&files, &ANSWERS).len(), 1, "{}", part.name);
    }
}

#[test]
fn a_release_holds_nothing_private() {
    let dir = Workdir::with_course();
    dir.release();
    let files = tree(&dir.path("out"));
    assert_public(&files);
    assert!(!dir.path("out/.git").exists());
    let is_a_tools = |name: &str| name.starts_with("grader/") || name.starts_with("kit/");
    for (name, bytes) in files.iter().filter(|(name, _)| is_a_tools(name)) {
        let mut lines = str::from_utf8(bytes).unwrap().lines();
        assert!(!lines.any(|line| line.trim() == "#[test]"), "{name} has a unit test");
    }
}

#[test]
fn a_release_has_the_puzzles_and_not_their_answers() {
    let dir = Workdir::with_course();
    dir.release();
    let files = tree(&dir.path("out"));
    let answers = fs::read(checkout().join("solution/puzzles.toml")).unwrap();
    assert_eq!(leaks(&Files::from([("a.md".to_owned(), answers.clone())]), &ANSWERS).len(), 1);
    assert_public(&files);
    for (name, answer) in toml::from_slice::<toml::Table>(&answers).unwrap() {
        let own = format!("puzzles/{name}.rs");
        assert!(files.contains_key(&own), "{own} is missing");
        for (file, bytes) in &files {
            let text = String::from_utf8_lossy(bytes);
            let is_about_it = |paragraph: &&str| *file == own || paragraph.contains(&name);
            for paragraph in text.split("\n\n").filter(is_about_it) {
                let mut schedules = answer["schedules"].as_array().unwrap().iter();
                let told = schedules.find(|it| paragraph.contains(it.as_str().unwrap()));
                assert_eq!(told, None, "{file} gives {name} away");
            }
        }
    }
}

#[test]
fn the_package_holds_nothing_private() {
    let dir = Workdir::with_course();
    dir.synclab(&["package", "p.zip"]).succeeded();
    assert_public(&unzip(&dir.path("p.zip")));
}

#[test]
fn the_bundle_for_classroom_50_holds_nothing_private() {
    let dir = Workdir::with_course();
    dir.synclab(&["classroom50", "out"]).succeeded();
    let mut files = unzip(&dir.path("out/synclab.zip"));
    files.extend(tree(&dir.path("out")));
    assert_public(&files);
    assert!(files.keys().all(|name| !name.starts_with(HIDDEN)), "the seed is private too");
}

#[test]
fn the_program_holds_nothing_private() {
    let program = Files::from([("synclab".to_owned(), fs::read(SYNCLAB).unwrap())]);
    assert_public(&program);
    assert_eq!(leaks(&program, &["handout/tests"]).len(), 1, "what it embeds should be legible");
}

#[test]
fn the_autograder_holds_no_answer() {
    let dir = Workdir::with_course();
    dir.synclab(&["gradescope", "a.zip"]).succeeded();
    assert_eq!(leaks(&unzip(&dir.path("a.zip")), &ANSWERS), BTreeSet::new());
}

#[test]
fn answers_left_lying_in_the_handout_stay_behind() {
    let dir = Workdir::with_course();
    let answer = solution(&parts()[0]);
    for name in ["src/mine.rs", "src/old/a.rs", "tests/a.rs.orig", "report.html", ".git/a.rs"] {
        dir.write(&format!("handout/{name}"), &answer);
    }
    dir.write("handout/chapters/target/a.rs", &answer);
    dir.write("handout/grader/src/render/fixtures.rs", &answer);
    #[cfg(unix)]
    std::os::unix::fs::symlink(checkout().join("solution"), dir.path("handout/link")).unwrap();
    dir.release();
    assert_public(&tree(&dir.path("out")));
}

/// The solution, as somebody leaves it who has filled in the stub under its own comments.
fn filled_in(dir: &Workdir, part: &Part) -> String {
    let stub = dir.read(&format!("handout/{}", file_of(part)));
    let comments = stub.lines().filter(|line| line.trim().starts_with("//"));
    let comments: String = comments.map(|line| format!("// {line}\n")).collect();
    assert!(comments.contains("todo!("));
    solution(part) + &comments
}

#[rstest]
#[case::graded("")]
#[case::switched_off("[parts.spinlock]\nenabled = false")]
#[case::left_out("# Only the counter.")]
fn a_stub_that_was_filled_in_is_not_handed_out(#[case] rubric: &str) {
    let (dir, part) = (Workdir::with_course(), &spinlock());
    if !rubric.is_empty() {
        let counter = "[parts.counter.checks]\n'stress::every_addition_counts'.points = 1";
        dir.write("grader/rubric.toml", format!("version = 1\n{counter}\n{rubric}"));
    }
    dir.write("handout/src/spinlock.rs", filled_in(&dir, part));
    for flags in [&[][..], &["--starter-code", "spinlock"]] {
        let run = dir.synclab(&[&["release", "out"], flags].concat());
        run.assert_refused("spinlock.rs is not a stub");
        assert!(!dir.path("out").exists());
    }
    dir.synclab(&["package", "p.zip"]).succeeded();
    assert_public(&unzip(&dir.path("p.zip")));
}

#[test]
fn a_part_that_is_half_done_is_released_only_on_purpose() {
    let dir = Workdir::with_course();
    let half = solution(&spinlock()).replace("self.value.into_inner()", "todo!()");
    dir.write("handout/src/spinlock.rs", &half);
    dir.synclab(&["release", "out"]).assert_refused("--starter-code spinlock");
    dir.synclab(&["release", "out", "--starter-code", "spinlock"]).succeeded();
    assert_eq!(dir.read("out/src/spinlock.rs"), half);
}

#[test]
fn a_stub_that_does_not_compile_is_not_released() {
    let dir = Workdir::with_course();
    dir.append("handout/src/spinlock.rs", "const TYPO: u8 = nothing;");
    dir.synclab(&["release", "out"]).assert_refused("cannot find value `nothing`");
}

fn spinlock() -> Part {
    parts().into_iter().find(|part| part.name == "spinlock").unwrap()
}
