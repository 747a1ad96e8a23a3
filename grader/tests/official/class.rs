//! `synclab class` grades everyone that it can, and only once.

use crate::support::{PART, course, row, solution};
use crate::term::{BROKEN, Term, faulty};
use rstest::rstest;
use std::fs;
use synclab::class::{Class, Folder, Shard};
use synclab::rubric::{Kind, Rubric};
use synclab::submission::Roster;
use synclab::{Course, Grader, Kit, Launcher, Progress, Report, Selection};

#[test]
fn one_bad_submission_stops_nobody() {
    let term = Term::new();
    term.hand_in("ada", &solution());
    term.hand_in("bo", &faulty());
    term.hand_in("cy", "fn (");
    term.write("class/di.zip", "not a zip");
    term.write("class/notes.txt", "");
    // Only the part files count.
    term.write(&format!("class/bo/tests/{PART}/api.rs"), "");
    term.write("class/ada/build.rs", "compile_error!();");

    let run = term.expect(0, &mut term.class("out"));
    assert_eq!(term.column("student"), ["ada", "bo", "cy", "di"]);
    assert_eq!(term.column("score"), ["3", "1", "0", "0"]);
    assert!(term.column("notes")[2].contains("spinlock: does not compile"));
    assert!(term.column("notes")[2].contains("No file was found for: mcs."));
    assert_eq!(term.column("status"), ["graded", "graded", "graded", "held"]);
    assert_eq!(term.column("final"), ["3", "1", "0", ""]);
    assert!(term.column("notes")[3].starts_with("di.zip") && run.stdout.contains("accept = true"));
    assert!(term.read("out/reports/bo.json").contains("\"compiler\": \"rustc 1."));
    assert!(run.stderr.contains("ignored: notes.txt"));

    let report: Report = serde_json::from_str(&term.read("out/reports/bo.json")).unwrap();
    assert_eq!(
        (report.score.to_string(), report.confined),
        ("1".into(), cfg!(target_os = "linux"))
    );
    assert!(term.read(&format!("out/{}", term.column("report")[1])).contains("still held"));

    let [promise] = &term.table("out/promises.csv")[..] else { panic!("one promise was broken") };
    assert_eq!(promise["check"], format!("{PART}::{BROKEN}"));
    assert_eq!(
        ["broken", "tried", "usual_cause"].map(|name| &promise[name]),
        ["1", "2", "Broken promise"]
    );
    assert!(run.stdout.contains(&format!("1 of 2  {PART}::{BROKEN}")));
}

#[test]
fn only_what_changed_is_graded_again() {
    let term = Term::new();
    ["ada", "bo", "cy"].into_iter().for_each(|student| term.hand_in_refused(student));
    term.expect(0, &mut term.class("out"));

    term.hand_in("bo", &solution());
    let run = term.expect(0, &mut term.class("out"));
    assert!(
        run.stderr.contains("ada: 0 (unchanged)") && run.stderr.contains("bo: 3 (graded 1 part)")
    );

    term.set_points(10);
    assert!(term.expect(0, &mut term.class("out")).stderr.contains("bo: 11 (unchanged)"));

    term.write("course/hidden/hidden.toml", "version = 1\nseed = 1");
    term.hand_in_refused("bo");
    // A file that students share counts for whoever comes first, and with one job that is ada.
    let progress = || term.expect(0, term.class("out").args(["--jobs", "1"])).stderr;
    assert!(progress().contains("ada: 0 (graded 2 parts)"));

    term.verdicts(PART).iter().for_each(|file| term.write(file, "{ damaged"));
    assert!(progress().contains("ada: 0 (graded 1 part)"));
}

#[cfg(unix)]
#[test]
fn a_fault_of_the_graders_is_a_blank_and_is_tried_again() {
    let term = Term::new();
    term.hand_in("ada", &solution());
    term.hand_in_refused("bo");
    std::os::unix::fs::symlink("nowhere", term.0.path("class/cy")).unwrap();

    let run = term.expect(2, term.class("out").env("TMPDIR", term.0.path("no-such-folder")));
    assert_eq!(term.column("score"), ["", "0", ""]);
    assert_eq!(term.column("status"), ["error", "graded", "error"]);
    assert!(run.stdout.contains("scratch folder") && run.stdout.contains("symbolic link"));

    fs::remove_file(term.0.path("class/cy")).unwrap();
    term.expect(0, term.class("out").arg("--replace"));
    assert_eq!(term.column("score"), ["3", "0"]);
}

#[test]
fn a_submission_with_no_part_is_pointed_out() {
    let term = Term::new();
    term.write("class/ada/my_lock_final.rs", &solution());
    assert!(term.expect(0, &mut term.class("out")).stdout.contains("HELD: ada"));
    assert!(term.column("notes")[0].contains("No file is named after a part"));
}

