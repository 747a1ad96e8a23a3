//! One run of `class`: it adds a batch to the ledger, and grades whatever needs it.

use super::answers;
use super::attempt::{Attempt, Kind};
use super::decision::Setting;
use super::fingerprint::{self, Fingerprints};
use super::folder::Folder;
use super::gradebook::{Gradebook, Inputs};
use super::grading::{Examiner, contained};
use super::intake::{Entry, Export, Reader, unreadable};
use super::ledger::{Ledger, Scores, rubric_text};
use super::marks::Marks;
use super::rules::Rules;
use super::shard::Shard;
use super::time;
use anyhow::Result;
use jiff::Timestamp;
use rayon::prelude::*;
use std::collections::HashSet;
use std::ptr;
use std::sync::Mutex;
use std::thread;
use synclab_grader::course::layout::ANSWERS;
use synclab_grader::course::rubric::Part;
use synclab_grader::course::{Course, Points, Selection};
use synclab_grader::files;
use synclab_grader::pipeline::Grader;

/// What a run works with.
pub struct Run<'a> {
    pub folder: &'a Folder,
    pub course: &'a Course,
    /// The parts in the tables.
    pub selection: &'a Selection,
    pub fingerprints: &'a Fingerprints,
    pub rules: &'a Rules,
}

/// The submissions to add.
pub struct Batch<'a> {
    pub export: &'a Export,
    /// Where the export is. A later batch from there replaces its list of stray files.
    pub path: String,
    pub shard: Shard,
}

/// What to grade, by the submission's id.
pub struct Plan<'a> {
    work: Vec<(String, Vec<Task<'a>>)>,
    scores: Scores,
}

/// The place of an attempt among its submission's, and its parts to grade.
type Task<'a> = (usize, Vec<&'a Part>);

/// A submission that has been dealt with.
pub struct Graded<'a> {
    /// Its newest attempt that was graded.
    pub attempt: &'a Attempt,
    pub parts: Vec<Option<Points>>,
    /// How many parts were graded now, and not by an earlier run.
    pub fresh_parts: usize,
    /// How many submissions are done, counting this one, and how many there are.
    pub count: usize,
    pub total: usize,
}

impl<'a> Run<'a> {
    /// Puts the settings, the course and the `batch` in `ledger`.
    pub fn take_in(&self, ledger: &mut Ledger, batch: Option<&Batch>) -> Result<()> {
        self.rules.install(ledger);
        let (head, names) = (&mut ledger.head, self.selection.names());
        (head.course, head.checks) =
            (self.fingerprints.course().to_owned(), self.fingerprints.checks.clone());
        head.settings.points = rubric_text(&self.selection.parts);
        head.settings.has_hidden_checks = self.course.hidden.is_some();
        // The course that is built into an installed grader has no such file.
        let form = files::read_text(&self.course.handout.join(ANSWERS)).unwrap_or_default();
        head.settings.questions = answers::questions_in(&form, &names);

        if let Some(Batch { export, path, shard }) = batch {
            (head.shard, head.class) = (*shard, fingerprint::of_class(export));
            // The file of a part that is not graded is no stray, and a later rubric may want it.
            let parts = self.course.all_parts()?;
            let reader = Reader {
                store: &self.folder.store(),
                parts: &Vec::from_iter(parts.iter().map(String::as_str)),
            };
            let due = self.earliest_deadline();
            let read = |entry: &&Entry| {
                // Going back to the newest commit that is known leaves no gap in the history.
                let known = ledger
                    .submissions
                    .get(&entry.id)
                    .into_iter()
                    .flatten()
                    .filter(|it| it.commit().is_some());
                let known = known.filter_map(Attempt::instant).max();
                let since = due.map(|due| known.map_or(due, |known| known.min(due)));
                let attempts = contained(|| Ok(reader.attempts(entry, since)));
                attempts.unwrap_or_else(|why| vec![unreadable(&why, entry.blank_attempt())])
            };
            let attempts = Vec::from_iter(shard.pick(&export.entries))
                .par_iter()
                .flat_map_iter(read)
                .collect();
            ledger.add_batch(attempts);
            ledger.strays.insert(path.clone(), export.ignored.clone());
            ledger.strays.retain(|_, files| !files.is_empty());
        }
        self.rules.date(ledger, batch.is_some());
        Ok(())
    }

