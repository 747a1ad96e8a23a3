//! The result of grading a submission. Its JSON form is what `--json` writes.

pub(crate) mod blame;
pub(crate) mod gate;
pub(crate) mod hints;
pub(crate) mod left_out;
pub(crate) mod limits;
pub(crate) mod next;
mod searches;

pub use next::Next;
pub use searches::Searches;

use crate::course::Points;
use crate::course::rubric::{Check, Kind, Part};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use synclab_verdict::{self as verdict, Curve, Failure, Outcome, Verdict};

/// The note by which a check that did not pass remembers how to run it again.
const THOROUGH: &str = "This grade was thorough: it searched deeper than a plain `cargo grade`.";
/// Begins the note that has the command which replays a check's failure.
const REPLAY: &str = "Replay it: ";
/// These begin the notes that are about a whole part: a call that was left out, and a warning.
pub(crate) const WITHOUT: &str = "Checked without ";
const WARNING: &str = "Warning, at ";

/// The grade of one submission.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Report {
    /// The version of this format.
    pub version: u32,
    /// The points earned.
    pub score: Points,
    /// The points on offer in the checks that were asked for.
    pub max: Points,
    /// Whether checks were picked by name, so that this is not a grade.
    pub filtered: bool,
    /// The seed of the random searches, if it was not their own.
    pub seed: Option<u64>,
    /// Whether the hidden checks counted.
    #[serde(default)]
    pub hidden: bool,
    /// Whether the builds and checks were confined.
    #[serde(default)]
    pub confined: bool,
    /// The failure to begin with, if a part that has been begun has one.
    #[serde(default)]
    pub next: Option<Next>,
    /// The parts, in the rubric's order.
    pub parts: Vec<PartReport>,
}

/// The grade of one part.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PartReport {
    /// The part's name.
    pub name: String,
    /// The points earned.
    pub score: Points,
    /// The points on offer.
    pub max: Points,
    /// The checks, in the rubric's order.
    pub checks: Vec<CheckReport>,
    /// The file that was graded, if there was one that could be read.
    pub source: Option<Source>,
}

/// A part's file, as it was handed in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Source {
    /// What the student calls it.
    pub path: String,
    /// What it holds.
    pub text: String,
}

/// The last piece of `path`, whichever system wrote it. A timeline's sites name a file so.
pub(crate) fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// The result of one check.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CheckReport {
    /// `<part>::<kind>::<name>`.
    pub name: String,
    /// The middle of the name.
    pub kind: Kind,
    /// What came of it.
    pub status: Status,
    /// All of `max` for a pass, and otherwise nothing.
    pub score: Points,
    /// What the rubric offers.
    pub max: Points,
    /// The reason for the status as plain text. For a pass, that is the notes.
    pub message: String,
    /// Whether the part's stress and perf checks need this one to pass.
    pub safety: bool,
    /// Whether it passed its public scenarios, but not a hidden one.
    #[serde(default)]
    pub hidden: bool,
    /// The promise that it tests. For a check that never began, its name in words.
    pub promise: String,
    /// The kind of mistake, if it failed.
    pub cause: Option<Cause>,
    /// The line of the part at which to start looking, if one can be named.
    pub line: Option<u32>,
    /// What `message` was made from, unless that came from the compiler.
    pub failure: Option<Failure>,
    /// How far each search got, and what was counted.
    pub notes: Vec<String>,
    /// The costs that it measured.
    pub curves: Vec<Curve>,
}

/// What came of a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// The promise was kept.
    Passed,
    /// The promise was broken.
    Failed,
    /// It does not count, because a safety check did not pass or another found the part unsafe.
    Skipped,
    /// It could not be run, through no fault of the part's.
    Error,
}

/// Why a check failed. In JSON each is one word, such as `does_not_compile` or `data_race`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    /// The check could not be built against the part.
    DoesNotCompile,
    /// Any other mistake.
    #[serde(untagged)]
    Found(verdict::Cause),
}

