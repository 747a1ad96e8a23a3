//! A program that grades a class through the library, as one written for an earlier release does.

use crate::support::course;
use crate::term::Term;
use std::sync::Mutex;
use synclab::class::{self, Class, Folder, RuleArgs, Rules, Shard};
use synclab::rubric::Rubric;
use synclab::submission::Roster;
use synclab::{Course, Grader, Kit, Launcher, Progress, Selection};

#[test]
fn a_program_can_grade_add_and_merge() {
    let term = Term::new();
    let rubric = Rubric::read(&term.0.path("course/rubric.toml")).unwrap();
    let selection = Selection::new(&rubric, &[], &[]).unwrap();
    let kit = Kit::build(&course(), &Progress::hidden()).unwrap();
    let course = Course::new(&course().handout, rubric).unwrap();
    let grader = Grader::new(course, kit, Launcher::default(), None).unwrap();
    term.write("roster.csv", "login\nada\nbo\ncy\n");

    let (out, told) = (term.0.path("first"), Mutex::new(Vec::new()));
    for student in ["ada", "bo"] {
        term.next_batch();
        term.hand_in_refused(student);
        let roster = (student == "ada").then(|| term.0.path("roster.csv"));
        let rules =
            Rules::read(&RuleArgs { roster, column: None, deadline: None }, &[&out]).unwrap();
        let folder = Folder::claim(&out).unwrap();
        let earlier = folder.earlier().unwrap();
        folder.begin().unwrap();
        rules.remember(&folder).unwrap();
        let class = Class::new(&grader, &selection, &folder).unwrap().by_rules(&rules);
        let batch = Roster::discover(&term.0.path("class")).unwrap();
        let tell = |done: class::Done| told.lock().unwrap().push(done.row.id.clone());
        let book = class.adding_to(earlier.as_ref(), Vec::new()).grade(&batch, Shard::WHOLE, tell);
        assert_eq!(book.ungraded().count(), 0);
        folder.finish(&book).unwrap();
    }
    assert_eq!(told.into_inner().unwrap(), ["ada", "bo"]);
    assert_eq!(term.read("first/import.csv"), "login,synclab\nada,0\nbo,0\ncy,\n");

    let (folder, mut book) = class::merge(&[out], &term.0.path("out")).unwrap();
    book.rows.retain(|row| row.key == "bo");
    folder.finish(&book).unwrap();
    assert_eq!(term.column("status"), ["missing", "graded", "missing"]);
}
