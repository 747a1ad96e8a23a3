//! The real commands give the same files for any order, repetition or sharding of the same batches.
//!
//! The rules themselves are compared with a model in the gradebook's own tests.

use crate::support::{PART, solution};
use crate::term::{Term, faulty};
use fastrand::Rng;
use synclab_grader::files;

const POLICY: &str = "deadline = 2027-03-05T23:59:00Z\nlate.percent_a_day = 25\nmissing = 0";

/// Writes three exports from Gradescope, named `0`, `1` and `2`.
fn write_exports(term: &Term) {
    let (best, worse, refused) = (solution(), faulty(), "use std::sync::Mutex;".to_owned());
    let exports = [
        vec![("ada", 1, &best), ("bo", 2, &worse), ("cy", 4, &best)],
        vec![("ada", 5, &worse), ("bo", 6, &best), ("cy", 4, &best)],
        vec![("bo", 7, &refused), ("cy", 8, &best), ("di", 9, &best)],
    ];
    for (export, uploads) in exports.iter().enumerate() {
        let mut metadata = String::new();
        for (student, day, text) in uploads {
            term.write(&format!("{export}/submission_{day}/{PART}.rs"), text);
            metadata += &format!("submission_{day}:\n  :created_at: 2027-03-0{day} 12:00:00 Z\n");
            metadata += &format!("  :submitters:\n  - :name: {student}\n    :sid: {student}\n");
        }
        term.write(&format!("{export}/submission_metadata.yml"), &metadata);
    }
    term.write("roster.csv", "login\nada\nbo\ncy\ndi\ned\n");
}

#[test]
fn the_order_of_the_runs_does_not_matter() {
    let term = Term::new();
    write_exports(&term);
    let class = |export: &str, out: &str, flags: &[&str]| {
        // No part need be graded twice for this test.
        let verdicts = files::read_tree(&term.0.path("out"), "state/parts").unwrap();
        files::write_tree(&term.0.path(out), &verdicts).unwrap();
        term.write(&format!("{out}/policy.toml"), POLICY);
        let all = [
            "class",
            export,
            "--course",
            "course",
            "--confine",
            "if-possible",
            "--roster",
            "roster.csv",
            "--out",
            out,
        ];
        term.expect(0, term.synclab(&all).args(flags));
    };
    ["0", "1", "2"].into_iter().for_each(|export| class(export, "out", &[]));
    term.expect(0, term.again().arg("--seen"));
    assert_eq!(term.column("final"), ["1", "2.25", "3", "0", "0"]);

    for seed in 0..3 {
        let (mut rng, out) = (Rng::with_seed(seed), &format!("out-{seed}"));
        let mut order = ["0", "1", "2", rng.choice(["0", "1"]).unwrap()];
        rng.shuffle(&mut order);
        for (step, export) in order.into_iter().enumerate() {
            if rng.bool() {
                class(export, out, &[]);
                continue;
            }
            let shards = [1, 2].map(|index| format!("{out}-{step}-{index}"));
            class(export, &shards[0], &["--shard", "1/2"]);
            class(export, &shards[1], &["--shard", "2/2"]);
            term.write(&format!("{out}/policy.toml"), POLICY);
            term.expect(0, term.synclab(&["merge", "--out", out]).args(shards));
        }
        term.expect(0, &mut term.synclab(&["class", "--out", out, "--seen"]));
        for name in ["grades.csv", "import.csv", "marks.csv", "summary.html", "reports", "sources"]
        {
            let [expected, found] =
                ["out", out].map(|it| files::read_tree(&term.0.path(it), name).unwrap());
            assert!(found == expected, "{name} differs for seed {seed}, in the order {order:?}");
        }
    }
}
