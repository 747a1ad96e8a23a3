//! A report with one of everything that the page can show.

use serde_json::{Value, json};
use std::path::Path;
use synclab::Report;
use synclab::report::{CheckReport, PartReport, Source, Status};
use synclab::rubric::{Check, Rubric};
use synclab_verdict::{Cause, Curve, Failure, Point, Timeline};

/// Text that would load a file and run a script, if it were taken for HTML.
pub const MARKUP: &str =
    r#""></pre><script>document.title='ran'</script>`<img src=x onerror="document.title='ran'">`"#;

const RUBRIC: &str = r#"version = 1
[parts.lock.checks]
"loom::hands_over" = { points = 3 }
"shuttle::hands_over_often" = { points = 2 }
"api::compiles" = { points = 1 }
"perf::is_cheap" = { points = 1 }
"#;

const SOURCE: &str = "fn lock(&self) {
    while self.held.swap(true, Acquire) {}
    self.turns.fetch_add(1, Relaxed);
}
fn unlock(&self) {
    self.held.store(false, Relaxed);
}
fn write(&self) { self.value.with_mut(|_| ()) }";

/// The report. `extra` is added wherever a student's words can appear.
pub fn report(extra: &str) -> Report {
    let rows = rows();
    let race = |summary: &str| Failure {
        timeline: Some(timeline(extra)),
        details: vec![format!("Scenario: A: `lock`; B: `lock`.{extra}")],
        hint: Some(format!("What orders them?{extra}")),
        trap: Some(format!("An unlock that publishes nothing.{extra}")),
        ..Failure::new(Cause::DataRace, format!("{summary}{extra}"))
    };
    let curve = |sizes: &[f64]| Curve {
        x_label: format!("cores{extra}"),
        y_label: format!("transfers{extra}"),
        points: sizes.iter().map(|&x| Point { x, y: x, limit: 9.0 }).collect(),
    };
    let checks = vec![
        CheckReport::failed(&rows[0], race("A and B write `value`.")),
        CheckReport::failed(&rows[1], race("B and A write `value`.")),
        CheckReport::new(&rows[2], Status::Failed, format!("error: expected `;`{extra}")),
        CheckReport {
            notes: vec![format!("`lock` takes 9 ns.{extra}")],
            curves: vec![curve(&[1.0]), curve(&[2.0, 4.0])],
            ..CheckReport::new(&rows[3], Status::Passed, String::new())
        },
    ];
    let text = SOURCE.lines().map(|line| format!("{line}{extra}\n")).collect();
    let source = Source { path: format!("src/lock.rs{extra}"), text };
    Report::new(vec![PartReport::new("lock", checks, Some(source))], false, None)
}

/// The same report, from a file with an absolute path. Its timelines have five threads and sixty
/// steps, and its cost is over the limit at the last of four sizes.
pub fn crowded() -> Report {
    let mut part = report("").parts.remove(0);
    part.source.as_mut().unwrap().path = "/home/ada/synclab/src/lock.rs".into();
    let step = |index: usize| {
        let (thread, word) = (index % 5, index % 3);
        json!({
            "thread": thread, "text": format!("turns.fetch_add  {index} → {}  Relaxed", index + 1),
            "site": { "file": "lock.rs", "line": 1 + index % 8 }, "reads_from": index.checked_sub(3),
            "word": word, "memory": [{ "word": word, "value": (index + 1).to_string() }],
            "statuses": [{ "thread": thread, "text": "spins in `lock`" }],
        })
    };
    let timeline = json!({
        "threads": ["A", "B", "C", "D", "E"], "words": ["held", "turns", "next"],
        "rows": Vec::from_iter((0..60).map(step)),
    });
    for check in &mut part.checks[..2] {
        check.failure.as_mut().unwrap().timeline =
            serde_json::from_value(timeline.clone()).unwrap();
        check.line = Some(6);
    }
    part.checks[2].status = Status::Passed;
    let points = [(4.0, 3.0), (8.0, 6.0), (16.0, 9.0), (48.0, 30.0)];
    let curve = Curve {
        x_label: "waiters".into(),
        y_label: "Cache-line transfers".into(),
        points: points.map(|(x, y)| Point { x, y, limit: 12.0 }).into(),
    };
    let failure = Failure::new(Cause::Cost, "a hand-off costs more with more waiters.");
    part.checks[3] =
        CheckReport { curves: vec![curve], ..CheckReport::failed(&rows()[3], failure) };
    Report::new(vec![PartReport::new("lock", part.checks, part.source)], false, None)
}

/// The rubric's checks.
pub fn rows() -> Vec<Check> {
    Rubric::parse(Path::new("rubric.toml"), RUBRIC).unwrap().parts.remove(0).checks
}

/// Ten steps, of which the third and the fourth are folded.
fn timeline(extra: &str) -> Timeline {
    let text = |text: &str| format!("{text}{extra}");
    let site = |line: u32| json!({ "file": text("lock.rs"), "line": line });
    let status = |thread: usize, now: &str| json!({ "thread": thread, "text": text(now) });
    let word = |word: usize, value: &str| json!({ "word": word, "value": text(value) });
    let rows: Value = json!([
        { "thread": 0, "text": text("calls `lock`"), "action": "call" },
        { "thread": 0, "text": text("held.swap  false → true  Acquire"), "site": site(2), "call": 0,
          "word": 0, "memory": [word(0, "true")], "statuses": [status(0, "holds the lock")] },
        { "thread": 0, "text": text("turns.fetch_add  0 → 1  Relaxed"), "site": site(3), "call": 0,
          "word": 1, "memory": [word(1, "1")], "folded": true },
        { "thread": 0, "text": text("unparks B"), "folded": true },
        { "thread": 1, "text": text("calls `lock`"), "action": "call", "happens_after": [3],
          "statuses": [status(1, "waits in `lock`")],
          "memory": [{ "word": 1, "value": text("1"), "older": [text("0")] }] },
        { "thread": 0, "text": text("writes `value`"), "site": site(8), "mark": text("this access") },
        { "thread": 0, "text": text("held.store  false  Relaxed"), "site": site(6), "word": 0,
          "memory": [word(0, "false")], "statuses": [status(0, "has finished")] },
        { "thread": 1, "text": text("held.swap  false → true  Acquire"), "site": site(2), "call": 4,
          "word": 0, "reads_from": 6, "memory": [word(0, "true")],
          "statuses": [status(1, "holds the lock")] },
        { "thread": 1, "text": text("turns.fetch_add  1 → 2  Relaxed"), "site": site(3), "call": 4,
          "word": 1, "reads_from": 2, "memory": [word(1, "2")] },
        { "thread": 1, "text": text("writes `value`"), "site": site(8), "missing_link": 5,
          "mark": text("races with this one") },
    ]);
    Timeline {
        threads: vec![text("A"), text("B")],
        rows: serde_json::from_value(rows).unwrap(),
        words: vec![text("held"), text("turns")],
    }
}
