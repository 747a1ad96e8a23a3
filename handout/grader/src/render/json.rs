//! The report as JSON, together with what travels beside it.

use crate::course::Points;
use crate::report::limits::{has_room, start_of};
use crate::report::{Cause, CheckReport, Next, PartReport, Report, Searches, Source};
use serde::Serialize;
use synclab_verdict::{Cause::Refused, Searched};

/// The report as JSON.
pub fn json(report: &Report) -> String {
    write(report, None, &Searches::default())
}

/// The report as JSON, with the `compiler` that built the parts as one more field at the top level.
pub fn json_with_compiler(report: &Report, compiler: &str) -> String {
    json_in_full(report, compiler, &Searches::default())
}

/// Like [`json_with_compiler`], with a field `search` in each check that `searches` has one for.
pub fn json_in_full(report: &Report, compiler: &str, searches: &Searches) -> String {
    write(report, Some(compiler), searches)
}

fn write(report: &Report, compiler: Option<&str>, searches: &Searches) -> String {
    let Report { version, score, max, filtered, seed, hidden, confined, ref next, .. } = *report;
    let parts = report.parts.iter().map(|part| FullPart::new(part, searches)).collect();
    let all = Full { version, score, max, filtered, seed, hidden, confined, next, parts, compiler };
    serde_json::to_string_pretty(&all).expect("a report has only strings for keys") + "\n"
}

/// A [`Report`], field for field, and the compiler.
#[derive(Serialize)]
struct Full<'a> {
    version: u32,
    score: Points,
    max: Points,
    filtered: bool,
    seed: Option<u64>,
    hidden: bool,
    confined: bool,
    next: &'a Option<Next>,
    parts: Vec<FullPart<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    compiler: Option<&'a str>,
}

/// A [`PartReport`], field for field.
#[derive(Serialize)]
struct FullPart<'a> {
    name: &'a str,
    score: Points,
    max: Points,
    checks: Vec<FullCheck>,
    source: Option<Source>,
}

#[derive(Serialize)]
struct FullCheck {
    #[serde(flatten)]
    check: CheckReport,
    #[serde(skip_serializing_if = "Option::is_none")]
    search: Option<Searched>,
}

impl<'a> FullPart<'a> {
    fn new(part: &'a PartReport, searches: &Searches) -> Self {
        let PartReport { ref name, score, max, ref checks, .. } = *part;
        let mut source = part.source.clone();
        // It may have been refused for its size.
        if checks.iter().any(|check| check.cause == Some(Cause::Found(Refused))) {
            source.iter_mut().for_each(|it| it.text = start_of(&it.text).to_owned());
        }
        let full = |mut check: CheckReport| {
            if !has_room(part, &check) {
                check.failure.iter_mut().for_each(|failure| failure.timeline = None);
            }
            FullCheck { search: searches.of(&check), check }
        };
        Self { name, score, max, checks: checks.iter().cloned().map(full).collect(), source }
    }
}
