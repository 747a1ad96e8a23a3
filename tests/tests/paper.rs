//! The order of the three queues that the chapter's figure shows, and what it says of the reason.

use std::fs;
use synclab_tests::design;
use synclab_tests::grader::{Grader, write_submission};

/// The net times of one lock, two locks and the design `id`, on 12 dedicated simulated cores.
fn times(id: &str) -> [f64; 3] {
    let scratch = tempfile::tempdir().unwrap();
    let design = design::all().unwrap().into_iter().find(|it| it.id() == id).unwrap();
    write_submission(scratch.path(), &design.part, &design.source).unwrap();
    let mut bench = Grader::build().unwrap().command();
    bench.arg("bench").arg(scratch.path()).arg("--out").arg(scratch.path());
    assert!(bench.args(["--figure", "queue", "--simulated"]).status().unwrap().success());

    let table = fs::read_to_string(scratch.path().join("queue.csv")).unwrap();
    assert!(!table.contains("Real threads"));
    ["single lock", "two locks", "non-blocking (queue.rs)"].map(|curve| {
        let start = format!("\"Simulated cores, dedicated\",{curve},12,threads,");
        let rest = table.lines().find_map(|line| line.strip_prefix(&start)).unwrap();
        rest.split(',').next().unwrap().parse().unwrap()
    })
}

#[test]
fn the_non_blocking_queue_is_the_fastest_unless_it_has_a_shared_free_list() {
    let [one_lock, two_locks, paper] = times("queue/paper");
    assert!(one_lock > two_locks && two_locks > paper);
    assert!(times("queue/backs-off")[2] > two_locks);
}
