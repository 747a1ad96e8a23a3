//! One submission of a class: whose it is, and which uploads make it up.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::path::Path;

use super::{Layout, Moment};
use crate::class::attempt::{Attempt, Sender};
use jiff::civil::DateTime;
use synclab_grader::submission::{Node, NodeKind, ReadError, Submission, names, printable};

/// One submission of a class.
pub struct Entry {
    /// Unique in the class, safe as a file name anywhere, and the same whoever else handed in.
    pub id: String,
    /// The student's name as the export gives it, with `; ` between a group's. It is untrusted.
    pub name: String,
    /// What the platform's gradebook knows the student by, with `; ` between a group's.
    pub key: String,
    /// Whether the export marks the submission late. Only Canvas does.
    pub is_late: bool,
    /// Whether the key is a group's id on the platform, and no person's.
    pub is_group: bool,
    /// Whatever else identifies the submitters, such as their emails.
    pub other_keys: Vec<String>,
    /// The time of the newest attempt, if the export has it.
    pub handed_in: Option<Moment>,
    /// How it is named. One that was added to a platform's export by hand is plain.
    pub(super) layout: Layout,
    /// As in [`Sender`].
    pub(super) rival_key: Option<String>,
    /// What the export shows to be amiss. Without uploads, it is why there are none.
    pub(super) notes: Vec<String>,
    /// What the platform's bulk upload wants in front of a file's name.
    feedback_prefix: Option<String>,
    /// Each with the time of its attempt, on a platform that exports every attempt.
    uploads: Vec<(Option<DateTime>, Node)>,
}

impl Entry {
    /// Reads `parts` from this submission. Paths are shown from the top of the class's folder.
    ///
    /// Every error downcasts to a [`ReadError`].
    pub fn read(&self, parts: &[&str]) -> anyhow::Result<Submission> {
        self.read_without_newest(0, parts)
    }

    /// The same, as it stood before its `newer` latest attempts.
    pub(super) fn read_without_newest(
        &self,
        newer: usize,
        parts: &[&str],
    ) -> anyhow::Result<Submission> {
        if self.uploads.is_empty() {
            return Err(ReadError::Unreadable(self.notes.join(" ")).into());
        }
        if let Some((_, link)) = self.uploads.iter().find(|(_, it)| it.kind == NodeKind::Link) {
            let shown = &link.shown;
            let message = format!("{shown} is a symbolic link. Copy the submission in instead.");
            return Err(ReadError::Unreadable(message).into());
        }
        let attempts = self.attempts();
        let attempts = Vec::from_iter(attempts[newer..].iter().map(Vec::as_slice));
        Ok(Submission::find_in_attempts(&attempts, parts)?.with_notes(&self.notes))
    }

    /// The submission's folder on the disk, if it is exactly one.
    pub fn folder(&self) -> Option<&Path> {
        match &self.uploads[..] {
            [(_, only)] if only.kind == NodeKind::Folder => only.path(),
            _ => None,
        }
    }

    /// The relative path that a feedback file called `file` must have in the zip that the platform
    /// takes for a bulk upload. Where it takes none, that is `<id>/<file>`.
    pub fn feedback_name(&self, file: &str) -> String {
        match &self.feedback_prefix {
            Some(prefix) => format!("{prefix}{}", path_segment(file)),
            None => format!("{}/{}", self.id, path_segment(file)),
        }
    }

    /// What all its attempts have in common.
    pub(in crate::class) fn blank_attempt(&self) -> Attempt {
        let is_canvas = self.layout == Layout::Canvas;
        let sender = Sender {
            id: self.id.clone(),
            name: self.name.clone(),
            key: self.key.clone(),
            layout: Some(self.layout),
            is_group: self.is_group,
            other_keys: self.other_keys.clone(),
            rival_key: self.rival_key.clone(),
        };
        Attempt {
            sender,
            time: self.handed_in,
            is_marked_late: is_canvas.then_some(self.is_late),
            feedback: match is_canvas {
                true => {
                    super::canvas::feedback_name(self.uploads.iter().map(|(_, it)| it), &self.key)
                }
                false => Some(self.feedback_name("synclab-report.html")),
            },
            ..Attempt::default()
        }
    }

    /// The time of each attempt, the newest first. There is at least one.
    pub(super) fn times(&self) -> Vec<Option<Moment>> {
        let times = self.uploads.iter().map(|(time, _)| *time).collect::<Option<BTreeSet<_>>>();
        match times.filter(|times| !times.is_empty()) {
            Some(times) => times.into_iter().rev().map(|time| Some(Moment::Local(time))).collect(),
            // With one time that could not be read, the newest of the others may not be the last.
            None => vec![self.handed_in.filter(|time| matches!(time, Moment::Exact(_)))],
        }
    }

