//! How deeply the `loom` checks search the solution, and how little they repeat. The searches are
//! counted in steps, so these figures are the same on any machine.

use serde_json::Value;
use std::fs;
use synclab_tests::grader::Grader;

/// The `loom` checks of an ordinary grade of the solution.
fn checks() -> Vec<Value> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("report.json");
    let mut command = Grader::build().unwrap().command();
    command.args(["grade", "solution", "--fresh", "--check", "loom::", "--json"]).arg(&file);
    assert!(command.output().unwrap().status.success());
    let report: Value = serde_json::from_slice(&fs::read(file).unwrap()).unwrap();
    let parts = report["parts"].as_array().unwrap();
    parts.iter().flat_map(|part| part["checks"].as_array().unwrap().clone()).collect()
}

/// How many of its executions a check's note calls distinct.
fn distinct(check: &Value) -> u64 {
    let (before, _) = check["notes"][0].as_str().unwrap().split_once(" of them distinct").unwrap();
    before.rsplit(' ').next().unwrap().parse().unwrap()
}

#[test]
fn the_solution_is_searched_deeply_and_with_few_repeats() {
    let checks = checks();
    let figure = |check: &Value, name: &str| check["search"][name].as_u64().unwrap();
    for check in &checks {
        assert!(figure(check, "preemptions") >= 2 && figure(check, "unusual") >= 1, "{check}");
    }
    assert!(checks.iter().filter(|check| figure(check, "preemptions") >= 3).count() >= 22);

    for (part, most) in [("queue::", 2.0), ("condvar::", 2.0), ("rcu::", 2.1)] {
        let own = || checks.iter().filter(|it| it["name"].as_str().unwrap().starts_with(part));
        let run: u64 = own().map(|check| figure(check, "executions")).sum();
        let ratio = run as f64 / own().map(distinct).sum::<u64>() as f64;
        assert!((1.0..=most).contains(&ratio), "{part} runs each execution {ratio} times");
    }
}
