//! One handing in: who, when and which files, and what the checks made of them.

use super::answers::Answers;
use super::time::Moment;
use clap::ValueEnum;
use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt;
use synclab_grader::files::fingerprint;
use synclab_grader::submission::{PartFile, ReadError, Submission};

/// How a class's submissions are named.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Layout {
    /// A folder or an archive for each student.
    Plain,
    /// Canvas's "Download Submissions".
    Canvas,
    /// Moodle's "Download all submissions".
    Moodle,
    /// Gradescope's "Export Submissions".
    Gradescope,
    /// Blackboard's "Assignment File Download".
    Blackboard,
    /// Brightspace's "Download" of an assignment's submissions.
    Brightspace,
    /// Classroom 50's `gh teacher download`.
    Classroom50,
}

/// As `--layout` takes it.
impl fmt::Display for Layout {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{self:?}").to_lowercase())
    }
}

/// Who handed something in, as the export gives it. All but `id` is untrusted.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sender {
    /// The submission's name, which is safe as a file name. All its attempts share it.
    pub id: String,
    /// With `; ` between a team's.
    pub name: String,
    /// What the platform knows them by, with `; ` between a team's.
    pub key: String,
    /// The first release did not record it.
    pub layout: Option<Layout>,
    /// Whether the key is a team's number, and no person's.
    pub is_group: bool,
    /// Emails and the like.
    pub other_keys: Vec<String>,
    /// The key under the other reading of a file name that Canvas left ambiguous.
    pub rival_key: Option<String>,
}

impl Sender {
    /// What is the same for all that one student or team hands in. Gradescope gives each upload
    /// a new id.
    pub fn identity(&self) -> &str {
        let may_be_gradescope = matches!(self.layout, None | Some(Layout::Gradescope));
        if may_be_gradescope && self.id.starts_with("submission_") { &self.key } else { &self.id }
    }
}

/// `name`, with `key` if that says more.
pub fn who(name: &str, key: &str) -> String {
    if name == key { name.to_owned() } else { format!("{name} ({key})") }
}

/// One state of one submission.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Attempt {
    pub sender: Sender,
    pub kind: Kind,
    pub time: Option<Moment>,
    pub dated_by: DatedBy,
    /// Canvas gives no time, but says whether an upload was late.
    pub is_marked_late: Option<bool>,
    pub contents: Contents,
    /// What the instructor should look at, such as files that were not used.
    pub notes: Vec<String>,
    /// What is worth recording, and needs no look.
    pub remarks: Vec<String>,
    /// The name under which the platform takes feedback on it.
    pub feedback: Option<String>,
    /// The numbers of the first and the last batch that held it.
    pub first_batch: u32,
    pub last_batch: u32,
    /// By part.
    pub verdicts: BTreeMap<String, Verdict>,
    /// For each part that the last try could not grade, why not.
    pub faults: BTreeMap<String, String>,
}

/// What sort of thing an attempt is.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    /// Files that were handed in.
    #[default]
    Upload,
    /// A clone's files as they lay on the disk. They count if the student has no deadline.
    WorkingTree,
    /// `depth` counts the commits before it.
    Commit { hash: String, depth: usize },
    /// All of a clone that is older than the commits that were read. Once the whole history has
    /// been read, that is no files at all.
    Beginning,
}

/// Who says when an attempt came.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum DatedBy {
    #[default]
    Export,
    /// Moodle's worksheet, which has only the time of each student's latest upload.
    Worksheet,
    /// `--handed-in`, for the batch with this number.
    Instructor(u32),
}

/// What is known of an attempt's files.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub enum Contents {
    Read(Inventory),
    /// Something that is not the student's fault stood in the way.
    Unreadable(String),
    /// They are in a clone, and no deadline called for them when that was at hand.
    #[default]
    NotRead,
}

/// What an attempt holds, without the texts.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Inventory {
    /// Where the store keeps the [`Work`].
    pub file: String,
    /// Each part that was looked for.
    pub parts: BTreeMap<String, Found>,
    /// A digest of the written answers, unless the release that read them kept none.
    pub answers: Option<String>,
    /// The questions that have an answer.
    pub answered: Vec<String>,
}

/// What was found for one part.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Found {
    Nothing,
    /// A digest of its text.
    Text(String),
    /// Why no file could be taken for it.
    Unusable(String),
}

