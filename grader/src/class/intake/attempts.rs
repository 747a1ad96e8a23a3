//! Reads one submission of an export, and gives its attempts.

use super::Entry;
use super::git::{Commit, Repository};
use crate::class::answers;
use crate::class::attempt::{Attempt, Contents, Kind, Layout, Work};
use crate::class::store::Store;
use crate::class::time::Moment;
use anyhow::Result;
use jiff::Timestamp;
use std::path::Path;
use synclab_grader::submission::{Node, Submission, printable};

/// Reads submissions into a store.
pub struct Reader<'a> {
    pub store: &'a Store,
    /// The parts to look for.
    pub parts: &'a [&'a str],
}

impl Reader<'_> {
    /// The attempts of `entry`. Those of a clone go back to its last commit before `since`.
    pub fn attempts(&self, entry: &Entry, since: Option<Timestamp>) -> Vec<Attempt> {
        let blank = entry.blank_attempt();
        // A platform has times of its own, and what was uploaded there need not have been committed.
        let may_be_clone = matches!(entry.layout, Layout::Plain | Layout::Classroom50);
        let folder = entry.folder().filter(|_| may_be_clone);
        if let Some((folder, clone)) = folder.and_then(|it| Some((it, Repository::find(it)?))) {
            let attempts = self.of_clone(entry, folder, &clone, since);
            return attempts
                .unwrap_or_else(|why| vec![unreadable(&why, Attempt { time: None, ..blank })]);
        }
        let upload = |(newer, time)| {
            let blank = || Attempt { time, ..blank.clone() };
            let attempt = self.fill(blank(), entry.read_without_newest(newer, self.parts));
            attempt.unwrap_or_else(|why| unreadable(&why, blank()))
        };
        entry.times().into_iter().enumerate().map(upload).collect()
    }

    fn of_clone(
        &self,
        entry: &Entry,
        folder: &Path,
        clone: &Repository,
        since: Option<Timestamp>,
    ) -> Result<Vec<Attempt>> {
        let blank = entry.blank_attempt();
        let at = |kind, time| Attempt { kind, time: Some(Moment::Exact(time)), ..blank.clone() };
        let on_disk = Attempt { kind: Kind::WorkingTree, ..blank.clone() };
        let mut attempts = vec![self.fill(on_disk, entry.read(self.parts))?];
        let mut beginning = at(Kind::Beginning, Timestamp::MIN);
        if let Some(since) = since {
            let commits = clone.commits_back_to(since)?;
            if commits.last().is_none_or(|oldest| oldest.time > since) {
                beginning = self.fill(beginning, Ok(Submission::default()))?;
            }
            for commit in commits {
                let kind = Kind::Commit { hash: commit.hash.clone(), depth: commit.depth };
                let submission = self.at_commit(folder, clone, &commit);
                attempts.push(self.fill(at(kind, commit.time), submission)?);
            }
        }
        attempts.push(beginning);
        Ok(attempts)
    }

    fn at_commit(&self, folder: &Path, clone: &Repository, commit: &Commit) -> Result<Submission> {
        let copy = tempfile::tempdir()?;
        let notes = clone.copy(commit, self.parts, copy.path())?;
        let mut root = Node::root(copy.path())?;
        root.name = printable(&folder.file_name().unwrap_or_default().to_string_lossy());
        root.shown =
            Vec::from_iter([&*root.name].into_iter().chain(clone.below.as_deref())).join("/");
        Ok(Submission::find(&[root], self.parts)?.with_notes(&notes))
    }

    /// `attempt`, holding what was `read`.
    fn fill(&self, mut attempt: Attempt, read: Result<Submission>) -> Result<Attempt> {
        let submission = Submission::or_refused(read, self.parts)?;
        let notes = submission.notes().iter().cloned();
        (attempt.remarks, attempt.notes) = notes.partition(|note| submission.is_routine(note));
        let mut work = Work::default();
        for &part in self.parts {
            let file = submission.part(part).cloned();
            work.parts.extend(file.map(|it| (part.to_owned(), it.map(|it| (it.path, it.text)))));
        }
        match submission.answers() {
            Some(Ok(file)) => work.answers = answers::split(&file.text, self.parts),
            Some(Err(why)) => attempt.notes.push(why.clone()),
            None => {}
        }
        attempt.contents = Contents::Read(work.inventory(self.parts, self.store.put_work(&work)?));
        Ok(attempt)
    }
}

pub fn unreadable(why: &anyhow::Error, attempt: Attempt) -> Attempt {
    Attempt { contents: Contents::Unreadable(format!("{why:#}")), ..attempt }
}
