//! What the staff have decided about one student, in one entry of the policy or one row of marks.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use synclab_grader::course::Points;

/// One setting. Each has one value for a student, wherever it is written.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Setting {
    Extension,
    DaysLate,
    SlipDays,
    Override,
    Submission,
    Accept,
    Excused,
    Adjustment,
    /// The written marks in all.
    Written,
    /// The mark for this question.
    Mark(String),
}

/// The value of a setting.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(f64),
    Text(String),
    Yes,
    No,
}

/// One entry or row.
#[derive(Clone, Debug, Default)]
pub struct Decision {
    /// Where it is written, as in `row 3 of marks.csv`.
    pub source: String,
    /// Whom it is about, by any key.
    pub key: String,
    /// Their name, if it gives one.
    pub name: String,
    pub settings: Vec<(Setting, Value)>,
    /// Why the grade is overridden. It is for the staff.
    pub reason: Option<String>,
    /// For the student, by question. The empty name stands for the whole.
    pub comments: Vec<(String, String)>,
    /// What in it cannot be understood, as sentences.
    pub slips: Vec<String>,
    pub is_in_policy: bool,
}

/// All that has been decided about one student.
#[derive(Default)]
pub struct Decided {
    settings: BTreeMap<Setting, (Value, String)>,
    pub reason: Option<String>,
    pub comments: BTreeMap<String, Vec<String>>,
    /// The slips, and the settings that have two values, as sentences.
    pub conflicts: Vec<String>,
    /// Whether the policy has their written marks. A question that it lacks then earns nothing.
    pub has_all_marks: bool,
    /// Where the policy's entry for them is.
    pub policy_entry: Option<String>,
}

impl Setting {
    pub fn is_written(&self) -> bool {
        matches!(self, Self::Written | Self::Mark(_))
    }
}

impl Decided {
    pub fn add(&mut self, decision: &Decision) {
        let source = &decision.source;
        for (setting, value) in &decision.settings {
            let (first, there) = self
                .settings
                .entry(setting.clone())
                .or_insert_with(|| (value.clone(), source.clone()));
            if first != value {
                self.conflicts.push(format!(
                    "`{setting}` is {first} in {there}, and {value} in {source}: remove one."
                ));
            }
        }
        for (question, comment) in &decision.comments {
            let comments = self.comments.entry(question.clone()).or_default();
            comments.extend((!comments.contains(comment)).then(|| comment.clone()));
        }
        self.reason = self.reason.take().or_else(|| decision.reason.clone());
        self.conflicts.extend_from_slice(&decision.slips);
        if decision.is_in_policy {
            self.has_all_marks |= decision.settings.iter().any(|(setting, _)| setting.is_written());
            self.policy_entry = Some(source.clone());
        }
    }

    /// Adds a decision about the student's whole team, less the settings that they have their own
    /// value for. Gives those.
    pub fn add_for_the_team(&mut self, decision: &Decision) -> Vec<Setting> {
        let is_overruled = |(setting, value): &(Setting, Value)| match self.settings.get(setting) {
            Some((own, _)) => own != value,
            None => self.has_all_marks && setting.is_written(),
        };
        let (overruled, settings): (Vec<_>, _) =
            decision.settings.iter().cloned().partition(is_overruled);
        self.add(&Decision { settings, ..decision.clone() });
        overruled.into_iter().map(|(setting, _)| setting).collect()
    }

    pub fn number(&self, setting: &Setting) -> Option<f64> {
        if let (Value::Number(number), _) = self.settings.get(setting)? {
            Some(*number)
        } else {
            None
        }
    }

    pub fn days(&self, setting: &Setting) -> Option<u32> {
        self.number(setting).map(|days| days as u32)
    }

    pub fn text(&self, setting: &Setting) -> Option<&str> {
        if let (Value::Text(text), _) = self.settings.get(setting)? { Some(text) } else { None }
    }

    pub fn is(&self, setting: &Setting) -> bool {
        matches!(self.settings.get(setting), Some((Value::Yes, _)))
    }

    /// The marks for single questions.
    pub fn marks(&self) -> impl Iterator<Item = (&str, f64)> {
        self.settings.iter().filter_map(|entry| match entry {
            (Setting::Mark(question), (Value::Number(mark), _)) => Some((question.as_str(), *mark)),
            _ => None,
        })
    }
}

/// `number` to the nearest thousandth, and no lower than zero.
pub fn points(number: f64) -> Points {
    Points::try_from((number.clamp(0.0, 1e9) * 1000.0).round() / 1000.0).unwrap_or_default()
}

/// As the policy and the sheet of marks spell it.
impl Display for Setting {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::DaysLate => f.write_str("days_late"),
            Self::SlipDays => f.write_str("slip_days"),
            Self::Mark(question) => f.write_str(question),
            _ => f.write_str(&format!("{self:?}").to_lowercase()),
        }
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => f.write_str(text),
            Self::Yes => f.write_str("yes"),
            Self::No => f.write_str("no"),
        }
    }
}
