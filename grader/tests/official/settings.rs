//! An output folder remembers its settings, and undoing a run undoes them.

use crate::support::solution;
use crate::term::Term;
use std::fs;
use synclab_grader::files;

/// Copies the latest folder of the history over `out`.
fn undo(term: &Term) {
    let runs = fs::read_dir(term.0.path("out/history")).unwrap().map(|run| run.unwrap().path());
    let replaced = files::read_tree(&runs.max().unwrap(), "").unwrap();
    files::write_tree(&term.0.path("out"), &replaced).unwrap();
}

#[test]
fn a_late_batch_needs_neither_the_rubric_nor_the_course() {
    let term = Term::new();
    term.write("own.toml", &term.read("course/rubric.toml").replace("= 4", "= 6"));
    term.hand_in("ada", &solution());
    term.expect(0, term.class("out").args(["--rubric", "own.toml"]));
    fs::remove_file(term.0.path("own.toml")).unwrap();
    term.next_batch();
    term.hand_in("bo", &solution());
    let late = || term.synclab(&["class", "class", "--out", "out", "--confine", "if-possible"]);
    assert!(term.expect(0, &mut late()).stderr.contains("no hidden checks"));
    assert_eq!([term.column("final"), term.column("max")], [["3", "3"], ["9", "9"]]);

    fs::rename(term.0.path("course"), term.0.path("moved")).unwrap();
    assert!(term.expect(2, &mut late()).stderr.contains("Name it with --course"));
}

#[test]
fn a_check_that_the_rubric_gains_is_run_on_the_earlier_batches() {
    let term = Term::new();
    let whole = term.read("course/rubric.toml");
    term.write("course/rubric.toml", &whole.replace("'api::a_panic", "# '"));
    term.hand_in("ada", &solution());
    term.expect(0, &mut term.class("out"));
    term.next_batch();
    term.write("course/rubric.toml", &whole);
    term.expect(0, term.again().args(["--confine", "if-possible"]));
    assert_eq!(term.column("final"), ["3"]);
}

#[test]
fn the_deadline_that_was_set_last_holds() {
    let term = Term::new();
    term.hand_in_refused("ada");
    let says = |command: &mut _, day: &str| {
        let run = term.expect(0, command);
        assert!(run.stderr.contains(&format!("The deadline is 2027-03-{day}")));
        run.stdout.contains("--deadline has replaced it")
    };
    term.write("out/policy.toml", "deadline = 2027-03-05");
    assert!(!says(&mut term.class("out"), "05"));
    assert!(says(term.again().args(["--deadline", "2027-03-06"]), "06"));
    assert!(says(&mut term.again(), "06"));
    term.write("out/policy.toml", "deadline = 2027-03-07");
    assert!(!says(&mut term.again(), "07"));
}

#[test]
fn undoing_a_run_undoes_its_batch_and_its_settings() {
    let term = Term::new();
    term.hand_in("ada", &solution());
    term.expect(0, &mut term.class("out"));
    let before = term.read("out/grades.csv");

    ["ada", "bo"].into_iter().for_each(|student| term.hand_in_refused(student));
    term.write("roster.csv", "login\ncy\n");
    term.write("own.toml", &term.read("course/rubric.toml").replace("= 4", "= 6"));
    let flags = ["--roster", "roster.csv", "--deadline", "2026-03-05", "--rubric", "own.toml"];
    term.expect(0, term.class("out").args(flags));
    undo(&term);
    let run = term.expect(0, &mut term.again());
    assert_eq!(term.read("out/grades.csv"), before);
    assert!(!run.stderr.contains("deadline") && !term.0.path("out/import.csv").exists());
}

#[test]
fn a_folder_that_has_no_results_needs_submissions() {
    let term = Term::new();
    assert!(term.expect(2, &mut term.again()).stderr.contains("name the submissions"));
    assert!(!term.0.path("out").exists());
}
