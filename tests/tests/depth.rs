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
        let total = |name| own().map(|check| figure(check, name)).sum::<u64>() as f64;
        let ratio = total("executions") / total("distinct");
        assert!((1.0..=most).contains(&ratio), "{part} runs each execution {ratio} times");
    }
}
