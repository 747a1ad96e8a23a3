//! From `marks.csv` to the final grade and the student's report.

use crate::support::solution;
use crate::term::Term;

#[test]
fn marks_from_several_sheets_reach_the_grade_and_the_report() {
    let term = Term::new();
    for student in ["ada", "bo"] {
        term.hand_in(student, &solution());
        term.write(&format!("class/{student}/answers.md"), "## mcs 1\nSo.\n## mcs 2\nThus.\n");
    }
    term.write(
        "roster.csv",
        "Student,ID,SIS Login ID,Section\nAda Ash,1,ada,A\nBo Bolt,2,bo,A\nCy Cole,3,cy,A\n",
    );
    term.write("out/policy.toml", "[questions]\n'mcs 1' = 2\n'mcs 2' = 1");
    term.expect(0, term.class("out").args(["--roster", "roster.csv"]));
    assert_eq!(term.column("status"), ["held", "held", "missing"]);

    let blank = term.read("out/marks.csv");
    let own = blank
        .replace("Ash,1,,,,,,,", "Ash,1,-0.5,See me.,,,,1.5,<b>Why?")
        .replace("Cole,3,,,", "Cole,3,,,yes");
    term.write("out/marks.csv", &own);
    term.write("out/Copy of marks.csv", "key;mcs 2 (of 1);mcs 1 (of 2)\r\n1;0,5;\r\n2;1;2\r\n");
    term.write("out/marks/third.csv", "key,mcs 1\n2,0\n");
    term.write("out/marks.xlsx", "");
    let run = term.expect(0, &mut term.again());
    assert!(
        run.stdout.contains("`mcs 1` is 2 in row 3 of Copy of marks.csv, and 0 in row 2 of marks")
    );
    assert!(run.stdout.contains("marks.xlsx was not read"));
    let import = "Student,ID,SIS Login ID,Section,synclab\nAda Ash,1,ada,A,4.5\nBo Bolt,2,bo,A,\nCy Cole,3,cy,A,EX\n";
    assert_eq!(term.read("out/import.csv"), import);
    assert_eq!(term.read("out/marks.csv"), own);
    let page = term.read("out/reports/ada.html");
    let said =
        ["Final grade: 4.5 / 10", "mcs 1: 1.5 / 2. &lt;b&gt;Why?", "Adjustment: -0.5", "See me."];
    assert!(said.iter().all(|it| page.contains(it)));

    term.write("out/marks.csv", "\"key");
    assert!(term.expect(2, &mut term.again()).stderr.contains("marks.csv: row 1 opens a quote"));
    assert_eq!([term.read("out/marks.csv"), term.read("out/import.csv")], ["\"key", import]);
}
