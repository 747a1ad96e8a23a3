//! The sheet keeps what is typed in it, and the policy says what its columns are.

use super::Marks;
use crate::class::policy::Policy;
use rstest::rstest;

const STUDENTS: [(&str, &str); 2] = [("Ash, Ada", "007"), ("=Bo", "8")];

fn marks(policy: &str) -> anyhow::Result<Marks> {
    Marks::in_policy(&Policy::parse(policy)?, &["mcs 1", "mcs 2", "rcu 1"].map(String::from))
}

fn completed(policy: &str, file: Option<&str>) -> String {
    let place_of = |_: &str, key: &str| STUDENTS.iter().position(|it| it.1.ends_with(key));
    let sheet = marks(policy).unwrap().completed(file.map(str::as_bytes), &STUDENTS, place_of);
    String::from_utf8(sheet.unwrap()).unwrap()
}

#[test]
fn a_new_sheet_has_every_student_and_the_questions_in_use() {
    let expected = "\u{feff}student,key,adjustment,comment,excused,slip_days,days_late,rcu 1 (of 3),rcu 1 comment\n\
                    \"Ash, Ada\",007,,,,,,,\n'=Bo,8,,,,,,,\n";
    assert_eq!(completed("questions.'RCU-1' = 3", None), expected);
    assert_eq!(
        completed("questions.rcu = 3", Some(&completed("questions.mcs = 1", None))),
        expected
    );
}

#[test]
fn a_sheet_that_was_typed_in_only_gains() {
    let typed =
        "My marks\r\nkey;mcs 1 (of 1);rcu 1 (of 1);mine\r\n7;0,5;1;\"two\nlines\"\r\n9;;;left";
    let expected = "My marks;;;;;;;;;;\r\n\
        key;mcs 1 (of 1);rcu 1 (of 3);mine;student;adjustment;comment;excused;slip_days;days_late;rcu 1 comment\r\n\
        7;0,5;1;\"two\nlines\";;;;;;;\r\n9;;;left;;;;;;;\r\n8;;;;'=Bo;;;;;;\r\n";
    assert_eq!(completed("questions.rcu = 3", Some(typed)), expected);
    assert_eq!(completed("questions.rcu = 3", Some(expected)), expected);

    let mut marks = marks("questions.rcu = 3").unwrap();
    marks.add_sheet("marks.csv", typed.as_bytes()).unwrap();
    assert!(marks.warnings[0].contains("`mcs 1 (of 1)`") && marks.warnings[1].contains("`mine`"));
}

#[rstest]
#[case("", "")]
#[case("written_max = 10", "mcs 1: 3.333, mcs 2: 3.334, rcu 1: 3.333")]
#[case("questions = { mcs = 2, 'mcs 2' = 0, 'rcu 1' = 1.5 }", "mcs 1: 2, rcu 1: 1.5")]
#[case("questions.interview = 2", "interview 1: 2, interview 2: 2, interview 3: 2")]
fn each_question_has_its_maximum(#[case] policy: &str, #[case] expected: &str) {
    let list = marks(policy).unwrap().questions.list.into_iter();
    assert_eq!(
        Vec::from_iter(list.map(|(name, max)| format!("{name}: {max}"))).join(", "),
        expected
    );
}

#[rstest]
#[case("students.a.written = 5", "`written_max` is 0")]
#[case("questions.'mcs 9' = 1", "`mcs 9`, which is no question")]
#[case("questions = { 'mcs 1' = 1, 'MCS 1' = 2 }", "`mcs 1` twice")]
#[case("written_max = 5\nquestions.mcs = 1", "adds up to 2")]
#[case("questions.mcs = 1\nstudents.a.written.'mcs 1' = 2", "which is out of 1")]
fn a_slip_in_the_questions_is_refused(#[case] policy: &str, #[case] reason: &str) {
    assert!(marks(policy).err().unwrap().to_string().contains(reason));
}
