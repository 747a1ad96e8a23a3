//! A grade is held exactly when it would rest on a guess, and what the note says settles it.

use super::*;
use crate::class::attempt::Found;
use Layout::{Brightspace, Canvas, Gradescope, Moodle, Plain};
use rstest::rstest;

const CLASS: &str = "name,login,team\nAda Ash,ada,red\nBo Bolt,bo,\n";
const LATE: &str = "late.percent_a_day = 25\n";
const DAY: i64 = 24 * 60;

/// The cells, and all that is said, after each of the `batches` has been run with this `roster`.
fn run(
    roster: &str,
    policy: &str,
    sheets: &[&str],
    batches: Vec<Vec<Attempt>>,
) -> (String, String) {
    let (mut ledger, rules) = (Ledger::default(), rules(roster, policy, &SettleArgs::default()));
    for batch in batches {
        ledger.add_batch(batch);
        rules.date(&mut ledger, true);
    }
    with_gradebook(&ledger, &rules, sheets, |book| {
        let notes =
            book.lines.iter().flat_map(|line| line.notes.iter().map(|it| it.for_key(&line.key)));
        (cells(&book).join(" "), Vec::from_iter(notes.chain(book.warnings.clone())).join("\n"))
    })
}

fn folder(name: &str, text: &str) -> Attempt {
    upload(Plain, name, name, text)
}

fn marked_late(text: &str) -> Attempt {
    Attempt { is_marked_late: Some(true), ..upload(Canvas, "ashada", "7", text) }
}

fn unusable(mut attempt: Attempt) -> Attempt {
    let Contents::Read(inventory) = &mut attempt.contents else { panic!("it was read") };
    inventory.parts.insert(PART.into(), Found::Unusable("a.rar is no zip.".into()));
    attempt
}

#[rstest]
#[case::whose(CLASS, "missing = 0\n", vec![folder("ada", "3"), folder("x", "4")], "3 held held", "whose x is", "students.bo.submission = 'x'", "3 4")]
#[case::nobodys(CLASS, "missing = 0\n", vec![folder("ada", "3"), folder("x", "4")], "3 held held", "ignore = [\"x\"]", "ignore = ['x']", "3 0")]
#[case::a_team_mates("name,login,team\nA,ada,red\nB,bo,red\nC,cy,\n", "missing = 0\n", vec![folder("ada", "3")], "3 held 0", "A team mate handed in ada", "students.bo.submission = 'none'", "3 0 0")]
#[case::a_canvas_teams("Student,ID,Section\nAda Ash,7,A\nBo Bolt,8,A\n", "missing = 0\n", vec![upload(Canvas, "lockers", "7", "3")], "3 held", "may be a team", "students.8.submission = '7'", "3 3")]
#[case::a_namesakes("name,id\nLi Chen,1\nLi Chen,2\n", "missing = 0\n", vec![upload(Brightspace, "Li Chen", "77", "3")], "held held held", "could be any of 1, 2", "students.2.submission = '77'", "0 3")]
#[case::one_who_is_not_enrolled(CLASS, "", vec![upload(Brightspace, "Ada Ash", "5", "3"), at(-9, upload(Brightspace, "Ada Ash", "6", "1"))], "held missing", "several submissions", "students.ada.submission = '5'", "3 missing 1")]
#[case::a_mistyped_id(CLASS, "", vec![upload(Gradescope, "Ada Ash", "bo", "3")], "held held held", "could be any of ada, bo", "students.ada.submission = 'bo'\nstudents.bo.submission = 'none'", "3 missing")]
#[case::marked_late(CLASS, LATE, vec![marked_late("4")], "held missing", "not by how much", "students.ada.days_late = 2", "2 missing")]
#[case::marked_late_with_an_extension(CLASS, "late.most_days = 0\nstudents.ada.extension = 2027-03-09\n", vec![marked_late("4")], "held missing", "not by how much", "students.ada.days_late = 0", "4 missing")]
#[case::undated(CLASS, LATE, vec![folder("ada", "4")], "held missing", "--handed-in", "students.ada.days_late = 0", "4 missing")]
#[case::unread(CLASS, "", vec![unusable(folder("ada", "1"))], "held missing", "a.rar is no zip.", "students.ada.accept = true", "1 missing")]
#[case::unmarked(CLASS, "written_max = 2\n", vec![folder("ada", "3+yes"), folder("bo", "3")], "held 3", "no marks yet", "students.ada.written = 1", "4 3")]
#[case::not_interviewed(CLASS, "questions.'interview 2' = 2\n", vec![folder("ada", "3")], "held missing", "no mark yet for interview 2", "students.ada.written.'interview 2' = 0", "3 missing")]
#[case::over_the_maximum(CLASS, "students.bo = { override = 5, reason = 'r' }\n", vec![], "missing held", "over the maximum of 4", "extra_credit = 1", "missing 5")]
fn a_guess_is_held_until_it_is_settled(
    #[case] roster: &str,
    #[case] policy: &str,
    #[case] batch: Vec<Attempt>,
    #[case] held: &str,
    #[case] reason: &str,
    #[case] remedy: &str,
    #[case] settled: &str,
) {
    let (cells, notes) = run(roster, policy, &[], vec![batch.clone()]);
    assert!(cells == held && notes.contains(reason), "{cells}\n{notes}");
    assert_eq!(run(roster, &format!("{policy}{remedy}"), &[], vec![batch]).0, settled);
}

