//! No run destroys a grade.

use crate::support::{PART, solution};
use crate::term::Term;
use std::fs;

#[test]
fn each_batch_adds_to_the_results() {
    let term = Term::new();
    term.hand_in("ada", &solution());
    term.expect(0, &mut term.class("out"));
    term.expect(0, &mut term.class("out"));
    assert!(!term.0.path("out/history").exists(), "nothing was replaced");

    for student in ["bo", "cy"] {
        term.next_batch();
        term.hand_in_refused(student);
        term.expect(0, &mut term.class("out"));
    }
    assert_eq!(term.column("student"), ["ada", "bo", "cy"]);
    assert!(term.read("out/reports/ada.html").contains("<h1>ada"));

    term.set_points(10);
    term.expect(0, term.class("out").args(["--part", "mcs"]));
    assert_eq!(term.column(PART), ["11", "0", "0"], "new points reach the earlier batches");

    term.hand_in_refused("ada");
    term.hand_in_refused("di");
    let run = term.expect(0, term.class("out").args(["--student", "ada"]));
    assert_eq!(term.column("score"), ["0", "0", "0"]);
    assert!(run.stdout.contains("fell from 11 to 0") && run.stdout.contains("004"));
    assert_eq!(term.table("out/history/004/grades.csv")[0]["score"], "11");
    assert!(term.read("out/history/004/reports/ada.json").contains("\"score\": 11"));

    assert!(term.expect(0, &mut term.again()).stdout.contains("fell from 11 to 0"));
    assert!(term.read("out/summary.html").contains("fell from 11 to 0"));
    assert!(!term.expect(0, term.again().arg("--seen")).stdout.contains("fell"));
    assert!(!term.expect(0, &mut term.again()).stdout.contains("fell"));
}

#[test]
fn what_is_dropped_on_purpose_is_kept_aside() {
    let term = Term::new();
    term.hand_in_refused("ada");
    term.expect(0, &mut term.class("out"));
    let before = term.read("out/grades.csv");
    term.next_batch();
    term.hand_in_refused("bo");
    term.expect(0, term.class("out").arg("--replace"));
    assert_eq!(term.column("student"), ["bo"]);
    assert_eq!(term.read("out/grades-before.csv"), before);
    assert!(!term.0.path("out/reports/ada.html").exists());
    assert!(term.0.path("out/history/001/reports/ada.html").exists());
}

#[cfg(unix)]
#[test]
fn a_run_that_cannot_grade_a_student_leaves_the_earlier_grade() {
    let term = Term::new();
    term.hand_in_refused("ada");
    term.expect(0, &mut term.class("out"));
    fs::remove_dir_all(term.0.path("class/ada")).unwrap();
    std::os::unix::fs::symlink("nowhere", term.0.path("class/ada")).unwrap();
    assert!(term.expect(2, &mut term.class("out")).stdout.contains("an earlier run's grade"));
    assert_eq!(["score", "status", "final"].map(|it| term.column(it)), [["0"], ["error"], [""]]);
    assert!(term.0.path("out/reports/ada.html").exists());
}

#[test]
fn a_merge_adds_to_the_results_too() {
    let term = Term::new();
    term.hand_in("ada", &solution());
    term.expect(0, &mut term.class("out"));
    let before = term.read("out/grades.csv");
    term.next_batch();
    term.hand_in("bo", &solution());
    term.set_points(5);
    term.expect(0, &mut term.class("late"));
    term.expect(0, &mut term.synclab(&["merge", "late", "--out", "out"]));
    assert_eq!(term.column("score"), ["6", "6"], "the new points reach the earlier batch");
    assert_eq!(term.read("out/history/001/grades.csv"), before);
}

#[test]
fn a_score_edited_by_hand_is_pointed_out_and_kept() {
    let term = Term::new();
    term.hand_in_refused("ada");
    term.expect(0, &mut term.class("out"));
    let edited = term.read("out/grades.csv").replace("ada,ada,0,", "ada,ada,5,");
    term.write("out/grades.csv", &edited);
    let run = term.expect(0, &mut term.class("out"));
    assert!(run.stdout.contains("ada: `score` was changed from `0` to `5`"), "{}", run.stdout);
    assert_eq!(term.read("out/history/001/grades.csv"), edited);
}

#[test]
fn a_file_that_two_students_hand_in_is_graded_once_under_each_name() {
    let term = Term::new();
    let class = || term.expect(0, term.class("out").args(["--jobs", "1"]));
    term.hand_in("ada", &solution());
    term.write("class/ada/src/mcs.rs", "use std::sync::Mutex;");
    class();
    // Only a copy of this grade can have the mark.
    let saved = &term.verdicts(PART)[0];
    term.write(saved, &term.read(saved).replace("\"promise\":\"", "\"promise\":\"Marked. "));

    term.write(&format!("class/bo/own/{PART}.rs"), &solution());
    term.write("class/bo/own/mcs.rs", "use std::sync::Mutex;");
    term.hand_in("cy", &format!("{}\n", solution()));
    class();
    assert_eq!(term.column("score"), ["3", "3", "3"]);
    let [bo, cy] = ["bo", "cy"].map(|student| term.read(&format!("out/reports/{student}.json")));
    assert!(bo.contains("Marked.") && !cy.contains("Marked."));
    assert!(bo.contains("own/mcs.rs:1") && !bo.contains("src/"));
}
