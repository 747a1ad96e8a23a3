//! Finds the part files in whatever a student handed in.
//!
//! No file is written under a name that a student chose, and no link is followed. `docs/submissions.md` has the rules.

mod account;
mod archive;
mod choice;
#[cfg(test)]
#[cfg(feature = "staff")]
mod fixtures;
pub mod names;
#[cfg_attr(feature = "staff", path = "../../../grader/platform_names.rs")]
mod prefixes;
mod search;
mod stub;
#[cfg(test)]
#[cfg(feature = "staff")]
mod tests;
mod tree;

use crate::files::text;
use std::collections::BTreeMap;
use std::path::Path;
use std::{error, fmt};

pub use archive::ZipLimits;
pub use text::{decode, encoding_of};
pub use tree::{Node, NodeKind, printable};

/// A mebibyte.
pub const MIB: u64 = 1 << 20;

/// The largest part file, in bytes.
pub const MAX_PART_BYTES: u64 = MIB;
/// The most that one submission's zips may unpack to, in bytes, not counting litter.
pub const MAX_UNPACKED_BYTES: u64 = 256 * MIB;
/// The most entries in one of a submission's zips, litter included.
pub const MAX_ZIP_ENTRIES: usize = 100_000;
/// The most files and folders to look through for the parts.
pub const MAX_SEARCHED: usize = 10_000;
/// How many zips deep a part may lie.
pub const MAX_ZIP_DEPTH: usize = 3;
/// How many folders and zips deep a part may lie.
pub const MAX_DEPTH: usize = 16;

/// One part's source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PartFile {
    /// Where it was found, to show the user. It may lead through a zip.
    pub path: String,
    /// Its text, with `\n` line ends and no byte-order mark.
    pub text: String,
}

/// The part files of one submission.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Submission {
    parts: BTreeMap<String, Result<PartFile, String>>,
    answers: Option<Result<PartFile, String>>,
    notes: Vec<String>,
    /// The one of the notes that only says what a newer attempt replaced.
    routine: Option<String>,
    /// Each of the notes that only says that a file is not graded, and that file.
    ungraded: BTreeMap<String, String>,
}

impl Submission {
    /// Reads `parts` from the folder, archive or lone part file at `path`.
    ///
    /// Every error downcasts to a [`ReadError`].
    pub fn read(path: &Path, parts: &[&str]) -> anyhow::Result<Self> {
        let mut root = Node::root(path)?;
        // A download may have lost its extension.
        if root.kind == NodeKind::File && names::rust_stem(&root.name).is_none() {
            root.name = "submission.zip".to_owned();
        }
        Ok(Self::find(&[root], parts)?)
    }

    /// Looks for `parts` in what `uploads` hold, as if they were one folder.
    pub fn find(uploads: &[Node], parts: &[&str]) -> Result<Self, ReadError> {
        Self::find_in_attempts(&[uploads], parts)
    }

    /// The same for the uploads of several attempts, the newest first. Each part is taken from the
    /// newest attempt that has work on it.
    pub fn find_in_attempts(attempts: &[&[Node]], parts: &[&str]) -> Result<Self, ReadError> {
        account::of(&search::Search::of(attempts)?, parts)
    }

    /// Adds what the caller knows about this submission to its [`notes`](Self::notes).
    pub fn with_notes(mut self, notes: &[String]) -> Self {
        self.notes.extend_from_slice(notes);
        self
    }

    /// Turns a refusal, which is the submission's fault, into a submission whose parts all fail.
    pub fn or_refused(read: anyhow::Result<Self>, parts: &[&str]) -> anyhow::Result<Self> {
        read.or_else(|error| match error.downcast_ref() {
            Some(ReadError::Refused(why)) => {
                let parts = parts.iter().map(|&p| (p.into(), Err(why.clone()))).collect();
                Ok(Self { parts, ..Self::default() })
            }
            _ => Err(error),
        })
    }

    /// The file for the part `name`, or why there is none to use. `None` means not handed in.
    pub fn part(&self, name: &str) -> Option<&Result<PartFile, String>> {
        self.parts.get(name)
    }

    /// The written answers, `answers.md`, or why they cannot be used. `None` means not handed in.
    pub fn answers(&self) -> Option<&Result<PartFile, String>> {
        self.answers.as_ref()
    }

    /// A sentence for each file that was handed in and not used, although it might have been work.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The file of which `note` says that it is not graded, if that is what it says.
    pub(crate) fn ungraded_file(&self, note: &str) -> Option<&str> {
        self.ungraded.get(note).map(String::as_str)
    }

    /// Whether `note`, one of its [`notes`](Self::notes), reports nothing amiss.
    pub fn is_routine(&self, note: &str) -> bool {
        self.routine.as_deref() == Some(note)
    }
}

/// From the name and the file of each part.
impl FromIterator<(String, PartFile)> for Submission {
    fn from_iter<I: IntoIterator<Item = (String, PartFile)>>(files: I) -> Self {
        Self {
            parts: files.into_iter().map(|(name, file)| (name, Ok(file))).collect(),
            ..Self::default()
        }
    }
}

/// Why nothing of a submission can be graded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ReadError {
    /// The path is missing or could not be read. This says nothing about the student's work.
    Unreadable(String),
    /// What was handed in is damaged, escapes its folder or passes a limit.
    Refused(String),
}

impl fmt::Display for ReadError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Unreadable(message) | Self::Refused(message)) = self;
        formatter.write_str(message)
    }
}

impl error::Error for ReadError {}