#[rstest]
#[case::the_late_one_could_not_win(vec![upload(Canvas, "ashada", "7", "3"), marked_late("4")], "3")]
#[case::it_could(vec![upload(Canvas, "ashada", "7", "2"), marked_late("4")], "held")]
#[case::it_earns_nothing_anyway(vec![marked_late("0")], "0")]
#[case::the_unread_one_could_not_win(vec![at(0, folder("ada", "3")), at(1, unusable(folder("ada", "0")))], "3")]
#[case::only_the_older_may_be_in_time(vec![folder("ada", "4"), folder("ada", "0")], "held")]
fn what_is_unknown_holds_a_grade_only_if_it_could_change_it(
    #[case] attempts: Vec<Attempt>,
    #[case] cell: &str,
) {
    let batches = attempts.into_iter().map(|it| vec![it]).collect();
    assert_eq!(run(CLASS, LATE, &[], batches).0, format!("{cell} missing"));
}

#[test]
fn a_batch_can_be_given_a_time() {
    let mut ledger = Ledger::default();
    for (minutes, texts) in [(0, ["2", "2"]), (DAY, ["2", "4"])] {
        let settle =
            SettleArgs { handed_in: Some(after(minutes).to_string()), ..SettleArgs::default() };
        ledger.add_batch(vec![folder("ada", texts[0]), folder("bo", texts[1])]);
        rules(CLASS, LATE, &settle).date(&mut ledger, true);
    }
    assert_eq!(
        with_gradebook(&ledger, &rules(CLASS, LATE, &SettleArgs::default()), &[], |it| cells(&it)),
        ["2", "3"]
    );
}

const ENGLISH: &str = "Identifier,Full name,Status,Due date,Grade,Maximum grade,Last modified (submission)\nParticipant 1,Ada Ash,";
const GERMAN: &str = "ID;Name;Status;Fällig;Bewertung;Bestwertung;Änderbar;Geändert (Abgabe);Geändert (Bewertung)\nTeilnehmer/in1;Ada Ash;";