/// The result of one part's checks.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Verdict {
    /// Where the store keeps the part's report.
    pub folder: String,
    /// A digest of the checks that gave it, if that was recorded.
    pub checks: Option<String>,
    pub compiler: Option<String>,
    pub is_hidden: bool,
    pub is_confined: bool,
}

/// The texts of an attempt.
#[derive(Default, Serialize, Deserialize)]
pub struct Work {
    /// The path and the text of each part that was handed in, or why it cannot be used.
    pub parts: BTreeMap<String, Result<(String, String), String>>,
    pub answers: Answers,
}

impl Attempt {
    pub fn inventory(&self) -> Option<&Inventory> {
        if let Contents::Read(inventory) = &self.contents { Some(inventory) } else { None }
    }

    /// Whether it comes from a clone's history, where the deadline picks what is graded.
    pub fn is_from_history(&self) -> bool {
        matches!(self.kind, Kind::Commit { .. } | Kind::Beginning)
    }

    /// The commit's hash.
    pub fn commit(&self) -> Option<&str> {
        if let Kind::Commit { hash, .. } = &self.kind { Some(hash) } else { None }
    }

    /// The time, well enough to put one student's attempts in order.
    pub fn instant(&self) -> Option<Timestamp> {
        self.time.map(|time| time.in_zone(&TimeZone::UTC))
    }

    /// When it was handed in, for a table.
    pub fn shown_time(&self) -> Option<String> {
        self.time.filter(|_| self.kind != Kind::Beginning).map(Moment::text)
    }

    /// What stood in the way at the last try at the parts that are `wanted`. None of it is the
    /// student's fault.
    pub fn setbacks(&self, wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = String> {
        let whole =
            if let Contents::Unreadable(why) = &self.contents { Some(why.clone()) } else { None };
        let faults = self.faults.iter().filter(move |(part, _)| wanted(part));
        whole.into_iter().chain(faults.map(|(part, why)| format!("{part}: {why}")))
    }

    /// Whether it was read, and no file in it is named after a part.
    pub fn has_no_part(&self) -> bool {
        self.inventory().is_some_and(|it| it.parts.values().all(|it| matches!(it, Found::Nothing)))
    }

    /// Whether both were read, and have the same parts and answers.
    pub fn has_same_work(&self, other: &Self) -> bool {
        self.inventory().zip(other.inventory()).is_some_and(|(ours, theirs)| {
            ours.changed_parts(theirs).next().is_none()
                && ours.answers.as_ref().zip(theirs.answers.as_ref()).is_none_or(|(a, b)| a == b)
        })
    }
}

impl Found {
    pub fn why_unusable(&self) -> Option<&String> {
        if let Self::Unusable(why) = self { Some(why) } else { None }
    }
}

impl Inventory {
    /// The parts that were looked for in both, and differ.
    pub fn changed_parts<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a str> {
        let differs = |(part, ours): &(&String, &Found)| match (ours, other.parts.get(*part)) {
            (Found::Text(ours), Some(Found::Text(theirs))) => ours != theirs,
            (Found::Nothing, Some(Found::Nothing)) => false,
            (Found::Unusable(_), Some(Found::Unusable(_))) => false,
            (_, theirs) => theirs.is_some(),
        };
        self.parts.iter().filter(differs).map(|(part, _)| part.as_str())
    }
}

impl Work {
    /// Lists this work, in which `parts` were looked for, and which the store keeps as `file`.
    pub fn inventory(&self, parts: &[&str], file: String) -> Inventory {
        let found = |part| match self.parts.get(part) {
            None => Found::Nothing,
            Some(Ok((_, text))) => Found::Text(fingerprint::short(text)),
            Some(Err(why)) => Found::Unusable(why.clone()),
        };
        Inventory {
            file,
            parts: parts.iter().map(|&part| (part.to_owned(), found(part))).collect(),
            answers: Some(fingerprint::short(&self.answers)),
            answered: self.answers.keys().cloned().collect(),
        }
    }

    /// A submission that holds just this work's `part`.
    pub fn submission(&self, part: &str) -> anyhow::Result<Submission> {
        let submission = match self.parts.get(part).cloned() {
            None => Ok(Submission::default()),
            Some(Ok((path, text))) => {
                Ok(Submission::from_iter([(part.to_owned(), PartFile { path, text })]))
            }
            Some(Err(why)) => Err(ReadError::Refused(why).into()),
        };
        Submission::or_refused(submission, &[part])
    }
}
