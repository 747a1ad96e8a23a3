//! Shards and a merge give what one run gives.

use crate::term::{Term, faulty};
use rstest::rstest;

const STUDENTS: [&str; 3] = ["ada", "bo", "cy"];

fn shard(term: &Term, shard: &str, out: &str) {
    term.expect(0, term.class(out).args(["--shard", shard]));
}

#[test]
fn merged_shards_are_one_run() {
    let term = Term::new();
    STUDENTS.into_iter().for_each(|student| term.hand_in_refused(student));
    term.hand_in("bo", &faulty());
    term.expect(0, &mut term.class("whole"));
    // The last shard has nobody in it.
    (1..=4).for_each(|index| shard(&term, &format!("{index}/4"), &index.to_string()));
    assert_eq!(term.table("2/grades.csv").len(), 1);

    term.expect(0, &mut term.synclab(&["merge", "4", "2", "1", "3", "--out", "out"]));
    for file in
        ["grades.csv", "promises.csv", "summary.html", "reports/cy.json", "reports/ada.html"]
    {
        assert_eq!(term.read(&format!("out/{file}")), term.read(&format!("whole/{file}")));
    }
    let run = term.expect(0, &mut term.class("out"));
    assert_eq!(run.stderr.matches("(unchanged)").count(), STUDENTS.len());
}

#[rstest]
#[case::one_missing(|_: &Term| (), "a", "shard 2/2 is missing")]
#[case::one_twice(|term: &Term| shard(term, "1/2", "b"), "a b", "are both shard 1/2")]
#[case::not_finished(|_: &Term| (), "a b", "b holds no finished run")]
#[case::cut_otherwise(|term: &Term| shard(term, "2/3", "b"), "a b", "are shards 1/2 and 2/3")]
#[case::other_points(
    |term: &Term| { term.set_points(5); shard(term, "2/2", "b") },
    "a b",
    "different checks or points"
)]
#[case::other_deadline(
    |term: &Term| for (shard, out, day) in [("1/2", "a", "2027-03-05"), ("2/2", "b", "2027-03-06")] {
        term.expect(0, term.class(out).args(["--shard", shard, "--deadline", day]));
    },
    "a b",
    "different deadlines"
)]
#[case::other_class(
    |term: &Term| { term.hand_in_refused("al"); shard(term, "2/2", "b") },
    "a b",
    "different lists of students"
)]
fn shards_that_do_not_fit_are_refused(
    #[case] second: fn(&Term),
    #[case] shards: &str,
    #[case] reason: &str,
) {
    let term = Term::new();
    STUDENTS.into_iter().for_each(|student| term.hand_in_refused(student));
    shard(&term, "1/2", "a");
    second(&term);
    let run = term.expect(2, term.synclab(&["merge", "--out", "out"]).args(shards.split(' ')));
    assert!(run.stderr.contains(reason));
    assert!(!term.0.path("out").exists());
}