    /// The uploads of each attempt, the newest first. If one has no time, all are one attempt.
    fn attempts(&self) -> Vec<Vec<Node>> {
        let is_dated = self.uploads.iter().all(|(time, _)| time.is_some());
        let mut uploads = Vec::from_iter(&self.uploads);
        uploads.sort_by_key(|(time, _)| Reverse(*time));
        let attempts = uploads.chunk_by(|one, next| !is_dated || one.0 == next.0);
        attempts.map(|attempt| attempt.iter().map(|(_, node)| node.clone()).collect()).collect()
    }

    /// An entry without uploads. Entries with the same `label` are one submission.
    pub(super) fn new(label: &str, name: &str, key: &str) -> Self {
        Self {
            id: file_name(label),
            name: printable(name),
            key: printable(key),
            is_late: false,
            is_group: false,
            other_keys: Vec::new(),
            handed_in: None,
            layout: Layout::Plain,
            rival_key: None,
            notes: Vec::new(),
            feedback_prefix: None,
            uploads: Vec::new(),
        }
    }

    /// The entry for a folder or an archive that is simply named after its student.
    pub(super) fn plain(node: &Node) -> Option<Self> {
        let name = plain_name(node)?;
        Some(Self::new(name, name, name).with_upload(node, None))
    }

    /// Adds `node`, which belongs to the attempt that was made at `time`.
    pub(super) fn with_upload(mut self, node: &Node, time: Option<DateTime>) -> Self {
        self.handed_in = time.map(Moment::Local).or(self.handed_in);
        self.uploads.push((time, node.clone()));
        self
    }

    /// Names feedback as the platform named `node`: in the same folder, or with the same prefix in
    /// front of `original`.
    pub(super) fn with_feedback_like(self, node: &Node, original: &str) -> Self {
        match node.name.strip_suffix(original).filter(|_| !original.is_empty()) {
            Some(prefix) => self.with_feedback_prefix(prefix),
            None => Self { feedback_prefix: Some(path_segment(&node.name) + "/"), ..self },
        }
    }

    pub(super) fn with_feedback_prefix(self, prefix: &str) -> Self {
        // A platform skips a file whose name begins like that of a hidden or temporary one.
        let prefix = path_segment(prefix.trim_start_matches(['.', '~', ' ']));
        Self { feedback_prefix: Some(prefix), ..self }
    }

    /// Takes over the uploads of another entry for the same submission.
    pub(super) fn absorb(&mut self, mut other: Self) {
        if let (Some(Moment::Local(ours)), Some(Moment::Local(theirs))) =
            (self.handed_in, other.handed_in)
            && theirs > ours
        {
            // The newest attempt gives the name, the time and the place for feedback.
            std::mem::swap(self, &mut other);
        }
        self.is_late |= other.is_late;
        self.uploads.append(&mut other.uploads);
        other.notes.retain(|note| !self.notes.contains(note));
        self.notes.append(&mut other.notes);
    }
}

/// The name of a folder, or that of an archive without its extension. An archive that we cannot
/// open is still somebody's work, so it has one, and gets a row and a reason.
pub fn plain_name(node: &Node) -> Option<&str> {
    match node.kind {
        NodeKind::Folder => Some(&node.name),
        NodeKind::Link => names::archive_stem(&node.name).or(Some(&node.name)),
        NodeKind::File | NodeKind::Special => names::archive_stem(&node.name),
    }
}

/// `name` without what would let it leave its folder, or what some disk forbids.
pub fn path_segment(name: &str) -> String {
    let is_only_dots = name.chars().all(|c| c == '.');
    name.replace(|c: char| is_only_dots || c.is_control() || r#"/\:*?"<>|"#.contains(c), "-")
}

/// A file name for `label` that no other label gets, even on a disk that ignores letter case.
pub fn file_name(label: &str) -> String {
    const MAX_LENGTH: usize = 60;
    let is_safe = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_');
    let words = label.split(|c| !is_safe(c)).filter(|word| !word.is_empty());
    let mut name = Vec::from_iter(words).join("-").trim_start_matches('-').to_ascii_lowercase();
    name.truncate(MAX_LENGTH);
    let device = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_reserved = matches!(device, "aux" | "com" | "con" | "lpt" | "nul" | "prn");
    if name == label && !is_reserved && !name.is_empty() {
        return name;
    }
    let mut checksum = flate2::Crc::new();
    checksum.update(label.as_bytes());
    format!("{}+{:08x}", if name.is_empty() { "student" } else { &name }, checksum.sum())
}
