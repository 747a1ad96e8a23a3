//! The results of each earlier release open whole.
//!
//! `first-release/` and `second-release/` hold what those versions read and wrote, less their pages.

use crate::support::checkout;
use crate::term::{Line, Term};
use synclab_grader::files;

/// A term whose `out` is that of `release`, and its grades.
fn opened(release: &str) -> (Term, Vec<Line>) {
    let term = Term::new();
    let stored = files::read_tree(&checkout().join("grader/tests").join(release), "").unwrap();
    files::write_tree(&term.0.path(""), &stored).unwrap();
    let grades = term.table("out/grades.csv");
    (term, grades)
}

#[track_caller]
fn assert_kept(term: &Term, before: &[Line], but_for: &[&str]) {
    let after = term.table("out/grades.csv");
    assert!(after.len() >= before.len());
    for (old, new) in before.iter().zip(after) {
        let mut columns = old.iter().filter(|(name, _)| !but_for.contains(&name.as_str()));
        assert!(columns.all(|(name, cell)| new[name] == *cell), "{old:?} became {new:?}");
    }
}

#[test]
fn the_first_releases_results_take_a_late_batch() {
    let (term, before) = opened("first-release");
    let report = term.read("out/reports/ashada_101.json");
    term.write("roster.csv", "Student,ID,Section\nAda Ash,101,A\nBo Bolt,202,A\nCy Cole,303,A\n");
    term.write("class/colecy_303_9_spinlock.rs", "use std::sync::Mutex;");

    let run = term.expect(0, term.class("out").args(["--roster", "roster.csv"]));
    assert!(!run.stdout.contains("WARNING"), "{}", run.stdout);
    assert_kept(&term, &before, &["student", "notes"]);
    assert_eq!(term.read("out/reports/ashada_101.json"), report);
    let grades = term.table("out/import.csv").into_iter().map(|line| line["synclab"].clone());
    assert_eq!(Vec::from_iter(grades), ["3", "1", "0"]);
}

#[test]
fn the_second_releases_results_keep_their_rubric_their_times_and_their_grades() {
    let (term, before) = opened("second-release");
    let (import, old) = (term.read("out/import.csv"), term.read("out/state/gradebook.json"));
    let run = term.expect(0, &mut term.again());
    assert!(!run.stdout.contains("WARNING") && !run.stdout.contains("fell"));
    assert_kept(&term, &before, &["notes"]);
    assert_eq!(term.read("out/import.csv"), import);
    assert!(term.read("out/answers/mcs-1.txt").contains("By the queue."));
    assert_eq!(term.read("out/history/001/state/gradebook.json"), old);

    term.write("out/policy.toml", &term.read("out/policy.toml").replace("= 10", "= 20"));
    assert!(term.expect(0, &mut term.again()).stdout.contains("fell from 2.4 to 1.8"));
}

#[test]
fn they_can_be_merged_too() {
    let (term, before) = opened("second-release");
    std::fs::rename(term.0.path("out"), term.0.path("old")).unwrap();
    term.write("out/policy.toml", &term.read("old/policy.toml"));
    term.expect(0, &mut term.synclab(&["merge", "old", "--out", "out"]));
    assert_kept(&term, &before, &["notes"]);
}