impl Report {
    /// Adds up `parts`.
    pub fn new(parts: Vec<PartReport>, filtered: bool, seed: Option<u64>) -> Self {
        let score = parts.iter().map(|part| part.score).sum();
        let max = parts.iter().map(|part| part.max).sum();
        let (hidden, confined, next) = (false, false, None);
        Self { version: 1, score, max, filtered, seed, hidden, confined, next, parts }
            .leading_with(&[])
    }

    fn leading_with(self, parts: &[&str]) -> Self {
        let next = next::find(&self.parts, parts);
        // Where a leak was allocated is seldom where it should have been freed.
        let line = |check: &CheckReport| check.line.filter(|_| !check.is_a_leak());
        Self { next: next.map(|(_, it)| Next { check: it.name.clone(), line: line(it) }), ..self }
    }

    /// This report, with the parts that `newer` has in place of its own.
    pub fn updated(&self, newer: &Self) -> Self {
        let newest = |old: &PartReport| {
            newer.parts.iter().find(|new| new.name == old.name).unwrap_or(old).clone()
        };
        let sum = Self::new(self.parts.iter().map(newest).collect(), self.filtered, self.seed);
        let newer = Vec::from_iter(newer.parts.iter().map(|part| part.name.as_str()));
        Self { hidden: self.hidden, confined: self.confined, ..sum.leading_with(&newer) }
    }

    /// The checks of every part.
    pub fn checks(&self) -> impl Iterator<Item = &CheckReport> {
        self.parts.iter().flat_map(|part| &part.checks)
    }

    /// Whether the score can be trusted: no check was lost to a fault of the grader's.
    pub fn is_complete(&self) -> bool {
        self.checks().all(|check| check.status != Status::Error)
    }
}

impl PartReport {
    /// Adds up `checks`.
    pub fn new(name: &str, checks: Vec<CheckReport>, source: Option<Source>) -> Self {
        let score = checks.iter().map(|check| check.score).sum();
        let max = checks.iter().map(|check| check.max).sum();
        Self { name: name.to_owned(), score, max, checks, source }
    }

    /// These verdicts at the points that `part` gives, unless it has a check that they lack.
    pub fn rescored(self, part: &Part) -> Option<Self> {
        let rescored = |row: &Check| {
            let check = self.checks.iter().find(|check| check.name == row.name)?.clone();
            let score = if check.status == Status::Passed { row.points } else { Points::ZERO };
            Some(CheckReport { score, max: row.points, ..check })
        };
        let checks = part.checks.iter().map(rescored).collect::<Option<_>>()?;
        Some(Self::new(&part.name, checks, self.source))
    }

    /// Whether the file is missing, or every check that ran met a `todo!()`.
    pub fn is_not_started(&self) -> bool {
        self.checks.iter().all(|check| check.is_not_started() || check.status == Status::Skipped)
    }

    /// The notes of its checks that are about the whole part, each once.
    pub(crate) fn remarks(&self) -> BTreeSet<&String> {
        let notes = self.checks.iter().flat_map(|check| &check.notes);
        notes.filter(|note| note.starts_with(WITHOUT) || note.starts_with(WARNING)).collect()
    }

    /// Whether it has several checks, and one thing, such as a compile error, stopped them all.
    pub fn fails_as_a_whole(&self) -> bool {
        self.problems().first().is_some_and(|all| all.len() > 1 && all.len() == self.checks.len())
    }

    /// The checks that failed or could not be run, the simplest first, with those that say the same
    /// thing together.
    pub fn problems(&self) -> Vec<Vec<&CheckReport>> {
        let mut groups: Vec<Vec<&CheckReport>> = Vec::new();
        for check in &self.checks {
            if matches!(check.status, Status::Failed | Status::Error) {
                match groups.iter_mut().find(|group| group[0].message == check.message) {
                    Some(group) => group.push(check),
                    None => groups.push(vec![check]),
                }
            }
        }
        groups.iter_mut().for_each(|group| group.sort_by_key(|check| !next::comes_first(check)));
        groups.sort_by_cached_key(|group| group.iter().map(|check| next::difficulty(check)).min());
        groups
    }
}