#[rstest]
#[case::late(ENGLISH, "Submitted,-,,4.00,7 March 2027 9:00 AM", "2")]
#[case::an_extension(
    ENGLISH,
    "Submitted - Extension granted until: 6 March 2027 11:59 PM,-,,4.00,7 March 2027 9:00 AM",
    "3"
)]
#[case::an_own_due_date(ENGLISH, "Submitted,8 March 2027 9:00 AM,,4.00,7 March 2027 9:00 AM", "4")]
#[case::a_due_date_before_the_deadline(
    ENGLISH,
    "Submitted,1 March 2027 9:00 AM,,4.00,5 March 2027 9:00 AM",
    "4"
)]
#[case::an_extension_in_german(
    GERMAN,
    "Abgegeben - Verlängert bis: 8. März 2027, 09:00;-;;4,00;Ja;7. März 2027, 09:00;-",
    "4"
)]
#[case::a_date_that_may_be_a_due_date(
    GERMAN,
    "Abgegeben;8. März 2027, 09:00;;4,00;Ja;7. März 2027, 09:00;-",
    "held"
)]
#[case::that_date_does_not_matter(
    GERMAN,
    "Abgegeben;8. März 2027, 09:00;;4,00;Ja;4. März 2027, 09:00;-",
    "4"
)]
#[case::an_unknown_month(GERMAN, "Abgegeben;-;;4,00;Ja;4. maaliskuuta 2027, 09:00;-", "held")]
fn a_worksheet_says_when_work_came_and_was_due(
    #[case] start: &str,
    #[case] row: &str,
    #[case] cell: &str,
) {
    assert_eq!(
        run(&format!("{start}{row}"), LATE, &[], vec![vec![upload(Moodle, "Ada Ash", "1", "4")]]).0,
        cell
    );
}

#[test]
fn a_worksheet_is_believed_only_about_the_files_that_it_came_with() {
    let worksheet = format!("{ENGLISH}Submitted,-,,4.00,5 March 2027 9:00 AM");
    let batches = ["1", "4"].map(|text| vec![upload(Moodle, "Ada Ash", "1", text)]);
    assert_eq!(run(&worksheet, LATE, &[], batches.into()).0, "held");
    let (cells, notes) = run(&worksheet, "missing = 0", &[], Vec::new());
    assert!(cells == "held" && notes.contains("no batch has held"), "{notes}");
}

#[rstest]
#[case::the_files_were_old(&[("1", 7), ("4", 7), ("1", 5)])]
#[case::the_worksheet_was_old(&[("1", 5), ("4", 5), ("4", 7)])]
#[case::both_in_turn(&[("1", 5), ("4", 5), ("1", 7), ("4", 7)])]
fn the_right_pairs_mend_a_wrong_one(#[case] runs: &[(&str, u32)]) {
    let (mut ledger, mut cell) = (Ledger::default(), Vec::new());
    for (text, day) in runs {
        let worksheet = format!("{ENGLISH}Submitted,-,,4.00,{day} March 2027 9:00 AM");
        let rules = rules(&worksheet, LATE, &SettleArgs::default());
        ledger.add_batch(vec![upload(Moodle, "Ada Ash", "1", text)]);
        rules.date(&mut ledger, true);
        cell.push(with_gradebook(&ledger, &rules, &[], |book| cells(&book)).remove(0));
    }
    assert_eq!([&cell[1], &cell[runs.len() - 1]], ["held", "2"]);
}

#[test]
fn what_was_typed_for_one_attempt_does_not_pass_silently_to_the_next() {
    let policy = format!("{LATE}written_max = 2\nstudents.ada = {{ days_late = 1, written = 0 }}");
    let after = |next| run(CLASS, &policy, &[], vec![vec![marked_late("1+yes")], vec![next]]);
    assert_eq!(after(at(3 * DAY, marked_late("4+yes"))), ("1 missing".into(), String::new()));
    let (_, notes) = after(marked_late("4+no"));
    assert!(notes.contains("Check that `days_late`") && notes.contains("answers have changed"));
}

