//! A leak or an unwritten call costs its own checks and hides nothing, and the weights keep their bands.

use crate::support::{PART, Run, Workdir, checkout, course, solution_with};
use crate::test_runs::{begin, run_check};
use synclab::report::{CheckReport, Status};
use synclab::rubric::{Part, Rubric};

const DROPS: &str = "api::drops_the_value_once";
const FIRST: &str = "loom::a_holder_sees_what_the_last_one_wrote";
const LEAK: &str = "std::hint::black_box(Box::leak(Box::new(0_u8)));";

fn lost(run: &Run) -> Vec<&CheckReport> {
    run.report().checks().filter(|check| check.status != Status::Passed).collect()
}

fn earlier_rubric() -> Rubric {
    Rubric::read(&checkout().join("grader/earlier-rubric.toml")).unwrap()
}

/// One byte for each lock is too little to show on real threads, so only other checks find it.
#[test]
fn a_leak_fails_one_check_at_the_line_that_allocated_however_it_is_graded() {
    let (text, line) = solution_with("new", LEAK);
    let (dir, rubric) = (Workdir::with_part(&text), earlier_rubric().path);
    let run = dir.grade(&["work", "--part", PART, "--rubric", rubric.to_str().unwrap()]);
    let [leak] = lost(&run)[..] else { panic!("one check must fail") };
    assert_eq!((leak.key(), leak.line), (DROPS, Some(line)));
    assert_eq!(run.report().score.to_string(), "9.75", "these are the earlier weights");

    begin(&dir);
    assert_eq!(run_check(&dir, &format!("{PART}::{FIRST}")).status, Some(0));
    let alone = run_check(&dir, &leak.name);
    assert!(alone.status == Some(1) && alone.stderr.contains("never freed"));
}

#[test]
fn a_leak_hides_no_other_mistake() {
    let (text, _) = solution_with("new", LEAK);
    let racy = text.replace("Release)", "crate::sys::atomic::Ordering::Relaxed)");
    let run = Workdir::with_part(&racy).grade(&["work", "--part", PART]);
    let problems = run.report().parts[0].problems();
    assert!(problems[0][0].closes_the_gate());
    assert_eq!(problems.last().unwrap()[0].key(), DROPS);
}

#[test]
fn without_a_row_for_leaks_the_check_that_finds_one_fails() {
    let dir = Workdir::with_part(&solution_with("new", LEAK).0);
    let rubric = format!("version = 1\n[parts.{PART}.checks]\n'{FIRST}'.points = 1");
    std::fs::write(dir.path("my.toml"), rubric).unwrap();
    assert!(lost(&dir.grade(&["work", "--rubric", "my.toml"]))[0].message.contains("never freed"));
}

/// Of these two checks, only the one with a crowd makes so many calls, and it can do without them.
#[test]
fn a_todo_on_a_rare_path_costs_points_and_the_report_says_what_was_left_out() {
    let rare = "crate::sys::thread_local!(static CALLS: std::cell::Cell<u32> = Default::default());
        if CALLS.with(|calls| calls.replace(calls.get() + 1)) == 200 && size_of::<T>() < 24 { todo!() }";
    let dir = Workdir::with_part(&solution_with("try_lock", rare).0);
    let rows = format!("'{DROPS}'.points = 1\n'shuttle::holders_exclude_each_other'.points = 2");
    std::fs::write(dir.path("my.toml"), format!("version = 1\n[parts.{PART}.checks]\n{rows}"))
        .unwrap();
    let run = dir.grade(&["work", "--rubric", "my.toml"]);
    assert!(matches!(lost(&run)[..], [check] if check.key() == DROPS && check.is_not_started()));
    assert!(run.stdout.contains("Checked without `try_lock`, which is not started."));
}

#[test]
fn an_unsound_send_or_sync_costs_a_tenth_of_every_part() {
    for Part { name, checks, .. } in course().rubric.parts {
        let total: f64 = checks.iter().map(|check| f64::from(check.points)).sum();
        let bounds = checks.iter().find(|check| check.name.contains("::is_send_and_sync")).unwrap();
        assert!(10.0 * f64::from(bounds.points) >= total, "{name}");
    }
}

#[test]
fn the_earlier_rubric_has_the_same_checks_and_totals() {
    let outline = |rubric: Rubric| {
        Vec::from_iter(rubric.parts.into_iter().map(|part| {
            let total: synclab::Points = part.checks.iter().map(|check| check.points).sum();
            (total, Vec::from_iter(part.checks.into_iter().map(|check| check.name)))
        }))
    };
    assert_eq!(outline(earlier_rubric()), outline(course().rubric));
}
