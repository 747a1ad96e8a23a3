//! Every attempt that was ever seen, and the settings. All the tables are computed from this.
//!
//! It is one file, which a run replaces in one step when it has graded everything. So a run that
//! is interrupted changes no grade, and putting the file back undoes a run with its settings.

mod scores;
mod settings;
pub mod upgrade;

pub use scores::Scores;
pub use settings::{OwnRubric, Settings, rubric_text};

use super::answers::{UNSORTED, question};
use super::attempt::{Attempt, DatedBy, Kind};
use super::shard::Shard;
use super::store::{self, Store};
use super::time::Moment;
use anyhow::{Result, ensure};
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::mem::discriminant;
use std::path::Path;
use synclab_grader::course::Points;
use synclab_grader::files;

/// Version 1 of this file was a table of scores, which [`upgrade`] reads.
pub const FILE: &str = "state/gradebook.json";
const VERSION: u32 = 2;

/// All that an output folder knows.
#[derive(Default, Serialize, Deserialize)]
pub struct Ledger {
    pub head: Head,
    /// How many batches there have been.
    pub batches: u32,
    /// The attempts of each submission, by its id.
    pub submissions: BTreeMap<String, Vec<Attempt>>,
    /// For each export, by its path, the files in it that belong to no submission.
    pub strays: BTreeMap<String, Vec<String>>,
    /// What each student's grade has been, so that a fall can be shown. No grade rests on it.
    pub past_grades: BTreeMap<String, PastGrade>,
}

/// What the latest run went by.
#[derive(Clone, Serialize, Deserialize)]
pub struct Head {
    /// A digest of the checks and their points.
    pub course: String,
    /// For each part, a digest of its checks without their points.
    pub checks: BTreeMap<String, String>,
    /// A digest of who was in the whole export.
    pub class: String,
    pub shard: Shard,
    pub settings: Settings,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct PastGrade {
    /// The highest since the instructor last said `--seen`.
    pub highest: Points,
    pub last: Points,
}

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    version: u32,
    data: T,
}

impl Default for Head {
    fn default() -> Self {
        let (course, checks, class, settings) = Default::default();
        Self { course, checks, class, shard: Shard::WHOLE, settings }
    }
}

impl Head {
    /// The head of the ledger in the folder `root`, if it has one.
    pub fn read(root: &Path) -> Result<Option<Self>> {
        #[derive(Deserialize)]
        struct Start {
            head: Head,
        }
        Ok(read(root, || Ok(Start { head: upgrade::head(root)? }))?.map(|it| it.head))
    }
}

fn read<T: DeserializeOwned>(
    root: &Path,
    upgrade: impl FnOnce() -> Result<T>,
) -> Result<Option<T>> {
    let file = root.join(FILE);
    if !file.exists() {
        return Ok(None);
    }
    let Versioned { version, data: IgnoredAny } = files::read_json(&file)?;
    ensure!(version <= VERSION, "a newer synclab wrote {}", file.display());
    let current = || files::read_json(&file).map(|it: Versioned<T>| it.data);
    if version == VERSION { current() } else { upgrade() }.map(Some)
}

impl Ledger {
    /// The ledger in the folder `root`. An earlier release's texts and verdicts go to `store`.
    pub fn read(root: &Path, store: &Store) -> Result<Self> {
        let ledger = read(root, || upgrade::ledger(root, store))?.unwrap_or_default();
        ledger.attempts().try_for_each(|attempt| store::checked(&attempt.sender.id).map(drop))?;
        Ok(ledger)
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        Ok(serde_json::to_vec(&Versioned { version: VERSION, data: self })?)
    }

    /// In order of their ids.
    pub fn attempts(&self) -> impl Iterator<Item = &Attempt> {
        self.submissions.values().flatten()
    }

    /// The handout's written questions or, if no run has seen those, the ones that somebody answered.
    pub fn questions(&self) -> Vec<String> {
        let answered = self.attempts().filter_map(Attempt::inventory).flat_map(|it| &it.answered);
        match &self.head.settings.questions[..] {
            [] => BTreeSet::from_iter(answered.filter(|it| *it != UNSORTED).map(|it| question(it)))
                .into_iter()
                .collect(),
            asked => asked.to_vec(),
        }
    }

    /// Adds the attempts that one export holds.
    pub fn add_batch(&mut self, batch: Vec<Attempt>) {
        let number = self.batches + 1;
        let in_last = self.attempts().filter(|it| it.last_batch == self.batches).count();
        let is_in_last = |new: &Attempt| {
            let mut known = self.submissions.get(&new.sender.id).into_iter().flatten();
            known.any(|old| old.last_batch == self.batches && is_seen_again(old, new))
        };
        // The same command again is no new batch. But all shards must count alike, whoever is in each.
        let is_repeat = self.head.shard == Shard::WHOLE
            && in_last == batch.len()
            && batch.iter().all(is_in_last);
        self.batches = if is_repeat { self.batches } else { number };
        let (first_batch, last_batch) = (self.batches, self.batches);
        self.take_in(
            batch.into_iter().map(|it| Attempt { first_batch, last_batch, ..it }).collect(),
        );
    }

