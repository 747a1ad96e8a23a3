//! The instructor's own decisions: the late policy, extensions, overrides and written marks.

use super::decision::{Decision, Setting, Value};
use super::{answers, time};
use anyhow::{Context, Result, ensure};
use jiff::tz::TimeZone;
use serde::{Deserialize, Deserializer};
use std::collections::BTreeMap;
use std::path::Path;
use synclab_grader::course::Points;
use synclab_grader::files;

pub const FILE: &str = "policy.toml";
/// What a new output folder gets. It decides nothing until a line is uncommented.
pub const TEMPLATE: &str = include_str!("../../templates/policy.toml");
const VERSION: u32 = 1;

/// The contents of `policy.toml`, which `docs/gradebook.md` describes.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Policy {
    version: Option<u32>,
    #[serde(deserialize_with = "time_as_text")]
    pub deadline: Option<String>,
    /// The grade of somebody who handed in nothing.
    pub missing: Option<Points>,
    /// What the written questions are worth in all.
    pub written_max: Option<Points>,
    /// What each is worth, by its name or by its part's.
    pub questions: BTreeMap<String, Points>,
    /// How far a grade may go over the maximum.
    pub extra_credit: Points,
    /// The submissions and files that are nobody's.
    pub ignore: Vec<String>,
    pub late: Late,
    /// By whatever key the instructor wrote.
    students: BTreeMap<String, Student>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Late {
    pub percent_a_day: f64,
    pub grace_minutes: u32,
    pub most_days: Option<u32>,
}

/// What was decided for one student.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Student {
    #[serde(deserialize_with = "time_as_text")]
    extension: Option<String>,
    days_late: Option<u32>,
    #[serde(rename = "override")]
    grade: Option<Points>,
    reason: String,
    written: Option<Marks>,
    /// The key of the submission that is this student's.
    submission: Option<String>,
    /// Whether to grade what could be read of it.
    accept: bool,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "points, or a table of them such as `{ \"mutex 1\" = 2 }`")]
enum Marks {
    InAll(Points),
    ByQuestion(BTreeMap<String, Points>),
}

/// TOML has times of its own, so one may come with or without quotes.
fn time_as_text<'de, D: Deserializer<'de>>(from: D) -> Result<Option<String>, D::Error> {
    let text = match toml::Value::deserialize(from)? {
        toml::Value::String(text) => text,
        other => other.to_string(),
    };
    time::parse(&text, &TimeZone::UTC).map_err(serde::de::Error::custom)?;
    Ok(Some(text))
}

impl Policy {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&files::read_text(path)?).with_context(|| path.display().to_string())
    }

    pub fn parse(text: &str) -> Result<Self> {
        let policy: Self = toml::from_str(text)?;
        let version = policy.version.unwrap_or(VERSION);
        ensure!(version == VERSION, "this grader reads only policies with `version = {VERSION}`");
        let percent = policy.late.percent_a_day;
        ensure!((0.0..=100.0).contains(&percent), "`percent_a_day` must be from 0 to 100");
        for (key, student) in &policy.students {
            let is_explained = student.grade.is_none() || !student.reason.trim().is_empty();
            ensure!(is_explained, "the override for `{key}` needs a `reason`");
        }
        Ok(policy)
    }

    /// The entries of `[students]`.
    pub fn decisions(&self) -> impl Iterator<Item = Decision> {
        self.students.iter().map(|(key, student)| student.decision(key))
    }
}

impl Late {
    /// Whether being late can cost anything.
    pub fn applies(&self) -> bool {
        self.share_kept(u32::MAX) < 1.0
    }

    /// The share of its points that work keeps when it is `days` late.
    pub fn share_kept(&self, days: u32) -> f64 {
        if self.most_days.is_some_and(|most| days > most) {
            return 0.0;
        }
        (1.0 - self.percent_a_day / 100.0 * f64::from(days)).max(0.0)
    }
}

impl Student {
    fn decision(&self, key: &str) -> Decision {
        let number = |points: Points| Value::Number(points.into());
        let settings = [
            (Setting::Extension, self.extension.clone().map(Value::Text)),
            (Setting::DaysLate, self.days_late.map(|days| Value::Number(days.into()))),
            (Setting::Override, self.grade.map(number)),
            (Setting::Submission, self.submission.clone().map(Value::Text)),
            (Setting::Accept, self.accept.then_some(Value::Yes)),
        ];
        let mut decision = Decision {
            source: format!("`{}` in policy.toml", heading(key)),
            key: key.to_owned(),
            settings: settings.into_iter().filter_map(|(it, value)| Some((it, value?))).collect(),
            reason: self.grade.map(|_| self.reason.clone()),
            is_in_policy: true,
            ..Decision::default()
        };
        match &self.written {
            None => {}
            Some(Marks::InAll(marks)) => decision.settings.push((Setting::Written, number(*marks))),
            Some(Marks::ByQuestion(marks)) => {
                for (label, &mark) in marks {
                    let question = Setting::Mark(answers::question(label));
                    if decision.settings.iter().any(|(other, _)| *other == question) {
                        let source = &decision.source;
                        decision
                            .slips
                            .push(format!("{source} marks `{question}` twice: remove one."));
                    } else {
                        decision.settings.push((question, number(mark)));
                    }
                }
            }
        }
        decision
    }
}

/// The line that begins the entry for `key`.
pub fn heading(key: &str) -> String {
    format!("[students.{}]", toml::Value::from(key))
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[test]
    fn the_template_decides_nothing_and_its_examples_are_valid() {
        assert!(Policy::parse(TEMPLATE).unwrap().students.is_empty());
        let lines = TEMPLATE.lines().filter(|line| !line.starts_with("##"));
        let text = Vec::from_iter(lines.map(|line| line.trim_start_matches("# "))).join("\n");
        let policy = Policy::parse(&text).unwrap();
        assert_eq!(policy.deadline.unwrap(), "2027-03-05T23:59:00-05:00");
        assert_eq!([0, 2, 4].map(|days| policy.late.share_kept(days)), [1.0, 0.8, 0.0]);
    }

    #[rstest]
    #[case("students.a.override = 5", "needs a `reason`")]
    #[case("students.a.extension = 'soon'", "`soon` is not a time")]
    #[case("late.percent = 5", "unknown field `percent`")]
    #[case("late.percent_a_day = 500", "from 0 to 100")]
    #[case("version = 2", "version = 1")]
    fn a_slip_is_named(#[case] text: &str, #[case] reason: &str) {
        assert!(format!("{:#}", Policy::parse(text).err().unwrap()).contains(reason));
    }
}
