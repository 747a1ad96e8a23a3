//! What an output folder remembers of the flags that it was given, and of the course.

use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::fmt::Write;
use std::path::{Path, PathBuf};
use synclab_grader::course::rubric::{Part, Rubric};

/// The settings that are in force.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Settings {
    /// The roster's file, in Base64.
    pub roster: Option<String>,
    pub roster_format: Option<String>,
    pub column: Option<String>,
    /// What `--deadline` said.
    pub deadline: Option<String>,
    /// The policy's deadline when that flag was given. The flag holds until the policy's changes.
    pub overruled_deadline: Option<String>,
    /// What `--course` said, as an absolute path.
    pub course: Option<PathBuf>,
    pub has_hidden_checks: bool,
    /// The rubric that replaces the course's own.
    pub rubric: Option<OwnRubric>,
    /// The parts in the tables and their points, as the text of a rubric.
    pub points: String,
    /// Whether `--part` has left some of the rubric's parts out of the tables.
    pub is_partial: bool,
    /// The handout's written questions on those parts, such as `mutex 2`.
    pub questions: Vec<String>,
}

/// A copy of the file that `--rubric` named.
#[derive(Clone, Serialize, Deserialize)]
pub struct OwnRubric {
    /// `None` if the text was pieced together from an earlier release's reports.
    pub path: Option<PathBuf>,
    pub text: String,
}

impl Settings {
    /// These settings, with those of `other` where they have none.
    pub fn or(self, other: Self) -> Self {
        let roster = if self.roster.is_some() { &self } else { &other };
        let deadline = if self.deadline.is_some() { &self } else { &other };
        let course = if self.points.is_empty() { &other } else { &self };
        Self {
            roster: roster.roster.clone(),
            roster_format: roster.roster_format.clone(),
            column: roster.column.clone(),
            deadline: deadline.deadline.clone(),
            overruled_deadline: deadline.overruled_deadline.clone(),
            ..course.clone()
        }
    }

    /// The parts in the tables.
    pub fn parts(&self) -> Result<Vec<Part>> {
        if self.points.is_empty() {
            return Ok(Vec::new());
        }
        Ok(Rubric::parse(Path::new(super::FILE), &self.points)?.parts)
    }
}

/// A rubric with the rows of `parts`.
pub fn rubric_text<'a>(parts: impl IntoIterator<Item = &'a Part>) -> String {
    let mut text = "version = 1\n".to_owned();
    for part in parts {
        _ = writeln!(text, "[parts.{}.checks]", part.name);
        for check in &part.checks {
            let (key, points, safety) =
                (&check.name[part.name.len() + 2..], check.points, check.safety);
            _ = writeln!(text, "'{key}' = {{ points = {points}, safety = {safety} }}");
        }
    }
    text
}
