//! What the terminal and JSON outputs make of a report.

use std::path::Path;
use synclab::Report;
use synclab::command::Exit;
use synclab::render::{self, Terminal};
use synclab::report::{CheckReport, PartReport, Source, Status};
use synclab::rubric::Rubric;
use synclab_verdict::{Cause, Curve, Failure, Outcome, Point, Row, Site, Timeline, Verdict};

const RUBRIC: &str = r#"version = 1
[parts.lock.checks]
"api::opens" = { points = 1.5 }
"api::counts" = { points = 0.5 }
"loom::hands_over" = { points = 3, safety = true }
"shuttle::hands_over_often" = { points = 2, safety = true }
"stress::holds_up" = { points = 1 }
[parts.queue.checks]
"api::pops" = { points = 1 }
"loom::pushes" = { points = 1 }
"#;

/// A report with every kind of result, in which `text` stands wherever a student's words can.
fn report(text: &str) -> Report {
    let rubric = Rubric::parse(Path::new("rubric.toml"), RUBRIC).unwrap();
    let site = Some(Site { file: "lock.rs".into(), line: 2 });
    let row = Row {
        thread: Some(1),
        site: site.clone(),
        text: text.into(),
        mark: Some(text.into()),
        ..Row::default()
    };
    let race = Failure {
        site,
        timeline: Some(Timeline {
            threads: vec!["A".into(), "B".into()],
            rows: vec![row],
            words: Vec::new(),
        }),
        details: vec![text.into()],
        hint: Some("What orders them?".into()),
        ..Failure::new(Cause::DataRace, text)
    };
    let points = vec![Point { x: 2.0, y: 6.5, limit: 9.0 }];
    let pass = Verdict {
        operands: Vec::new(),
        series: Vec::new(),
        promise: "it opens".into(),
        outcome: Outcome::Passed,
        notes: vec!["40 executions".into(), text.into()],
        curves: vec![Curve { x_label: "cores".into(), y_label: "transfers".into(), points }],
    };
    let [lock, queue] = [0, 1].map(|part| &rubric.parts[part].checks);
    let lock = vec![
        CheckReport::from_verdict(&lock[0], pass.clone()),
        CheckReport::from_verdict(&lock[1], pass),
        CheckReport::failed(&lock[2], race.clone()),
        CheckReport::failed(&lock[3], race),
        CheckReport::new(&lock[4], Status::Skipped, "Not run.".into()),
    ];
    let missing = |check| CheckReport::failed(check, Failure::new(Cause::NotStarted, "no file"));
    let source = Source { path: "src/lock.rs".into(), text: format!("{text}\n{text}\n") };
    let queue = PartReport::new("queue", queue.iter().map(missing).collect(), None);
    Report::new(vec![PartReport::new("lock", lock, Some(source)), queue], false, None)
}

fn plain(report: &Report) -> String {
    anstream::adapter::strip_str(&Terminal::new(report).to_string()).to_string()
}

#[test]
fn the_terminal_shows_each_reason_once_and_then_the_table() {
    assert_eq!(plain(&report("B reads")), include_str!("terminal.txt"));
}

#[test]
fn the_terminal_keeps_to_100_columns_and_passes_on_no_control_characters() {
    let mut report = report(&"wide \u{1b}[2J\u{7} ".repeat(40));
    assert!(plain(&report).lines().all(|line| line.chars().count() <= 100));
    report.parts[0].checks[2].failure = None;
    report.parts[0].checks[2].message = "the compiler quotes \u{1b}[2J\u{7}".into();
    let text = Terminal::new(&report).to_string();
    assert!(!text.contains("\u{1b}[2J") && !text.contains('\u{7}'));
}

#[test]
fn json_has_the_promised_fields_and_reads_back() {
    let report = report("text");
    let text = render::json(&report);
    assert_eq!(serde_json::from_str::<Report>(&text).unwrap(), report);

    let json: serde_json::Value = serde_json::from_str(&text).unwrap();
    for (pointer, want) in [
        ("/version", "1"),
        ("/score", "2"),
        ("/max", "10"),
        ("/parts/0/name", r#""lock""#),
        ("/parts/0/max", "8"),
        ("/parts/0/checks/0/name", r#""lock::api::opens""#),
        ("/parts/0/checks/0/kind", r#""api""#),
        ("/parts/0/checks/0/status", r#""passed""#),
        ("/parts/0/checks/0/score", "1.5"),
        ("/parts/0/checks/0/message", r#""40 executions\ntext""#),
        ("/parts/0/checks/2/status", r#""failed""#),
        ("/parts/0/checks/2/cause", r#""data_race""#),
        ("/parts/0/checks/4/status", r#""skipped""#),
    ] {
        assert_eq!(json.pointer(pointer).unwrap().to_string(), want, "{pointer}");
    }
}

#[test]
fn the_compiler_is_one_more_field_of_the_json() {
    let report = report("text");
    let text = render::json_with_compiler(&report, "rustc 1.95.0");
    assert_eq!(serde_json::from_str::<Report>(&text).unwrap(), report);

    let mut expected = serde_json::to_value(&report).unwrap();
    expected["compiler"] = "rustc 1.95.0".into();
    assert_eq!(serde_json::from_str::<serde_json::Value>(&text).unwrap(), expected);
}

#[test]
fn a_check_that_could_not_run_is_not_passed_off_as_a_low_grade() {
    let mut report = report("text");
    assert_eq!(Exit::from(&report), Exit::BelowFullMarks);
    report.parts[0].checks[4].status = Status::Error;
    assert_eq!(Exit::from(&report), Exit::CouldNotGrade);
    assert!(plain(&report).contains("This is not a grade"));
}

#[test]
fn the_terminal_names_each_check_that_ended_at_a_panic() {
    let rows = crate::support::rows();
    let mut checks =
        Vec::from_iter(rows.iter().map(|it| CheckReport::new(it, Status::Passed, String::new())));
    checks[1].notes = vec![synclab_verdict::NO_HOOKS.into(), synclab_verdict::NO_UNWINDING.into()];
    let report = Report::new(vec![PartReport::new("spinlock", checks, None)], false, None);
    let text = Terminal::new(&report).to_string();
    let text = Vec::from_iter(text.split_whitespace()).join(" ");
    assert!(text.contains(&format!("Not checked in full: {}.", rows[1].name)), "{text}");
    assert!(text.contains(synclab_verdict::NO_HOOKS) && report.score == report.max);
}