    fn earliest_deadline(&self) -> Option<Timestamp> {
        let settings = self.rules.policy.decisions().flat_map(|decision| decision.settings);
        let extensions = settings.filter(|(setting, _)| *setting == Setting::Extension);
        let extensions = extensions
            .filter_map(|(_, time)| time::parse(&time.to_string(), &self.rules.zone()).ok());
        extensions.chain(self.rules.deadline.clone()).map(|it| it.timestamp()).min()
    }

    /// What to grade: the parts `asked` for of the submissions that were `given`, and whatever lacks
    /// a verdict. Of a clone, that is only what could count.
    pub fn plan(&self, ledger: &Ledger, given: &HashSet<&str>, asked: &[&str]) -> Result<Plan<'a>> {
        let (scores, rules) = (Scores::read(ledger, &self.folder.store())?, self.rules);
        let marks = &Marks::read(&self.folder.path(""), &rules.policy, &ledger.questions())?;
        let book = Gradebook::compute(Inputs { ledger, scores: &scores, rules, marks });
        let could_count =
            book.lines.iter().flat_map(|line| &line.candidates).map(|&it| ptr::from_ref(it));
        let could_count = HashSet::<_>::from_iter(could_count);

        let parts_of = |attempt: &Attempt| {
            let is_wanted = attempt.inventory().is_some()
                && (attempt.kind == Kind::Upload || could_count.contains(&ptr::from_ref(attempt)));
            let is_due = |part: &&Part| {
                given.contains(&*attempt.sender.id) && asked.contains(&&*part.name)
                    || scores.of_part(attempt, part).is_none()
                    || attempt.faults.contains_key(&part.name)
            };
            Vec::from_iter(self.selection.parts.iter().filter(|_| is_wanted).filter(is_due))
        };
        let of_submission = |(id, attempts): (&String, &Vec<Attempt>)| {
            let work =
                attempts.iter().map(parts_of).enumerate().filter(|(_, parts)| !parts.is_empty());
            Some((id.clone(), Vec::from_iter(work)))
                .filter(|(id, work)| !work.is_empty() || given.contains(&**id))
        };
        Ok(Plan { work: ledger.submissions.iter().filter_map(of_submission).collect(), scores })
    }

    /// Carries out `plan`, and calls `tell` for each submission.
    pub fn grade(
        &self,
        ledger: &mut Ledger,
        plan: &Plan,
        grader: &Grader,
        tell: impl Fn(Graded) + Sync,
    ) -> Result<()> {
        let examiner = Examiner::new(grader, self.fingerprints, self.folder.store())?;
        let mut planned = plan.work.iter().peekable();
        let submissions = ledger.submissions.iter_mut();
        let waiting =
            submissions.filter_map(|(id, all)| Some((all, &planned.next_if(|it| it.0 == *id)?.1)));
        let (waiting, done) = (Mutex::new(waiting), Mutex::new(0));
        let next = || waiting.lock().expect("nothing panics under the lock").next();
        let work = || {
            while let Some((attempts, work)) = next() {
                let graded = Vec::from_iter(
                    work.iter().flat_map(|(at, parts)| examiner.grade(&mut attempts[*at], parts)),
                );
                let newest = work
                    .iter()
                    .map(|(at, _)| &attempts[*at])
                    .max_by_key(|it| (it.last_batch, it.instant()));
                let attempt = newest.or(attempts.last()).expect("a submission has an attempt");
                let score = |part: &Part| {
                    let folder = &attempt
                        .verdicts
                        .get(&part.name)
                        .filter(|_| !attempt.faults.contains_key(&part.name))?
                        .folder;
                    graded
                        .iter()
                        .find(|it| it.0 == *folder)
                        .map(|it| it.1)
                        .or_else(|| plan.scores.of_part(attempt, part))
                };
                let (parts, fresh_parts) = (
                    self.selection.parts.iter().map(score).collect(),
                    graded.iter().filter(|it| it.2).count(),
                );
                let mut count = done.lock().expect("nothing panics under the lock");
                *count += 1;
                tell(Graded { attempt, parts, fresh_parts, count: *count, total: plan.work.len() });
            }
        };
        // A student for each job keeps the grader busy, and holds few submissions in memory.
        thread::scope(|scope| (0..grader.jobs()).for_each(|_| _ = scope.spawn(work)));
        Ok(())
    }
}

impl Plan<'_> {
    pub fn is_empty(&self) -> bool {
        self.work.is_empty()
    }
}
