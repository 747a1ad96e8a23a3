//! A table of automatic scores. Other programs get results in this form, and the first two
//! releases stored them in it.

use super::attempt::Layout;
use super::shard::Shard;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use synclab_grader::course::Points;

/// The scores of a class, or of one shard.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ScoreTable {
    /// A digest of the checks and their points.
    pub course: String,
    /// A digest of who is in the whole class.
    pub roster: String,
    /// Whose rows these are.
    pub shard: Shard,
    /// The names of the parts.
    pub parts: Vec<String>,
    /// The points on offer.
    pub max: Points,
    /// In order of [`Row::id`].
    pub rows: Vec<Row>,
    /// For each part, a digest of the latest run's checks without their points.
    #[serde(default)]
    pub checks: BTreeMap<String, String>,
    /// The files that belong to no submission.
    #[serde(default)]
    pub ignored: Vec<String>,
}

/// One submission's result.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Row {
    /// As in [`Entry`](crate::submission::Entry).
    pub id: String,
    /// Likewise. It is untrusted.
    pub name: String,
    /// Likewise. It is untrusted.
    pub key: String,
    /// Whether the export marks it late.
    pub is_late: bool,
    /// The grade, unless a fault that is not the student's stood in its way.
    pub score: Option<Points>,
    /// Likewise for each part.
    pub parts: Vec<Option<Points>>,
    /// What the instructor should look at: faults, and files that could not be used.
    pub notes: Vec<String>,
    /// Where the submission came from, and how it was graded.
    #[serde(default)]
    pub origin: Origin,
}

/// The rest of what is known of a [`Row`]. Results from the first release have none of it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Origin {
    pub(super) layout: Option<Layout>,
    pub(super) is_group: bool,
    pub(super) other_keys: Vec<String>,
    /// In RFC 3339, without the zone if the export names none.
    pub(super) handed_in: Option<String>,
    /// The commit that was graded, if a deadline picked one.
    pub(super) commit: Option<String>,
    /// The report's path in the platform's bulk upload.
    pub(super) feedback: Option<String>,
    /// What the score is out of, if not the table's own maximum.
    pub(super) max: Option<Points>,
    pub(super) checks: BTreeMap<String, String>,
    /// A submission that first appeared in a later run has a higher number.
    pub(super) batch: u32,
    /// Why the last run that had this student gave no grade, and so left this one standing.
    pub(super) setback: Option<String>,
}

impl ScoreTable {
    /// The rows that have no grade.
    pub fn ungraded(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| row.score.is_none())
    }
}
