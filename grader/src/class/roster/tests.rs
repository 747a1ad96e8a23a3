//! Each platform's file, matched and filled in.

use super::{Cell, Format, Roster};
use crate::class::attempt::Layout::{self, *};
use crate::class::attempt::Sender;
use rstest::rstest;
use synclab_grader::course::Points;

// In each, `§` marks where the second student's grade belongs.
const CANVAS: &str =
    "Student,ID,SIS User ID,SIS Login ID,Section,Lab 1 (7),Lab 2: synclab (8),Final Score
    Points Possible,,,,,10.00,20.00,(read only)
\"Ash, Ada\",101,0202,aa1,A,9.00,,90
\"Bölt, Bo\",202,0303,bb2,A,8.00,§,80
";
const MOODLE: &str = "\u{feff}Identifier,\"Full name\",Status,Group,Grade,\"Maximum Grade\"\r
\"Participant 101\",\"Ada Ash\",Submitted,\"Team 1\",,20.00\r
\"Participant 202\",\"Bo Bölt\",Submitted,\"Team 2\",§,20.00\r
";
const GERMAN_MOODLE: &str =
    "ID;Vollständiger Name;Status;Bewertung;Bestwertung;Änderbar;Zuletzt geändert
Teilnehmer/in101;Ada Ash;Abgegeben;;20,00;Ja;-
Teilnehmer/in202;Bo Bölt;Abgegeben;§;20,00;Ja;-
";
const BLACKBOARD: &str = "Last Name\tFirst Name\tUsername\tStudent ID\tTotal [Total Pts: up to 20 Score] |1\tLab [Total Pts: 20 Score] |2
Ash\tAda\taa1\t202\t\t
Bölt\tBo\tbb2\t303\t\t§";
const BRIGHTSPACE: &str = "OrgDefinedId,Username,Last Name,First Name,synclab Points Grade <Numeric MaxPoints:20>,End-of-Line Indicator
#202,#aa1,Ash,Ada,,#
#303,#bb2,Bölt,Bo,§,#
";
const PLAIN: &str =
    "name,email,team,grade\nAda Ash,aa1@u.example,red,\nBo Bölt,bb2@u.example,blue,§\n";

fn read(text: &str) -> Roster {
    Roster::parse(text.replace('§', "").as_bytes(), None, None).unwrap()
}

fn filled(roster: &Roster) -> String {
    let [grade, max] = [7.5, 20.0].map(|it| Points::try_from(it).unwrap());
    String::from_utf8(roster.import_file([(1, Cell::Grade(grade))].into_iter(), max)).unwrap()
}

fn owners(roster: &str, layout: Layout, name: &str, key: &str) -> Vec<usize> {
    let sender =
        Sender { name: name.into(), key: key.into(), layout: Some(layout), ..Sender::default() };
    let owners = read(roster).owners(&sender);
    assert!(!owners.people.is_empty() || owners.doubt.is_some());
    Vec::from_iter(owners.people)
}

#[rstest]
#[case(MOODLE, "7.5", Some(20.0))]
#[case(GERMAN_MOODLE, "7,5", Some(20.0))]
#[case(PLAIN, "7.5", None)]
#[case("identifier,name,grade\naa123,Ada Ash,\nbb123,Bo Bölt,§\n", "7.5", None)]
#[case(&format!("{MOODLE}Total,,,,,\n"), "7.5", Some(20.0))]
fn only_the_grade_is_filled_in(#[case] file: &str, #[case] grade: &str, #[case] max: Option<f64>) {
    let roster = read(file);
    assert_eq!((roster.people.len(), roster.maximum()), (2, max));
    assert_eq!(filled(&roster), file.replace('§', grade));
}

const CANVAS_IMPORT: &str = "Student,ID,SIS User ID,SIS Login ID,Section,Lab 2: synclab (8)
    Points Possible,,,,,20.00
\"Ash, Ada\",101,0202,aa1,A,
\"Bölt, Bo\",202,0303,bb2,A,7.5
";

