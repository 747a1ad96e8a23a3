//! The scores for Classroom 50's `result.json`, and the text of the release that shows them.
//!
//! Its scores must be whole numbers. Rounding would change a grade, so they are counted in a
//! fraction of a point instead: 87.25 of 100 becomes 8725 of 10000.

use anyhow::Result;
use serde_json::json;
use std::path::Path;
use synclab_grader::course::Points;
use synclab_grader::files;
use synclab_grader::render::{clipped, github};
use synclab_grader::report::{CheckReport, Report, Status};

/// GitHub refuses a release whose text is over 125,000 characters.
const BODY_BYTES: usize = 100_000;
/// What a score can be counted in, by its size in thousandths of a point.
const UNITS: [(u64, &str); 3] = [(1000, "points"), (100, "tenths"), (10, "hundredths")];

/// Writes the scores to `file`, and `release-body.md` beside it. The script adds whose they are.
pub fn save(file: &Path, report: &Report, compiler: Option<&str>) -> Result<()> {
    // The unit depends on the rubric alone, so it is the same for the whole class.
    let fits = |size| report.checks().all(|check| check.max.thousandths().is_multiple_of(size));
    let (size, unit) =
        UNITS.into_iter().find(|&(size, _)| fits(size)).unwrap_or((1, "thousandths"));
    let count = |points: Points| points.thousandths() / size;
    let test = |check: &CheckReport| {
        json!({
            "test-name": check.name,
            "passed": check.status == Status::Passed,
            "score": count(check.score),
            "max-score": count(check.max),
        })
    };
    let (score, max) = (count(report.score), count(report.max));
    let tests = Vec::from_iter(report.checks().map(test));

    let mut body = String::new();
    if unit != UNITS[0].1 {
        body += &format!("Classroom 50 counts this in {unit} of a point, as {score}/{max}.\n\n");
    }
    body += &github::summary_with_compiler(report, compiler);
    files::replace(&file.with_file_name("release-body.md"), clipped(&body, BODY_BYTES))?;
    files::replace(file, json!({ "score": score, "max-score": max, "tests": tests }).to_string())
}