#[rstest]
#[case::two_keys(
    "students.ada.days_late = 1\nstudents.ADA = { override = 1, reason = 'r' }",
    "1",
    "are both about Ada Ash"
)]
#[case::two_values(
    "students.ada.days_late = 1\nstudents.ADA.days_late = 2",
    "held",
    "`days_late` is 2 in `[students.\"ADA\"]`"
)]
#[case::a_misspelt_key("students.adda.days_late = 1", "4", "names `adda`")]
#[case::a_misspelt_question(
    "students.ada.written = { 'q 1' = 1 }",
    "5",
    "marks `q 1`, which is no question"
)]
#[case::a_question_twice(
    "students.ada.written = { 'p 1' = 1, 'P-1' = 1 }",
    "held",
    "marks `p 1` twice"
)]
#[case::a_teams_entry(
    "students.red.written = 1\nstudents.ada.written = 2",
    "held",
    "`written` is 2"
)]
#[case::a_misspelt_submission("students.ada.submission = 'rde'", "held", "the submission `rde`")]
fn a_slip_in_the_policy_is_named(#[case] policy: &str, #[case] cell: &str, #[case] reason: &str) {
    let (cells, notes) =
        run(CLASS, &format!("written_max = 2\n{policy}"), &[], vec![vec![folder("red", "4")]]);
    assert!(cells.starts_with(&format!("{cell} ")) && notes.contains(reason), "{cells}\n{notes}");
}

const HEADINGS: &str = "student,key,adjustment,excused,slip_days,p 1 (of 2),p 2 (of 2)\n";

#[rstest]
#[case::a_mark(&["Ada Ash,ada,,,,2,"], "4.5", "")]
#[case::an_adjustment_is_not_penalized(&["Ada Ash,ada,-1,,,2,"], "3.5", "")]
#[case::as_an_accountant_writes_it(&["Ada Ash,ada,(１),,,2,"], "3.5", "")]
#[case::a_slip_day(&["Ada Ash,ada,,,1,2,"], "6", "")]
#[case::excused(&["Ada Ash,ada,,x,,,"], "excused", "")]
#[case::two_assistants(&["Ada Ash,ada,,,,2,", "Ada Ash,ada,,,,\"2,0\",2"], "6", "")]
#[case::a_conflict(&["Ada Ash,ada,,,,2,", "Ada Ash,ada,,,,1,"], "held", "`p 1` is 2 in row 2 of marks-1.csv, and 1 in row 2 of marks-2.csv")]
#[case::half_marked(&["Ada Ash,ada,,,,,2"], "held", "answers to p 1 have no marks")]
#[case::over_its_maximum(&["Ada Ash,ada,,,,3,"], "held", "a number from 0 to 2")]
#[case::turned_into_a_date(&["Ada Ash,ada,,,,01.Mai,"], "held", "is `01.Mai` in row 2")]
#[case::a_bare_decimal_comma(&["Ada Ash,ada,,,,1,5,"], "held", "more cells than headings")]
#[case::one_column_sorted(&["Bo Bolt,ada,,,,2,"], "held", "another student's key")]
#[case::a_rounded_key(&["Ada Ash,1.01E+11,,,,2,"], "4.5", "")]
#[case::a_stranger(&["Cy Cole,cy,,,,2,"], "held", "names `cy`")]
fn marks_count_or_are_named(#[case] rows: &[&str], #[case] cell: &str, #[case] reason: &str) {
    let sheets = Vec::from_iter(rows.iter().map(|row| format!("{HEADINGS}{row}\n")));
    let sheets = Vec::from_iter(sheets.iter().map(String::as_str));
    let batch = vec![at(60, folder("ada", "4+yes"))];
    let (cells, notes) = run(CLASS, &format!("{LATE}questions.p = 2"), &sheets, vec![batch]);
    assert!(cells.starts_with(&format!("{cell} ")), "{cells}\n{notes}");
    assert!(notes.contains(reason) && notes.is_empty() == reason.is_empty(), "{notes}");
}

#[test]
fn late_answers_do_not_count_beside_code_that_was_in_time() {
    let batches = vec![vec![at(0, folder("ada", "3"))], vec![at(60, folder("ada", "3+yes"))]];
    let policy = format!("{LATE}written_max = 2\nstudents.ada.written = 2");
    assert_eq!(run(CLASS, &policy, &[], batches).0, "3.75 missing");
}
