//! Which of several files is used, and what is said of the others.

use super::super::fixtures::STUB;
use super::*;

/// Asserts that there is one note for each of `paths`, and no other.
#[track_caller]
fn assert_noted(submission: &Submission, paths: &[&str]) {
    let notes = submission.notes();
    assert_eq!(notes.len(), paths.len(), "{notes:?}");
    for path in paths {
        assert!(notes.iter().any(|note| note.contains(path)), "{path}: {notes:?}");
    }
}

fn checkout() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
}

#[test]
fn the_handout_is_all_stubs_and_the_solution_has_none() {
    let files = std::fs::read_dir(checkout().join("handout/src")).unwrap();
    let names = files.map(|file| file.unwrap().file_name()).filter(|name| name != "lib.rs");
    for name in names {
        let is_stub =
            |folder| stub::is_in(&Node::root(&checkout().join(folder).join(&name)).unwrap());
        assert!(is_stub("handout/src") && !is_stub("solution/src"), "{name:?}");
    }
    assert!(stub::is_stub("// Nothing yet.\n"));
    assert!(!stub::is_stub(&format!("{STUB} fn unlock() {{ release() }}")));
    assert!(!stub::is_stub(&format!("{STUB} {}{}", "{".repeat(100_000), "}".repeat(99_999))));
}

#[test]
fn a_clone_of_the_handout_gets_no_note() {
    assert_noted(&Submission::read(&checkout().join("handout"), PARTS).unwrap(), &[]);
}

#[test]
fn work_beats_a_stub_and_says_so() {
    for path in ["mutex.rs", "src/mutex (1).rs", "src/done/mutex.rs", "done/src/mutex.rs"] {
        for submission in
            read_both(&[("src/mutex.rs", STUB), ("src/rwlock.rs", STUB), (path, "mine")])
        {
            assert_eq!(text(&submission, "mutex"), Some("mine"));
            assert_eq!(text(&submission, "rwlock"), Some(STUB));
            assert_noted(&submission, &[path]);
        }
    }
}

#[test]
fn a_loose_file_beats_the_stub_in_an_archive() {
    let project = zip(&[("src/mutex.rs", STUB), ("src/rwlock.rs", "zipped")]);
    for submission in read_both(&[("lab.zip", &project[..]), ("mutex.rs", b"loose")]) {
        assert_eq!(
            PARTS.iter().map(|it| text(&submission, it).unwrap()).collect::<Vec<_>>(),
            ["loose", "zipped"]
        );
    }
}

#[test]
fn what_might_be_work_gets_a_note() {
    for path in [
        "src/my_lock.rs",
        "src/mutex/mod.rs",
        "mutex.txt",
        "src/mutex.rs~",
        "tests/mutex.rs",
        "old/mutex.rs",
        "rwlock.rs",
        "lab.7z",
        "lab.tgz",
        "Answers.pdf",
    ] {
        let files =
            [("src/mutex.rs", STUB), ("src/rwlock.rs", "mine"), ("cat.png", ""), (path, "work")];
        for submission in read_both(&files) {
            assert_eq!(text(&submission, "mutex"), Some(STUB));
            assert_noted(&submission, &[path]);
        }
    }
}

#[test]
fn without_code_everything_gets_a_note() {
    let paths = ["report.pdf", "text.html", "src/main.rs", ".lab/mutex.rs"];
    for submission in read_both(&paths.map(|path| (path, "work"))) {
        assert_noted(&submission, &["report.pdf", "text.html", "src/main.rs", ".lab"]);
    }
}

#[test]
fn notes_beyond_reading_are_counted() {
    let paths = Vec::from_iter((0..100).map(|number| format!("file{number}.pdf")));
    let submission = read_zip(&zip(&Vec::from_iter(paths.iter().map(|it| (&**it, ""))))).unwrap();
    assert_eq!(submission.notes()[39..], ["61 more files were not used."]);
}

#[test]
fn parts_that_differ_by_a_number_stay_apart() {
    let work = folder(&[("queue.rs", "one"), ("queue_2.rs", "two")]);
    let submission = Submission::read(work.path(), &["queue", "queue_2"]).unwrap();
    assert_eq!(
        (text(&submission, "queue"), text(&submission, "queue_2")),
        (Some("one"), Some("two"))
    );
}

#[test]
fn the_answers_are_found_as_a_part_is() {
    for (path, notes) in
        [("lab/answers.md", 0), ("Answers (1).md.txt", 1), ("doe_11_901_answers-1.md", 1)]
    {
        let utf16 = Vec::from_iter("\u{feff}Déjà\r\n".encode_utf16().flat_map(u16::to_le_bytes));
        let mut files = vec![("lab/src/mutex.rs", &b"mine"[..]), (path, &utf16)];
        files.extend((notes == 1).then_some(("lab/answers.md", &b"The form"[..])));
        for submission in read_both(&files) {
            assert_eq!(submission.answers().unwrap().as_ref().unwrap().text, "Déjà\n");
            assert_eq!(submission.notes().len(), notes, "{path}");
        }
    }
}

#[test]
fn the_answers_outlast_a_refused_archive() {
    let [submission, _] = read_both(&[("lab.rar", ""), ("answers.md", "mine")]);
    assert!(problem(&submission, "mutex").contains("lab.rar"));
    assert_eq!(submission.answers().unwrap().as_ref().unwrap().text, "mine");
}
