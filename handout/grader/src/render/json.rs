//! The report as JSON, together with what travels beside it.

use crate::course::Points;
use crate::report::{CheckReport, Next, PartReport, Report, Searches, Source};
use serde::Serialize;
use synclab_verdict::Searched;

/// The report as JSON.
pub fn json(report: &Report) -> String {
    pretty(report)
}

/// The report as JSON, with the `compiler` that built the parts as one more field at the top level.
pub fn json_with_compiler(report: &Report, compiler: &str) -> String {
    json_in_full(report, compiler, &Searches::default())
}

/// Like [`json_with_compiler`], with a field `search` in each check that `searches` has one for.
pub fn json_in_full(report: &Report, compiler: &str, searches: &Searches) -> String {
    let Report { version, score, max, filtered, seed, hidden, confined, ref next, ref parts } =
        *report;
    let parts = parts.iter().map(|part| FullPart::new(part, searches)).collect();
    pretty(&FullReport {
        version,
        score,
        max,
        filtered,
        seed,
        hidden,
        confined,
        next,
        parts,
        compiler,
    })
}

fn pretty(report: &impl Serialize) -> String {
    serde_json::to_string_pretty(report).expect("a report has only strings for keys") + "\n"
}

/// A [`Report`], field for field, and the compiler.
#[derive(Serialize)]
struct FullReport<'a> {
    version: u32,
    score: Points,
    max: Points,
    filtered: bool,
    seed: Option<u64>,
    hidden: bool,
    confined: bool,
    next: &'a Option<Next>,
    parts: Vec<FullPart<'a>>,
    compiler: &'a str,
}

/// A [`PartReport`], field for field.
#[derive(Serialize)]
struct FullPart<'a> {
    name: &'a str,
    score: Points,
    max: Points,
    checks: Vec<FullCheck<'a>>,
    source: &'a Option<Source>,
}

#[derive(Serialize)]
struct FullCheck<'a> {
    #[serde(flatten)]
    check: &'a CheckReport,
    #[serde(skip_serializing_if = "Option::is_none")]
    search: Option<Searched>,
}

impl<'a> FullPart<'a> {
    fn new(part: &'a PartReport, searches: &Searches) -> Self {
        let PartReport { ref name, score, max, ref checks, ref source } = *part;
        let checks = checks.iter().map(|check| FullCheck { check, search: searches.of(check) });
        Self { name, score, max, checks: checks.collect(), source }
    }
}