#[rstest]
#[case::a_slip_in_a_check(false, "do not compile, even with its own stub")]
#[case::an_edit_during_the_run(true, "changed during the run")]
fn a_mishap_with_the_checks_costs_no_student_points(#[case] midway: bool, #[case] reason: &str) {
    let term = Term::new();
    term.hand_in("ada", &solution());
    let copy = |file: String| {
        let text = fs::read_to_string(course().handout.join(&file)).unwrap();
        term.write(&format!("handout/{file}"), &text);
    };
    copy(format!("src/{PART}.rs"));
    for folder in [PART, "common", "mcs"] {
        let files = fs::read_dir(course().handout.join("tests").join(folder)).unwrap();
        files.for_each(|it| copy(format!("tests/{folder}/{}", it.unwrap().file_name().display())));
    }
    let checks = format!("handout/tests/{PART}/api.rs");
    let append = |text: &str| term.write(&checks, &(term.read(&checks) + text));

    let rubric = Rubric::read(&term.0.path("course/rubric.toml")).unwrap();
    let selection = Selection::new(&rubric, &[PART.into()], &[]).unwrap();
    let kit = Kit::build(&course(), &Progress::hidden()).unwrap();
    let spoilt = Course::new(&term.0.path("handout"), rubric).unwrap();
    let grader = Grader::new(spoilt, kit, Launcher::default(), None).unwrap();
    let folder = Folder::claim(&term.0.path("out")).unwrap();
    append(if midway { "" } else { "const _: u8 = slip;" });
    let class = Class::new(&grader, &selection, &folder).unwrap();
    append(if midway { "// An afterthought." } else { "" });

    let roster = Roster::discover(&term.0.path("class")).unwrap();
    let row = class.grade(&roster, Shard::WHOLE, |_| ()).rows.remove(0);
    assert!(row.score.is_none() && row.notes[0].contains(reason), "{row:?}");
}

#[test]
fn a_name_stays_text() {
    let term = Term::new();
    term.hand_in_refused("submission_1");
    term.write(
        "class/submission_metadata.yml",
        "submission_1:\n  :submitters:\n  - :name: '=1+1, \"<b>'\n    :sid: '@7'\n",
    );
    term.expect(0, &mut term.class("out"));
    assert_eq!(term.column("student"), ["'=1+1, \"<b>"]);
    assert_eq!(term.column("key"), ["'@7"]);
    assert!(term.read("out/summary.html").contains("=1+1, &quot;&lt;b&gt;"));
}

#[cfg(target_os = "linux")]
#[test]
fn names_that_are_not_utf8_stay_apart_and_none_reaches_the_terminal_raw() {
    use std::os::unix::ffi::OsStrExt;
    let term = Term::new();
    for name in [&b"ren\xe9"[..], b"ren\xe8", b"\x1b[2J\x07"] {
        term.hand_in_refused("new");
        let name = std::ffi::OsStr::from_bytes(name);
        fs::rename(term.0.path("class/new"), term.0.path("class").join(name)).unwrap();
    }
    term.write("roster.csv", "name,login,synclab \x1b[2J\nA\x1b[2J\u{9b},a\x07,\n");
    term.write("out/policy.toml", "students.\"\\u001b[2J\".days_late = 1");
    let run = term
        .expect(0, term.class("out").args(["--roster", "roster.csv"]).env("CLICOLOR_FORCE", "1"));
    assert_eq!(term.column("score"), ["", "0", "0", "0"]);
    assert!(!(run.stdout + &run.stderr).contains(|c: char| c.is_control() && c != '\n'));
}

#[rstest]
#[case::out_among_the_submissions("class/out", "would be taken for a submission")]
#[case::somebody_elses_grades("mine", "is in the way")]
#[case::a_file("mine/grades.csv", "cannot write in")]
fn a_bad_output_folder_is_refused(#[case] out: &str, #[case] reason: &str) {
    let term = Term::new();
    term.hand_in_refused("ada");
    term.write("mine/grades.csv", "precious");
    assert!(term.expect(2, &mut term.class(out)).stderr.contains(reason));
    assert_eq!(term.read("mine/grades.csv"), "precious");
}

#[test]
fn an_empty_class_is_refused() {
    let term = Term::new();
    assert!(term.expect(2, &mut term.class("out")).stderr.contains("holds no folder or zip"));
}

#[test]
fn two_runs_do_not_share_a_folder() {
    let term = Term::new();
    term.hand_in_refused("ada");
    let _other = Folder::claim(&term.0.path("out")).unwrap();
    assert!(term.expect(2, &mut term.class("out")).stderr.contains("another run is using"));
}

#[test]
fn grade_gives_a_refused_archive_the_same_zero() {
    let term = Term::new();
    term.write("di.zip", "not a zip");
    let run = term.expect(1, &mut term.0.command(&["di.zip"]));
    assert!(run.checks().iter().all(|check| check.message.contains("di.zip")));
}

#[test]
fn each_report_says_how_far_its_loom_checks_searched() {
    let (term, check) = (Term::new(), row(Kind::Loom).name);
    let key = check.split_once("::").unwrap().1;
    let rubric = format!("version = 1\n[parts.{PART}.checks]\n'{key}' = {{ points = 1 }}");
    term.write("course/rubric.toml", &rubric);
    // The second shares the first one's verdict.
    term.hand_in("ada", &solution());
    term.write(&format!("class/bo/{PART}.rs"), &solution());
    term.expect(0, &mut term.class("out"));
    for student in ["ada", "bo"] {
        let json = term.read(&format!("out/reports/{student}.json"));
        let report: serde_json::Value = serde_json::from_str(&json).unwrap();
        assert!(report["parts"][0]["checks"][0]["search"]["executions"].as_u64() > Some(1));
    }
}