    /// Adds the attempts of `shards`. Their latest batches become one batch, after all of ours.
    pub fn join(&mut self, shards: Vec<Self>) {
        self.batches += shards.iter().map(|shard| shard.batches).max().unwrap_or(0);
        let mut attempts = Vec::new();
        for shard in shards {
            let shift = self.batches - shard.batches;
            attempts.extend(shard.submissions.into_values().flatten().map(|it| Attempt {
                first_batch: it.first_batch + shift,
                last_batch: it.last_batch + shift,
                dated_by: match it.dated_by {
                    DatedBy::Instructor(batch) => DatedBy::Instructor(batch + shift),
                    other => other,
                },
                ..it
            }));
            self.strays.extend(shard.strays);
        }
        attempts.sort_by_key(|attempt| attempt.last_batch);
        for batch in attempts.chunk_by(|one, next| one.last_batch == next.last_batch) {
            self.take_in(batch.to_vec());
        }
    }

    fn take_in(&mut self, batch: Vec<Attempt>) {
        for new in &batch {
            // What could not be read gives way to a new look at the same submission. A dated upload
            // stays until that very upload is read.
            self.submissions.entry(new.sender.id.clone()).or_default().retain(|old| {
                let is_another =
                    old.kind == Kind::Upload && old.time.is_some_and(|it| Some(it) != new.time);
                old.inventory().is_some() || is_another
            });
        }
        batch.into_iter().for_each(|attempt| self.insert(attempt));
    }

    /// Records that the newest work of each submission was there at the time that `time_of` has for
    /// it. That goes for work that has no time and, if it `is_of_the_batch`, for the latest batch's
    /// that an earlier run dated in the same way. Nothing overrules a time in the export.
    pub fn date(
        &mut self,
        dated_by: DatedBy,
        is_of_the_batch: bool,
        time_of: impl Fn(&Attempt) -> Option<Moment>,
    ) {
        let newest =
            self.submissions.values().filter_map(|all| all.iter().max_by_key(|it| it.last_batch));
        let is_open = |it: &&Attempt| {
            let is_in_last_batch = it.last_batch == self.batches;
            let may_change = match it.time {
                None => is_in_last_batch || dated_by == DatedBy::Worksheet,
                Some(_) => {
                    is_of_the_batch
                        && is_in_last_batch
                        && discriminant(&it.dated_by) == discriminant(&dated_by)
                }
            };
            may_change
                && it.kind == Kind::Upload
                && it.inventory().is_some()
                && it.is_marked_late != Some(false)
        };
        let dated =
            |it: &Attempt| Some(Attempt { time: Some(time_of(it)?), dated_by, ..it.clone() });
        let dated = Vec::from_iter(newest.filter(is_open).filter_map(dated));
        dated.into_iter().for_each(|attempt| self.insert(attempt));
    }

    /// Replaces the time that the instructor gave for the latest batch.
    pub fn correct_the_time(&mut self, time: Moment) {
        let attempts = self.submissions.values_mut().flatten();
        attempts
            .filter(|it| it.dated_by == DatedBy::Instructor(self.batches))
            .for_each(|it| it.time = Some(time));
    }

    /// Adds `new`, or brings up to date the attempts that it is another sight of.
    fn insert(&mut self, new: Attempt) {
        let known = self.submissions.entry(new.sender.id.clone()).or_default();
        let mut is_known = false;
        for old in known.iter_mut().filter(|old| is_seen_again(old, &new)) {
            is_known = true;
            let mut merged = if new.inventory().is_some() { new.clone() } else { old.clone() };
            if old.time.is_some() && (new.time.is_none() || old.instant() <= new.instant()) {
                (merged.time, merged.dated_by) = (old.time, old.dated_by);
            }
            merged.first_batch = old.first_batch.min(new.first_batch);
            merged.last_batch = old.last_batch.max(new.last_batch);
            merged.verdicts = old.verdicts.clone().into_iter().chain(merged.verdicts).collect();
            *old = merged;
        }
        known.extend((!is_known).then_some(new));
    }
}

/// Whether `new` is the attempt `old`, in another export.
fn is_seen_again(old: &Attempt, new: &Attempt) -> bool {
    let is_same_time = old.time.is_some() && old.time == new.time;
    match (&old.kind, &new.kind) {
        (Kind::Commit { .. }, Kind::Commit { .. }) => old.commit() == new.commit(),
        _ if old.kind != new.kind || old.is_marked_late != new.is_marked_late => false,
        _ if new.inventory().is_none() => is_same_time,
        _ => old.has_same_work(new) && (is_same_time || old.time.is_none() || new.time.is_none()),
    }
}
