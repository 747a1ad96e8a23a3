//! From an export, a roster and a policy to what the platform imports.

use crate::support::{PART, solution};
use crate::term::Term;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use rstest::rstest;
use std::fs::{self, File};
use std::io::{Cursor, Read, Write, read_to_string};
use zip::ZipArchive;

const REFUSED: &str = "use std::sync::Mutex;";
const CANVAS: &str = "Student,ID,Section,synclab (8)\r
    Points Possible,,,10.00\r
\"Ash, Ada\",101,A,\r
\"Bolt, Bo\",202,A,\r
\"Cole, Cy\",303,A,\r
\"Dunn, Di\",404,A,EX\r
\"Eng, Ed\",505,A,\r
";
const POLICY: &str = "written_max = 3
late.percent_a_day = 25
students.101.written = { 'mcs 1' = 0.5, 'mcs 2' = 0.5 }
students.101.days_late = 1
students.202 = { override = 9.5, reason = '=Regraded.' }
students.505 = { submission = 'typo_999', written = 2 }
students.nobody.written = 1";

fn feedback(term: &Term, name: &str) -> String {
    let mut zip = ZipArchive::new(File::open(term.0.path("out/feedback.zip")).unwrap()).unwrap();
    read_to_string(zip.by_name(name).unwrap()).unwrap()
}

#[test]
fn a_canvas_class_comes_back_as_its_gradebook() {
    let term = Term::new();
    term.write("class/ashada_LATE_101_1_spinlock.rs", &solution());
    term.write("class/ashada_LATE_101_2_answers.md", "## mcs 1\nBy the queue.\n## mcs 2\n");
    term.write("class/boltbo_202_3_spinlock.rs", REFUSED);
    term.write(
        "class/typo_999_4_spinlock.rs",
        &format!("// Mine.\n{}", REFUSED.replace(' ', "\n")),
    );
    term.write("roster.csv", CANVAS);

    let run = term.expect(0, term.class("out").args(["--roster", "roster.csv"]));
    let statuses = ["graded", "graded", "missing", "missing", "missing", "held"];
    assert_eq!(term.column("status"), statuses);
    assert!(run.stdout.contains("typo (999) matches nobody") && run.stdout.contains("out of 10"));
    assert!(term.column("notes")[1].contains(&format!("{PART}: the same as for typo (999)")));
    assert_eq!(
        term.read("out/import.csv"),
        CANVAS.replace("101,A,", "101,A,3").replace("202,A,", "202,A,0")
    );
    assert_eq!(term.read("out/answers/mcs-1.txt"), "Ash, Ada (101)\n\n    By the queue.\n\n");
    assert_eq!(term.read(&format!("out/sources/ashada_101/{PART}.rs")), solution());

    // The roster is remembered.
    term.write("out/policy.toml", POLICY);
    let run = term.expect(0, &mut term.class("out"));
    assert_eq!(term.read("out/policy.toml"), POLICY);
    assert_eq!(term.column("score"), ["3", "0", "", "", "0"]);
    assert_eq!(term.column("final"), ["3", "9.5", "", "", "2"]);
    assert_eq!(term.column("reason")[1], "'=Regraded.");
    let grades = term.table("out/import.csv").into_iter().map(|it| it["synclab (8)"].clone());
    assert_eq!(Vec::from_iter(grades), ["10.00", "3", "9.5", "", "EX", "2"]);
    assert!(run.stdout.contains("names `nobody`") && !run.stdout.contains("out of 10"));
    let page = feedback(&term, "ashada_LATE_101_2_answers.md");
    assert!(
        page.contains("for Ash, Ada")
            && page.contains("Final grade: 3 / 10")
            && !page.contains("<h1>")
    );
}

#[test]
fn a_moodle_team_shares_a_score_and_is_late_by_the_worksheet() {
    let term = Term::new();
    term.write("class/Red_2_assignsubmission_file/spinlock.rs", &solution());
    let mut worksheet =
        "Identifier,Full name,Group,Grade,Maximum Grade,Last modified (submission)\n".to_owned();
    for (student, team) in [("1,Ada Ash", "Red"), ("2,Bo Bolt", "Blue"), ("3,Cy Cole", "Red")] {
        worksheet +=
            &format!("Participant {student},{team},,7.00,\"Sunday, 7 March 2027, 9:00 AM\"\n");
    }
    term.write("worksheet.csv", &worksheet);
    let policy = "missing = 0\nlate.percent_a_day = 10\nstudents.3.extension = '2027-03-06 12:00'";
    term.write("out/policy.toml", policy);

    let flags = ["--roster", "worksheet.csv", "--deadline", "2027-03-05T23:59:00-05:00"];
    assert!(term.expect(0, term.class("out").args(flags)).stdout.contains("tick \"Allow updating"));
    assert_eq!(term.column("days_late"), ["2", "0", "1"]);
    let grades = term.table("out/import.csv").into_iter().map(|line| line["Grade"].clone());
    assert_eq!(Vec::from_iter(grades), ["2.4", "", "2.7"], "the export lacks what Bo handed in");
    let page = feedback(&term, "Red_2_assignsubmission_file/synclab-report.html");
    assert!(page.contains("<h1>Ada Ash; Cy Cole") && !page.contains("Final grade"));
    let own = term.read(&format!("out/{}", term.column("report")[2]));
    assert!(own.contains("Final grade: 2.7 / 7") && own.contains("The penalty is 0.3"));
}

