//! Keeps each part's grade in a file, so that a later run grades only the parts that have changed.

use super::{Cache, Earlier, Grader, Progress, inputs};
use crate::course::Selection;
use crate::course::rubric::Part;
use crate::course::traps;
use crate::files::{self, fingerprint};
use crate::report::{Cause, CheckReport, PartReport, Report, Searches, Status};
use crate::report::{hints, next};
use crate::submission::Submission;
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::env;
use std::path::{Path, PathBuf};
use synclab_verdict::Cause as Found;

/// A grader that saves its grades.
pub struct SavedGrades<'a> {
    grader: &'a Grader,
    /// A fingerprint of the grader, the compiler and the kit.
    tools: String,
    /// Likewise for those and the settings.
    setup: String,
    reuse: Reuse,
    /// Where the builds are kept, if it serves somebody who is at work on a part.
    builds: Option<PathBuf>,
}

/// Which saved grades stand, of those for which nothing has changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reuse {
    /// All, so that a student's grade does not move when others are graded.
    All,
    /// Those with no failure in which the clock or a real scheduler had a say.
    Repeatable,
    /// None. New grades are still saved.
    Nothing,
}

#[derive(Serialize, Deserialize)]
struct SavedPart {
    fingerprint: String,
    report: PartReport,
    #[serde(default)]
    searches: Searches,
}