impl CheckReport {
    /// Whether it has a failure that the model found, and so a timeline.
    pub(crate) fn has_a_timeline(&self) -> bool {
        self.failure.as_ref().is_some_and(|it| it.timeline.is_some())
    }

    /// A check that has a status and a reason, and nothing more to say.
    pub fn new(check: &Check, status: Status, message: String) -> Self {
        Self {
            name: check.name.clone(),
            kind: check.kind,
            status,
            score: if status == Status::Passed { check.points } else { Points::ZERO },
            max: check.points,
            message: limits::clipped(&message, limits::MESSAGE_BYTES),
            safety: check.safety,
            hidden: false,
            promise: check.name.rsplit("::").next().unwrap_or_default().replace('_', " "),
            cause: None,
            line: None,
            failure: None,
            notes: Vec::new(),
            curves: Vec::new(),
        }
    }

    /// A check that ran.
    pub fn from_verdict(check: &Check, verdict: Verdict) -> Self {
        let Verdict { promise, outcome, notes, curves, .. } = verdict;
        let report = match outcome {
            Outcome::Passed => Self::new(check, Status::Passed, notes.join("\n")),
            Outcome::Failed(failure) => Self::failed(check, *failure),
            Outcome::Error(why) => Self::new(check, Status::Error, why),
        };
        let promise = if promise.is_empty() { report.promise } else { promise };
        Self { promise, notes, curves, ..report }
    }

    /// A check that failed.
    pub fn failed(check: &Check, failure: Failure) -> Self {
        let failure = limits::clipped_failure(failure);
        let report = Self::new(check, Status::Failed, failure.to_string());
        let line = failure.site.as_ref().map(|site| site.line);
        Self { cause: Some(Cause::Found(failure.cause)), line, failure: Some(failure), ..report }
    }

    pub(crate) fn not_compiled(check: &Check, message: String, line: Option<u32>) -> Self {
        let report = Self::new(check, Status::Failed, message);
        Self { cause: Some(Cause::DoesNotCompile), line, ..report }
    }

    /// Replaces what it found with the reason `why` it does not count.
    pub(crate) fn skip(&mut self, why: &str) {
        (self.status, self.score, self.message) = (Status::Skipped, Points::ZERO, why.to_owned());
        (self.notes, self.curves, self.hidden) = (Vec::new(), Vec::new(), false);
    }

    /// Records that it was part of a thorough grade, if it may have to be run again.
    pub(crate) fn mark_as_thorough(&mut self) {
        if matches!(self.status, Status::Failed | Status::Error) && !self.is_not_started() {
            self.notes.push(THOROUGH.to_owned());
        }
    }

    /// Whether it went wrong in a thorough grade, so that a plain one may not show the same.
    pub(crate) fn needs_thorough(&self) -> bool {
        self.notes.iter().any(|note| note == THOROUGH)
    }

    /// Records a `warning` about its part, which costs nothing.
    pub(crate) fn warn(&mut self, warning: &str) {
        self.notes.push(format!("{WARNING}{warning}"));
    }

    /// Records the `command` that replays its failure.
    pub(crate) fn set_replay(&mut self, command: &str) {
        self.notes.push(format!("{REPLAY}{command}"));
    }

    /// That command, if there is one.
    pub(crate) fn replay(&self) -> Option<&str> {
        self.notes.iter().find_map(|note| note.strip_prefix(REPLAY))
    }

    /// Whether, because of this result, the part's stress and perf checks earn nothing.
    pub fn closes_the_gate(&self) -> bool {
        let is_unsafe = self.failure.as_ref().is_some_and(|failure| failure.breaks_safety);
        is_unsafe || (self.safety && self.status != Status::Passed && !self.is_a_leak())
    }

    /// Whether it met a `todo!()`, or a missing file.
    pub fn is_not_started(&self) -> bool {
        self.cause == Some(Cause::Found(verdict::Cause::NotStarted))
    }

    /// The name without the part: the check's key in the rubric.
    pub fn key(&self) -> &str {
        self.name.split_once("::").map_or(&self.name, |(_, key)| key)
    }
}
