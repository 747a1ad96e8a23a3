//! The rubric: which checks count, and for how much.

use super::{Points, settings};
use crate::files;
use anyhow::{Context, Error, Result};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::path::{Path, PathBuf};
use toml::Spanned;

const VERSION: u32 = 1;

/// A rubric, in the order of its file.
#[derive(Clone, Debug)]
pub struct Rubric {
    /// Where it was read from.
    pub path: PathBuf,
    /// Every part, even those that are switched off.
    pub parts: Vec<Part>,
}

/// One part of the assignment.
#[derive(Clone, Debug)]
pub struct Part {
    /// The name of its source file, without `.rs`, and of its folder of checks.
    pub name: String,
    /// Whether it is graded.
    pub enabled: bool,
    /// Its rows.
    pub checks: Vec<Check>,
    /// Where the rubric first names it.
    pub line: usize,
}

/// One row of the rubric.
#[derive(Clone, Debug)]
pub struct Check {
    /// `<part>::<kind>::<name>`.
    pub name: String,
    /// The middle of the name.
    pub kind: Kind,
    /// What a pass earns, after any scaling to the rubric's `total`.
    pub points: Points,
    /// Whether the part's [gated](Kind::is_gated) checks need this one to pass.
    pub safety: bool,
    /// Where the rubric has it.
    pub line: usize,
}

/// How a check looks for mistakes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// On one thread.
    Api,
    /// Over the interleavings and weak-memory outcomes of a small scenario.
    Loom,
    /// Over random and scripted schedules of a larger one.
    Shuttle,
    /// On real threads.
    Stress,
    /// By counting or timing.
    Perf,
}

impl Kind {
    /// Every kind, in the order shown.
    pub const ALL: [Self; 5] = [Self::Api, Self::Loom, Self::Shuttle, Self::Stress, Self::Perf];

    /// Whether a broken part could pass by luck, so that its safety checks must pass first.
    pub fn is_gated(self) -> bool {
        matches!(self, Self::Stress | Self::Perf)
    }
}

