//! What is particular to each platform.

use super::*;
use jiff::civil::date;

fn keys(export: &Export) -> Vec<(&str, &str)> {
    export.entries.iter().map(|entry| (&*entry.name, &*entry.key)).collect()
}

fn empty<'a>(names: &[&'a str]) -> Vec<(&'a str, &'static str)> {
    names.iter().map(|name| (*name, "")).collect()
}

#[rstest]
#[case::alone(&["team_2_5512_911_lab.zip"], &[("team_2", "5512")])]
#[case::late(&["red_2_LATE_5512_911_lab.zip"], &[("red_2", "5512")])]
#[case::a_text_entry(&["red_20_12_text.html"], &[("red_20", "12")])]
#[case::two_files(&["red_20_12_911_a.rs", "red_20_12_912_b.rs"], &[("red_20", "12")])]
#[case::by_the_file_ids(
    &["a_11_901_2027_lab.zip", "b_12_902_lab.zip", "red_20_13_903_lab.zip"],
    &[("a", "11"), ("b", "12"), ("red_20", "13")],
)]
#[case::a_person_alone(&["a_11_901_2027_lab.zip"], &[("a", "11")])]
#[case::numbered_files(&["a_1_901_11_a.rs", "a_1_902_12_b.rs"], &[("a", "1")])]
fn a_canvas_group_may_end_in_a_number(#[case] names: &[&str], #[case] expected: &[(&str, &str)]) {
    assert_eq!(keys(&discover(&empty(names)).1), expected);
}

#[test]
fn moodle_teams_are_told_from_participants() {
    let groups = |names: &[&str]| {
        let paths =
            Vec::from_iter(names.iter().map(|it| format!("{it}_assignsubmission_file/a.rs")));
        let export = discover(&Vec::from_iter(paths.iter().map(|path| (&**path, "")))).1;
        Vec::from_iter(export.entries.into_iter().map(|entry| (entry.key, entry.is_group)))
    };
    let teams = groups(&["Default group", "Red_5", "Team B_6"]);
    assert_eq!(teams, ["Default group", "5", "6"].map(|key| (key.to_owned(), true)));
    let people = groups(&[". One_307", "Bo_8", "Group A-C Three_9"]);
    assert_eq!(people, ["8", "9", "307"].map(|key| (key.to_owned(), false)));
}

#[test]
fn a_student_may_be_named_like_litter() {
    let paths = ["target/mutex.rs", ".a/src/mutex.rs", ".git/a.rs", ".DS_Store", ".notes/plan.txt"];
    let (_class, export) = discover(&empty(&paths));
    assert_eq!(keys(&export), [(".a", ".a"), ("target", "target")]);
    assert_eq!(export.ignored, [".notes/plan.txt"]);
    assert_eq!(keys(&discover(&empty(&["a/mutex.rs", "target/CACHEDIR.TAG"])).1), [("a", "a")]);
}

#[test]
fn each_part_comes_from_the_newest_attempt_that_has_it() {
    let (_class, export) = discover(&[
        ("7-3 - A - One - Dec 31, 2026 1159 PM/mutex.rs", "first"),
        ("7-3 - A - One - Dec 31, 2026 1159 PM/rwlock.rs", "first"),
        ("7-3 - A - One - Jan 1, 2027 1205 AM - mutex.rs", "second"),
        ("7-3 - A - One - Jan 1, 2027 922 AM/mutex.rs", "third"),
        ("7-3 - A - One - Jan 1, 2027 922 AM/rwlock.rs", STUB),
        ("7-3 - A - One- 1 January 2027 1022 - lab.zip", "damaged"),
        ("index.html", ""),
    ]);
    assert_eq!((keys(&export), export.ignored.len()), (vec![("A - One", "7")], 0));
    let entry = &export.entries[0];
    assert_eq!(entry.handed_in, Some(Moment::Local(date(2027, 1, 1).at(10, 22, 0, 0))));
    let submission = entry.read(PARTS).unwrap();
    assert_eq!(
        (text(&submission, "mutex"), text(&submission, "rwlock")),
        (Some("third"), Some("first"))
    );
    let [damaged, mutex, rwlock, replaced] = submission.notes() else {
        panic!("{:?}", submission.notes())
    };
    assert!(damaged.contains("lab.zip cannot be unzipped"));
    assert!(mutex.contains("922 AM/mutex.rs is from an older attempt"));
    assert!(rwlock.contains("PM/rwlock.rs is from an older attempt"));
    assert!(replaced.contains("1205 AM - mutex.rs") && replaced.contains("1159 PM/mutex.rs"));
}