#[rstest]
#[case::canvas(CANVAS, CANVAS_IMPORT)]
#[case::under_a_title(&format!("Spring, lab 2\n\nCourse:,OS\n{CANVAS}"), CANVAS_IMPORT)]
#[case::beside_a_group_of_assignments(&CANVAS.replace("Final Score", "User Programs Final Score"), CANVAS_IMPORT)]
#[case::in_a_new_column(&CANVAS.replace("synclab", "locks"), &CANVAS_IMPORT.replace("Lab 2: synclab (8)", "synclab").replace("20.00", "20"))]
#[case::without_a_section(
    "Student,ID,Lab (1)\nPoints Possible,,9\nAda,1,9\nBo,2,8\n",
    "Student,ID,Section,synclab\nPoints Possible,,,20\nAda,1,,\nBo,2,,7.5\n"
)]
#[case::blackboard(
    BLACKBOARD,
    "Last Name\tFirst Name\tUsername\tStudent ID\tLab [Total Pts: 20 Score] |2\nAsh\tAda\taa1\t202\t\nBölt\tBo\tbb2\t303\t7.5"
)]
#[case::a_plain_list(
    "Email,Quiz: One (Real),Nota [Pts: 9] |17,team\na@u.example,1,2,red\nb@u.example,3,4,red\n",
    "Email,team,synclab\na@u.example,red,\nb@u.example,red,7.5\n"
)]
#[case::brightspace(
    &BRIGHTSPACE.replace("synclab", "Quiz").replace("Ada,,", "Ada,3,"),
    "OrgDefinedId,Username,synclab Points Grade,End-of-Line Indicator\n#202,#aa1,,#\n#303,#bb2,7.5,#\n"
)]
fn a_gradebook_comes_back_with_no_other_assignment(#[case] file: &str, #[case] expected: &str) {
    assert_eq!(filled(&read(file)), expected);
}

#[rstest]
#[case("Student,ID,Section,grade\nAda,1,A,\n", Format::Canvas)]
#[case("Username,Name,Last Access\nada,Ada,today\n", Format::Blackboard)]
#[case("a,b,c,d,e,f\nstudent1,Ada,,9.0,x,y\n", Format::Moodle)]
fn a_format_that_is_in_doubt_is_asked_for(#[case] file: &str, #[case] format: Format) {
    let error = Roster::parse(file.as_bytes(), None, None).err().unwrap().to_string();
    assert!(
        error.contains(&format!("`--roster-format {}` or `--roster-format plain`", format.name())),
        "{error}"
    );
    for format in [format, Format::Plain] {
        assert_eq!(Roster::parse(file.as_bytes(), Some(format), None).unwrap().format, format);
    }
    assert!(Roster::parse(b"name\nAda\n", Some(format), None).is_err());
}

#[rstest]
#[case("lab", "several columns")]
#[case("quiz", "no column")]
#[case("id", "cannot take the grades")]
fn a_chosen_column_must_be_clear(#[case] column: &str, #[case] reason: &str) {
    let error = Roster::parse(CANVAS.as_bytes(), None, Some(column)).err().unwrap();
    assert!(error.to_string().contains(reason), "{error}");
}

#[rstest]
#[case::canvas(CANVAS, Canvas, "boltbo", "202", &[1])]
#[case::a_namesake_who_is_not_enrolled(CANVAS, Canvas, "boltbo", "999", &[])]
#[case::moodle(MOODLE, Moodle, "Bo Bölt", "202", &[1])]
#[case::in_german(GERMAN_MOODLE, Moodle, "Bo Bölt", "202", &[1])]
#[case::a_team_with_a_participants_number(MOODLE, Moodle, "Team 2", "101", &[1])]
#[case::a_team_that_the_roster_lacks(GERMAN_MOODLE, Moodle, "Team 2", "101", &[])]
#[case::blackboard(BLACKBOARD, Blackboard, "bb2", "BB2", &[1])]
#[case::a_number_that_is_anothers_id(BRIGHTSPACE, Brightspace, "Bo Bo\u{308}lt", "202", &[1])]
#[case::canvas_with_a_plain_list(PLAIN, Canvas, "ashada", "101", &[0])]
#[case::an_id_that_lost_its_zero(CANVAS, Gradescope, "B. Bolt", "303", &[1])]
#[case::an_id_that_gained_one("id\n1.0\n2.0\n", Plain, "2", "2", &[1])]
#[case::an_id_of_two_kinds(CANVAS, Gradescope, "Ada Ash", "202", &[0])]
#[case::the_same_with_no_name_to_go_by(CANVAS, Plain, "202", "202", &[])]
#[case::a_pair(CANVAS, Gradescope, "Ada Ash; Bo Bölt", "aa1; bb2@u.example", &[0, 1])]
#[case::a_folder_named_by_login(PLAIN, Plain, "bb2", "bb2", &[1])]
#[case::a_folder_named_by_team(PLAIN, Plain, "red", "red", &[0])]
#[case::two_of_one_name("name,id\nBo Li,1\nBo Li,2\n", Plain, "bo_li", "bo_li", &[])]
#[case::foreign_headings("Nom;Code\nAda Ash;a1\nBo Bölt;b2\n", Plain, "b2", "b2", &[1])]
fn a_submission_goes_to_its_owners_or_to_nobody(
    #[case] roster: &str,
    #[case] layout: Layout,
    #[case] name: &str,
    #[case] key: &str,
    #[case] expected: &[usize],
) {
    assert_eq!(owners(roster, layout, name, key), expected);
}
