//! Notices when a part of a submission is saved.
//!
//! An event only prompts a new read of the files. What counts as a change is a part whose text
//! differs, so an editor's swap files and renames need no special care.

use crate::submission::Submission;
use anyhow::Result;
use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

/// How often to read the files when polling.
const POLL: Duration = Duration::from_millis(250);
/// How often to read them when events should come, in case they do not.
const FALLBACK: Duration = Duration::from_secs(3);
/// How long a save must stay unchanged to count as whole.
const SETTLE: Duration = Duration::from_millis(100);

/// A submission under watch.
pub struct Watch<'a> {
    path: &'a Path,
    parts: &'a [&'a str],
    events: Option<(RecommendedWatcher, Receiver<()>)>,
}

impl<'a> Watch<'a> {
    /// Watches `parts` of the submission at `path`. It polls if told to, or if it gets no events.
    pub fn new(path: &'a Path, parts: &'a [&'a str], poll: bool) -> Self {
        Self { path, parts, events: if poll { None } else { subscribe(path).ok() } }
    }

    /// Waits until the submission differs from `old`. Gives it, and the parts that differ.
    pub fn next_change(&self, old: &Submission) -> (Submission, Vec<&'a str>) {
        loop {
            match &self.events {
                Some((_, events)) => {
                    let _ = events.recv_timeout(FALLBACK);
                    events.try_iter().for_each(drop);
                }
                None => thread::sleep(POLL),
            }
            // A submission that cannot be read may be in the middle of being replaced.
            if let Ok(Some(change)) = self.read_change(old) {
                return change;
            }
        }
    }

    fn read_change(&self, old: &Submission) -> Result<Option<(Submission, Vec<&'a str>)>> {
        let mut seen = Submission::read(self.path, self.parts)?;
        while !self.differences(old, &seen).is_empty() {
            thread::sleep(SETTLE);
            let again = Submission::read(self.path, self.parts)?;
            if self.differences(&seen, &again).is_empty() {
                return Ok(Some((again, self.differences(old, &seen))));
            }
            seen = again;
        }
        Ok(None)
    }

    fn differences(&self, one: &Submission, other: &Submission) -> Vec<&'a str> {
        self.parts.iter().copied().filter(|part| one.part(part) != other.part(part)).collect()
    }
}

fn subscribe(path: &Path) -> Result<(RecommendedWatcher, Receiver<()>)> {
    let (sender, receiver) = mpsc::channel();
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
        // Reading the files is itself an access.
        if !event.is_ok_and(|event| event.kind.is_access()) {
            let _ = sender.send(());
        }
    })?;
    // Not the whole handout, whose `target` is vast and changes with every build.
    let sources = path.join("src");
    watcher.watch(if sources.is_dir() { &sources } else { path }, RecursiveMode::NonRecursive)?;
    Ok((watcher, receiver))
}