impl<'a> SavedGrades<'a> {
    /// What the kit is built from, in the handout.
    pub const KIT: [&'static str; 3] = ["kit", "Cargo.toml", "Cargo.lock"];

    /// Takes note of the tools that `grader` works with.
    pub fn new(grader: &'a Grader) -> Result<Self> {
        let Grader { course, kit, launcher, is_thorough, .. } = grader;
        let settings = (launcher.confinement.is_some(), launcher.seed, launcher.limits()?.memory);
        let tools = inputs::tools(course, kit, grader.rustc_version())?;
        let setup = fingerprint::of((&tools, settings, is_thorough));
        Ok(Self { grader, tools, setup, reuse: Reuse::All, builds: None })
    }

    /// Where the grades of `handout` are kept, unless the user names another place.
    pub(crate) fn folder_in(handout: &Path) -> PathBuf {
        handout.join("target").join("grades")
    }

    /// For somebody who saves a part again and again. Its builds are kept in `folder`, and the check
    /// that failed last time runs first.
    ///
    /// This does nothing for a thorough grade, which must find what an official one would, nor on a CI
    /// server, where a grade may count.
    pub(crate) fn keeping_builds_in(self, folder: PathBuf) -> Self {
        let is_quick = !self.grader.is_thorough && env::var_os("CI").is_none();
        Self { builds: is_quick.then_some(folder), ..self }
    }

    /// The builds that are kept, if any are.
    pub(crate) fn cache(&self) -> Option<Cache> {
        Some(Cache::for_this_run(self.builds.clone()?, self.tools.clone()))
    }

    /// Narrows which saved grades stand.
    pub fn reusing(self, reuse: Reuse) -> Self {
        Self { reuse, ..self }
    }

    /// Like [`Grader::grade`], with the grades in `folder` for the parts where they still hold.
    /// Also gives the number of parts that it graded anew, whose grades it has saved there.
    pub fn grade(
        &self,
        folder: &Path,
        submission: &Submission,
        selection: &Selection,
        progress: &Progress,
    ) -> Result<(Report, usize)> {
        let (report, _, fresh) = self.grade_in_full(folder, submission, selection, progress)?;
        Ok((report, fresh))
    }

    /// Like [`grade`](Self::grade), and also says how far the `loom` checks searched.
    pub(crate) fn grade_in_full(
        &self,
        folder: &Path,
        submission: &Submission,
        selection: &Selection,
        progress: &Progress,
    ) -> Result<(Report, Searches, usize)> {
        let fingerprint = |part| self.fingerprint(part, submission, selection.filtered);
        let mut found = Vec::new();
        for part in &selection.parts {
            let wanted = fingerprint(part)?;
            let saved = self.load(folder, part, submission, &wanted);
            found.push((part, wanted, saved));
        }
        let changed = found.iter().filter(|(.., saved)| saved.is_none());
        let changed = Vec::from_iter(changed.map(|(part, ..)| part.name.as_str()));
        progress.reusing(selection.parts.len() - changed.len());
        let selected = selection.only(&changed);
        let earlier = self.earlier(folder, &selected.parts);
        let (fresh, mut searches) =
            self.grader.grade_after(&earlier, submission, &selected, progress)?;

        let (mut fresh, mut parts) = (fresh.parts.into_iter(), Vec::new());
        for (part, before, saved) in found {
            if let Some(saved) = saved {
                parts.push(saved.report);
                searches.update(saved.searches);
                continue;
            }
            let report = fresh.next().expect("it was saved or graded");
            let is_complete = report.checks.iter().all(|check| check.status != Status::Error);
            // The checks may have been edited meanwhile.
            if is_complete && fingerprint(part)? == before {
                let searches = searches.only(&report.checks);
                let saved = SavedPart { fingerprint: before, report: report.clone(), searches };
                files::store(&file(folder, part), saved)?;
            }
            parts.push(report);
        }
        Ok((self.grader.report(parts, selection), searches, changed.len()))
    }

    /// What helps to grade `parts` again. A build that can be kept takes a third longer the first
    /// time, which pays only for a part that is being edited. A save changes one.
    fn earlier(&self, folder: &Path, parts: &[Part]) -> Earlier {
        let lead = |part: &Part| {
            let SavedPart { report, .. } = files::load(&file(folder, part)).ok()?;
            Some(next::simplest(&report.checks).filter(|it| !it.is_not_started())?.name.clone())
        };
        let leads = parts.iter().filter(|_| self.builds.is_some()).filter_map(lead).collect();
        Earlier { cache: self.cache().filter(|_| parts.len() == 1), leads }
    }

    /// Copies the grade of all of `part` from the folder `from` to `to`, if it holds for `submission` and
    /// `to` has none that does. Tells whether it did.
    pub fn share(
        &self,
        from: &Path,
        to: &Path,
        part: &Part,
        submission: &Submission,
    ) -> Result<bool> {
        let fingerprint = self.fingerprint(part, submission, false)?;
        let load = |folder| self.load(folder, part, submission, &fingerprint);
        let (None, Some(saved)) = (load(to), load(from)) else { return Ok(false) };
        files::store(&file(to, part), saved).map(|()| true)
    }

    /// The grade in `folder`, with today's points and hints, if a new run would give the same.
    fn load(
        &self,
        folder: &Path,
        part: &Part,
        submission: &Submission,
        wanted: &str,
    ) -> Option<SavedPart> {
        let SavedPart { fingerprint, mut report, searches } =
            files::load(&file(folder, part)).ok()?;
        let any = |test: fn(&CheckReport) -> bool| report.checks.iter().any(test);
        let stands = match self.reuse {
            Reuse::All => true,
            Reuse::Repeatable => !any(may_fail_by_chance),
            Reuse::Nothing => false,
        };
        if !stands || fingerprint != wanted {
            return None;
        }
        let names_its_file = any(names_the_file);
        if let (Some(source), Some(Ok(file))) = (&mut report.source, submission.part(&part.name)) {
            if source.text != file.text || source.path != file.path && names_its_file {
                return None;
            }
            source.path.clone_from(&file.path);
        }
        let traps = traps::read(&self.grader.course.handout, &part.name);
        hints::add(&traps, report.source.as_ref().map_or("", |it| &it.text), &mut report.checks);
        Some(SavedPart { fingerprint, report: report.rescored(part)?, searches })
    }

    /// A fingerprint of all that decides which of `part`'s checks pass.
    pub fn fingerprint(
        &self,
        part: &Part,
        submission: &Submission,
        filtered: bool,
    ) -> Result<String> {
        let checks = inputs::checks(&self.setup, &self.grader.course, part)?;
        let file = submission.part(&part.name).map(|it| it.as_ref().map(|file| &file.text));
        Ok(fingerprint::of((checks, filtered, file)))
    }
}

fn file(folder: &Path, part: &Part) -> PathBuf {
    folder.join(format!("{}.json", part.name))
}

/// Whether `check` failed on real threads under stress, or by a limit on time or memory.
fn may_fail_by_chance(check: &CheckReport) -> bool {
    match check.cause {
        None | Some(Cause::Found(Found::NotStarted | Found::Refused)) => false,
        // The compiler may have run out of time or memory, unless it found a line to blame.
        Some(Cause::DoesNotCompile) => check.line.is_none(),
        Some(Cause::Found(Found::EndlessLoop | Found::Growth)) => !check.has_a_timeline(),
        Some(_) => !check.has_a_timeline() && check.kind.is_gated(),
    }
}

/// Whether the message of `check` may quote the path under which the part was handed in.
fn names_the_file(check: &CheckReport) -> bool {
    matches!(check.cause, Some(Cause::DoesNotCompile | Cause::Found(Found::Refused)))
}