#[test]
fn canvas_gets_an_archive_for_an_archive() {
    let term = Term::new();
    let mut tar = tar::Builder::new(Vec::new());
    let mut header = tar::Header::new_gnu();
    header.set_size(REFUSED.len() as u64);
    tar.append_data(&mut header, "src/spinlock.rs", REFUSED.as_bytes()).unwrap();
    // Two gzip members, and then padding.
    let member = |bytes: &[u8]| {
        let mut gzip = GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all(bytes).unwrap();
        gzip.finish().unwrap()
    };
    let members = Vec::from_iter(tar.into_inner().unwrap().chunks(520).map(member)).concat();
    fs::write(term.0.path("class/ashada_101_1_lab.tar.gz"), [members, vec![0; 9]].concat())
        .unwrap();
    term.write("class/boltbo_202_2_lab.zip", "not a zip");
    term.expect(0, term.class("out").args(["--layout", "canvas"]));
    assert_eq!(term.column("status"), ["graded", "held"]);

    let mut all = ZipArchive::new(File::open(term.0.path("out/feedback.zip")).unwrap()).unwrap();
    let mut bytes = Vec::new();
    all.by_name("boltbo_202_2_lab.zip").unwrap().read_to_end(&mut bytes).unwrap();
    let mut zip = ZipArchive::new(Cursor::new(bytes)).unwrap();
    assert!(
        read_to_string(zip.by_name("synclab-report.html").unwrap()).unwrap().contains("<h1>boltbo")
    );
    let mut tar =
        tar::Archive::new(GzDecoder::new(all.by_name("ashada_101_1_lab.tar.gz").unwrap()));
    let page = tar.entries().unwrap().next().unwrap().unwrap();
    assert!(read_to_string(page).unwrap().contains("<h1>ashada"));
}

#[test]
fn what_is_true_of_many_is_said_once() {
    let term = Term::new();
    ["ada", "bo", "cy"].into_iter().for_each(|student| term.hand_in(student, &solution()));
    term.write(
        "roster.csv",
        "Username,synclab [Total Pts: 7] |1\nada,Needs Grading\nbo,\ncy,\ndi,\n",
    );
    let run = term.expect(0, term.class("out").args(["--roster", "roster.csv"]));
    assert!(!run.stdout.contains("look at") && term.read("out/summary.html").contains("Nobody."));

    term.write("out/policy.toml", "deadline = 2027-03-05\nlate.percent_a_day = 10");
    let run = term.expect(0, &mut term.again());
    assert!(
        run.stdout.contains("For 3 students, held")
            && run.stdout.matches("--handed-in").count() == 1
    );
    term.expect(0, term.again().args(["--handed-in", "2027-03-01 12:00"]));
    assert_eq!(term.column("final"), ["3", "3", "3", ""]);
    term.expect(0, term.again().args(["--handed-in", "2027-03-06 12:00"]));
    assert_eq!(term.column("final"), ["2.7", "2.7", "2.7", ""]);
}

#[test]
fn two_submissions_of_one_student_give_no_grade_until_one_is_chosen() {
    let term = Term::new();
    ["ada", "ada-ash"].into_iter().for_each(|folder| term.hand_in_refused(folder));
    term.write("roster.csv", "name,login\nAda Ash,ada\n");
    let run = term.expect(0, term.class("out").args(["--roster", "roster.csv"]));
    assert!(run.stdout.contains("HELD: Ada Ash (ada)\n  Has several submissions, ada and ada-ash"));
    assert_eq!(term.read("out/import.csv"), "name,login,synclab\nAda Ash,ada,\n");

    term.write("out/policy.toml", "students.ada.submission = 'ada-ash'");
    term.expect(0, &mut term.class("out"));
    assert_eq!(term.read("out/import.csv"), "name,login,synclab\nAda Ash,ada,0\n");
}

#[test]
fn shards_hand_their_roster_to_the_merge() {
    let term = Term::new();
    ["ada", "bo"].into_iter().for_each(|student| term.hand_in_refused(student));
    term.write("roster.csv", "login\nada\nbo\ncy\n");
    for (shard, out) in [("1/2", "a"), ("2/2", "b")] {
        term.expect(0, term.class(out).args(["--shard", shard, "--roster", "roster.csv"]));
        assert!(!term.0.path(&format!("{out}/import.csv")).exists());
    }
    term.expect(0, &mut term.synclab(&["merge", "a", "b", "--out", "out"]));
    assert_eq!(term.read("out/import.csv"), "login,synclab\nada,0\nbo,0\ncy,\n");
}

#[rstest]
#[case(&["--roster", "nowhere.csv"], "nowhere.csv")]
#[case(&["--roster", "empty.csv"], "a row for each student")]
#[case(&["--column", "lab"], "--column needs --roster")]
#[case(&["--roster-format", "canvas"], "--roster-format needs --roster")]
#[case(&["--handed-in", "2027-03-05"], "needs a time of day")]
#[case(&["--deadline", "3/5/27"], "is not a time")]
#[case(&["--student", "bo"], "has the key or name `bo`")]
fn a_slip_stops_the_run_before_it_writes(#[case] flags: &[&str], #[case] reason: &str) {
    let term = Term::new();
    term.hand_in_refused("ada");
    term.write("empty.csv", "name,id\n");
    assert!(term.expect(2, term.class("out").args(flags)).stderr.contains(reason));
    assert!(!term.0.path("out").exists());
}