impl Display for Kind {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RubricFile {
    version: Spanned<u32>,
    total: Option<Spanned<Points>>,
    #[serde(default)]
    leave_out: Vec<Spanned<String>>,
    parts: BTreeMap<Spanned<String>, PartTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PartTable {
    enabled: Option<bool>,
    #[serde(default)]
    checks: BTreeMap<Spanned<String>, Row>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a row such as `{ points = 2, safety = true }`")]
struct Row {
    points: Points,
    #[serde(default)]
    safety: bool,
}

impl Rubric {
    /// Reads the rubric at `path`.
    pub fn read(path: &Path) -> Result<Self> {
        let text = files::read_text(path)
            .with_context(|| format!("cannot read the rubric {}", path.display()))?;
        Self::parse(path, &text)
    }

    /// Parses `text`, and blames its mistakes on `path`.
    pub fn parse(path: &Path, text: &str) -> Result<Self> {
        let line = |offset| settings::line_at(text, offset);
        let mut rubric = Self { path: path.to_owned(), parts: Vec::new() };
        let file: RubricFile = settings::parse(path, text, advice_on)?;
        if *file.version.get_ref() != VERSION {
            let message = format!("this grader reads only rubrics with `version = {VERSION}`");
            return Err(rubric.mistake(line(file.version.span().start), message));
        }
        for (offset, name, table) in in_file_order(file.parts) {
            let is_left_out = file.leave_out.iter().any(|part| *part.get_ref() == name);
            let enabled = table.enabled.unwrap_or(true) && !is_left_out;
            let mut part = Part { name, enabled, checks: Vec::new(), line: line(offset) };
            for (offset, key, row) in in_file_order(table.checks) {
                let check = Check::new(&part.name, &key, row, line(offset));
                part.checks.push(check.map_err(|why| rubric.mistake(line(offset), why))?);
            }
            part.validate().map_err(|why| rubric.mistake(part.line, why))?;
            rubric.parts.push(part);
        }
        let known = Vec::from_iter(rubric.parts.iter().map(|part| part.name.as_str()));
        if let Some(name) = file.leave_out.iter().find(|it| !known.contains(&it.as_ref().as_str()))
        {
            let message = format!("`{name}` is not a part. The parts are {}.", known.join(", "));
            return Err(rubric.mistake(line(name.span().start), message));
        }
        if let Some(total) = file.total {
            let scaled = rubric.scale_to(*total.get_ref());
            scaled.map_err(|why| rubric.mistake(line(total.span().start), why))?;
        }
        Ok(rubric)
    }

    /// Shares `total` among the parts that are graded, and then each part's share among its checks.
    /// In that order, a part whose exact share is a round number gets that number.
    fn scale_to(&mut self, total: Points) -> Result<(), String> {
        let rows = |part: &Part| Vec::from_iter(part.checks.iter().map(|check| check.points));
        let sums = Vec::from_iter(self.enabled().map(|part| rows(part).into_iter().sum()));
        if sums.iter().all(|&sum| sum == Points::ZERO) {
            return Err(format!("no check that is graded has any points to scale to {total}"));
        }
        let parts = self.parts.iter_mut().filter(|part| part.enabled);
        for (part, share) in parts.zip(total.split(&sums)) {
            let shares = share.split(&rows(part));
            for (check, points) in part.checks.iter_mut().zip(shares) {
                if points == Points::ZERO && check.points != Points::ZERO {
                    let name = &check.name;
                    return Err(format!("a total of {total} is too small: `{name}` would earn 0"));
                }
                check.points = points;
            }
        }
        Ok(())
    }

    /// The parts that are graded.
    pub fn enabled(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter().filter(|part| part.enabled)
    }

    pub(crate) fn mistake(&self, line: usize, message: impl Display) -> Error {
        settings::mistake(&self.path, line, message)
    }

    /// The error for a row that names no check.
    pub fn no_such_check(&self, check: &Check) -> Error {
        let advice = "Those that exist are marked `#[check]` in the handout's `tests/`";
        self.mistake(check.line, format!("there is no check `{}`. {advice}.", check.name))
    }
}

impl Part {
    fn validate(&self) -> Result<(), String> {
        let name = &self.name;
        if !is_identifier(name) {
            Err(format!("`{name}` cannot name a part: use letters, digits and `_`"))
        } else if self.enabled && self.checks.is_empty() {
            Err(format!("`{name}` has no checks. To leave it out, set `enabled = false`."))
        } else {
            Ok(())
        }
    }
}

impl Check {
    fn new(part: &str, key: &str, row: Row, line: usize) -> Result<Self, String> {
        let Some((kind, _)) = key.split_once("::").filter(|(_, name)| is_identifier(name)) else {
            return Err(format!("`{key}` is not of the form `<kind>::<name>`"));
        };
        let Some(kind) = Kind::ALL.into_iter().find(|known| known.to_string() == kind) else {
            let kinds = Kind::ALL.map(|kind| kind.to_string()).join(", ");
            return Err(format!("`{kind}` is not a kind of check. The kinds are {kinds}."));
        };
        if row.safety && kind.is_gated() {
            return Err(format!("a {kind} check waits for the safety checks, so it cannot be one"));
        }
        let name = format!("{part}::{key}");
        Ok(Self { name, kind, points: row.points, safety: row.safety, line })
    }

    /// Whether the test that libtest calls `test` is this check, or one of its cases.
    pub fn has_test(&self, test: &str) -> bool {
        let rest = test.strip_prefix("checks::").and_then(|test| test.strip_prefix(&self.name));
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
    }
}

/// What to add to an error in `line`. TOML takes a setting to belong to the last table above it,
/// and its own message does not make that plain.
fn advice_on(line: &str) -> Option<&'static str> {
    match line.split('=').next()?.trim() {
        "total" => Some("Write one line such as `total = 50`, above the first `[parts…]`."),
        "leave_out" | "enabled" => {
            Some("To leave a part out, write `leave_out = [\"NAME\"]` above the first `[parts…]`.")
        }
        _ => None,
    }
}

fn is_identifier(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// A table's entries, each with the offset of its key.
fn in_file_order<T>(table: BTreeMap<Spanned<String>, T>) -> Vec<(usize, String, T)> {
    let entry = |(key, value): (Spanned<_>, _)| (key.span().start, key.into_inner(), value);
    let mut entries: Vec<_> = table.into_iter().map(entry).collect();
    entries.sort_by_key(|(offset, ..)| *offset);
    entries
}