#[test]
fn attempts_whose_times_cannot_be_read_are_not_put_in_order() {
    let (_class, export) = discover(&[
        ("7-3 - A - 5 août 2027 22 h 22/mutex.rs", "one"),
        ("7-3 - A - 6 août 2027 22 h 22/mutex.rs", "two"),
    ]);
    let submission = export.entries[0].read(PARTS).unwrap();
    assert!(fixtures::problem(&submission, "mutex").contains("2 files"));
    assert!(submission.notes()[0].contains("5 août"));
}

#[test]
fn a_blackboard_receipt_tells_the_username_from_the_assignment() {
    let (_class, export) = discover(&[
        (
            "Lab_3_s_1_attempt_2027-03-05-22-22-01.txt",
            "Name: A (Al) One (s_1)\r\nAssignment: Lab_3",
        ),
        ("Lab_3_s_1_attempt_2027-03-05-22-22-01_mutex.rs", "a"),
        ("Lab_3_s_2_attempt_2027-03-05-22-22-02.txt", "Submission Field: fn lock() {}"),
    ]);
    assert_eq!(keys(&export), [("A (Al) One", "s_1"), ("s_2", "s_2")]);
    assert!(export.entries[0].read(PARTS).unwrap().notes().is_empty());
    assert!(export.entries[1].read(PARTS).unwrap().notes()[0].contains("22-22-02.txt"));
}

#[rstest]
#[case::by_the_folder("os-2-lab_submissions_2027_03_05_T_10_00_00", false)]
#[case::by_the_scores("mine", true)]
fn classroom_50_is_keyed_by_username(#[case] top: &str, #[case] has_scores: bool) {
    let scores = "username,first_name,last_name,email,datetime,submission_tag,review_url
a-one,A,One,a@example.com,2027-03-05T10:00:00Z,submit/2,r2
a-one,A,One,a@example.com,2027-03-04T10:00:00Z,submit/1,r1
A-Two,,,,,,
mate,,,,2027-03-05T10:00:00Z,submit/2,r2
lost,,,,2027-03-05T11:00:00Z,submit/3,r3
idle,,,,,,
";
    let names =
        ["os-2-lab-a-one/src/mutex.rs", "os-2-lab-a-one/result.json", "os-2-lab-a-two/mutex.rs"];
    let mut files = Vec::from(names.map(|name| (format!("{top}/{name}"), "work")));
    files.extend(has_scores.then(|| (format!("{top}/scores.csv"), scores)));
    let (class, export) =
        discover(&Vec::from_iter(files.iter().map(|(path, text)| (&**path, text))));
    assert_eq!((export.layout, export.ignored.len()), (Layout::Classroom50, 0));
    let first = &export.entries[0];
    assert_eq!(first.folder().unwrap(), class.path().join(top).join("os-2-lab-a-one"));
    assert!(first.id == "os-2-lab-a-one" && first.read(PARTS).unwrap().notes().is_empty());
    if has_scores {
        assert_eq!(
            keys(&export),
            [("A One; mate", "a-one; mate"), ("A-Two", "A-Two"), ("lost", "lost")]
        );
        assert_eq!(first.other_keys, ["a@example.com"]);
        assert_eq!(first.handed_in, Some(Moment::Exact("2027-03-05T10:00Z".parse().unwrap())));
        assert!(export.entries[2].read(PARTS).unwrap_err().to_string().contains("no folder"));
    } else {
        assert_eq!(keys(&export), [("a-one", "a-one"), ("a-two", "a-two")]);
    }
}

#[rstest]
#[case("ada/mutex.rs", "ada/r.html")]
#[case("doe_LATE_11_901_my_lab.zip", "doe_LATE_11_901_r.html")]
#[case("team_2_5512_911_lab.zip", "team2_5512_911_r.html")]
#[case(". A_7_assignsubmission_file_/mutex.rs", ". A_7_assignsubmission_file_/r.html")]
#[case(". A_7_assignsubmission_file_mutex.rs", "A_7_assignsubmission_file_r.html")]
#[case("7-3 - A - Mar 5, 2027 1022 PM/mutex.rs", "7-3 - A - Mar 5, 2027 1022 PM/r.html")]
#[case("7-3 - A - Mar 5, 2027 1022 PM - lab.zip", "7-3 - A - Mar 5, 2027 1022 PM - r.html")]
#[case("Lab_ada_attempt_2027-03-05-22-22-01_lab.zip", "ada/r.html")]
fn feedback_is_named_as_the_platform_expects(#[case] upload: &str, #[case] expected: &str) {
    let entry = &discover(&[(upload, "")]).1.entries[0];
    assert_eq!(entry.feedback_name("r.html"), expected);
    assert!(entry.feedback_name("../..\\r").split(['/', '\\']).all(|segment| segment != ".."));
}
