//! Gradescope's `results.json`.

use anyhow::Result;
use serde_json::{Value, json};
use std::path::Path;
use synclab_grader::files;
use synclab_grader::render::{self, clipped};
use synclab_grader::report::{CheckReport, PartReport, Report, Status};

/// Gradescope states no limit, but one page shows every message.
const MESSAGE_BYTES: usize = 8_000;

/// Writes `report` to `file`. Every output is plain text, because Gradescope would render a student's HTML.
pub fn save(file: &Path, report: &Report, compiler: Option<&str>) -> Result<()> {
    let standing = |part: &PartReport| {
        format!("{}: {}/{}, {}\n", part.name, part.score, part.max, render::standing(part))
    };
    let table: String = report.parts.iter().map(standing).collect();
    let next = if report.is_complete() {
        render::next_step(report, &[])
    } else {
        "THIS IS NOT A FINAL GRADE: some checks did not run. See why below.".to_owned()
    };
    let compiled = compiler.map(|it| format!("\n\nCompiled with {it}.")).unwrap_or_default();
    let results = json!({
        "score": report.score,
        "output": format!("{table}\n{next}{compiled}"),
        "output_format": "text",
        "test_output_format": "text",
        "test_name_format": "text",
        "stdout_visibility": "hidden",
        "extra_data": {
            "version": 1,
            "complete": report.is_complete(),
            "confined": report.confined,
            "compiler": compiler,
        },
        "tests": report.parts.iter().flat_map(|part| tests(report, part)).collect::<Vec<_>>(),
    });
    files::replace(file, format!("{results:#}\n"))
}

/// A row for each check, or one for the part if the same thing stopped them all.
fn tests(report: &Report, part: &PartReport) -> Vec<Value> {
    match &part.checks[..] {
        [first, ..] if part.fails_as_a_whole() || part.is_not_started() => vec![json!({
            "name": part.name,
            "score": part.score,
            "max_score": part.max,
            "status": "failed",
            "output": clipped(&first.message, MESSAGE_BYTES),
        })],
        checks => checks.iter().map(|check| test(report, check)).collect(),
    }
}

fn test(report: &Report, check: &CheckReport) -> Value {
    let mut output = clipped(&format!("{}\n\n{}", check.promise, check.message), MESSAGE_BYTES);
    // A student does not have the hidden checks.
    if check.status == Status::Failed && !check.hidden {
        for (title, command) in render::commands(report, check) {
            output += &format!("\n\n{title} {command}");
        }
    }
    json!({
        "name": check.name,
        "score": check.score,
        "max_score": check.max,
        "status": if check.status == Status::Passed { "passed" } else { "failed" },
        "output": output,
    })
}
