//! Holds what every grade of a course needs, and shares out the parts among the cores.

use super::job::Job;
use super::{Cache, Compiler, Kit, Progress, pool};
use crate::course::rubric::Part;
use crate::course::toolchain::Toolchain;
use crate::course::{Course, Selection, rustc};
use crate::process::{Confinement, Launcher};
use crate::report::{PartReport, Report, Searches};
use crate::submission::Submission;
use anyhow::{Context, Result};
use rayon_core::{ThreadPool, ThreadPoolBuilder};
use std::num::NonZeroUsize;
use std::process::Command;
use std::sync::OnceLock;
use std::thread;

/// Grades any number of submissions for one course, even from several threads at once.
pub struct Grader {
    /// The checks and their points.
    pub course: Course,
    pub(crate) kit: Kit,
    /// What starts its child processes.
    pub launcher: Launcher,
    /// Each thread waits for one child process at a time, so the pool's size bounds their number.
    pub pool: ThreadPool,
    /// Whether its grades count. Hidden checks or confinement imply that.
    pub(crate) is_official: bool,
    /// Whether its searches go as deep as they can. Those of an official grade always do.
    pub(crate) is_thorough: bool,
    /// Asking takes a process, so it is done once at most.
    pub(crate) rustc_version: OnceLock<String>,
}

/// What earlier runs at home have left, to make this one quicker.
#[derive(Default)]
pub(crate) struct Earlier {
    /// Their builds.
    pub cache: Option<Cache>,
    /// The check with which each part's last report led, if it failed.
    pub leads: Vec<String>,
}

/// What a command line says about how to grade.
#[derive(Clone, Copy, Debug, Default)]
pub struct Setup {
    /// Whether to confine the builds and the checks.
    pub confined: bool,
    /// Replaces the seed of the random searches.
    pub seed: Option<u64>,
    /// How many builds and checks to run at once, if not one a core.
    pub jobs: Option<NonZeroUsize>,
}

impl Grader {
    /// Builds the course's kit, and makes a grader with it.
    ///
    /// With hidden checks the grade is official, so a compiler older than the course's is refused.
    pub fn set_up(course: Course, setup: Setup, progress: &Progress) -> Result<Self> {
        let rustc_version = rustc::version_in(&course.handout)?;
        compare_with_the_pin(&course, &rustc_version)?;
        let kit = Kit::build(&course, progress).inspect(|_| progress.finish())?;
        let confinement = setup.confined.then(|| Confinement::new(&kit)).transpose()?;
        let launcher = Launcher { seed: setup.seed, confinement, ..Launcher::default() };
        let grader = Self::new(course, kit, launcher, setup.jobs)?;
        Ok(Self { rustc_version: rustc_version.into(), ..grader })
    }

    /// A grader that runs `jobs` builds and checks at once, or else one a core.
    pub fn new(
        course: Course,
        kit: Kit,
        launcher: Launcher,
        jobs: Option<NonZeroUsize>,
    ) -> Result<Self> {
        let jobs = jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, usize::from);
        let pool = ThreadPoolBuilder::new().num_threads(jobs).build();
        let pool = pool.context("cannot start the workers")?;
        let is_official = course.hidden.is_some() || launcher.confinement.is_some();
        Ok(Self {
            course,
            kit,
            launcher,
            pool,
            is_official,
            is_thorough: is_official,
            rustc_version: OnceLock::new(),
        })
    }

    /// Says whether its grades are official even with no hidden checks and no confinement. A check
    /// that could not look for every fault is then an error.
    pub fn official(self, is_official: bool) -> Self {
        Self { is_official: self.is_official || is_official, ..self }.thorough(is_official)
    }

    /// Says whether it searches as deeply as an official grade does, even if its own are not official.
    pub fn thorough(self, is_thorough: bool) -> Self {
        Self { is_thorough: self.is_thorough || is_thorough, ..self }
    }

    /// Grades the selected checks.
    ///
    /// Nothing that the submission holds makes this fail. A fault of the grader's is an `Err`,
    /// or [`Status::Error`](crate::report::Status::Error) if it touched only one check.
    pub fn grade(
        &self,
        submission: &Submission,
        selection: &Selection,
        progress: &Progress,
    ) -> Result<Report> {
        Ok(self.grade_in_full(submission, selection, progress)?.0)
    }

    /// Like [`grade`](Self::grade), and also says how far the `loom` checks searched.
    pub fn grade_in_full(
        &self,
        submission: &Submission,
        selection: &Selection,
        progress: &Progress,
    ) -> Result<(Report, Searches)> {
        self.grade_after(&Earlier::default(), submission, selection, progress)
    }

    /// Likewise, with the help of `earlier` runs.
    pub(crate) fn grade_after(
        &self,
        earlier: &Earlier,
        submission: &Submission,
        selection: &Selection,
        progress: &Progress,
    ) -> Result<(Report, Searches)> {
        let checks = selection.parts.iter().map(|part| part.checks.len()).sum();
        progress.start("Grading", checks, "check");
        let grade_part = |part: &Part| {
            let job = Job::new(self, part, !selection.filtered, earlier, progress);
            let (report, searches) = job.grade(submission.part(&part.name))?;
            progress.graded(&report);
            Ok((report, searches))
        };
        let parts = self.pool.install(|| pool::map(&selection.parts, grade_part));
        progress.finish();
        let (parts, by_part): (Vec<_>, Vec<_>) = parts.into_iter().collect::<Result<_>>()?;
        let mut searches = Searches::default();
        by_part.into_iter().for_each(|it| searches.update(it));
        Ok((self.report(parts, selection), searches))
    }

    /// What builds a staged part.
    pub fn compiler(&self) -> Compiler<'_> {
        Compiler { course: &self.course, kit: &self.kit, launcher: &self.launcher }
    }

    /// The compiler that it grades with, such as `rustc 1.95.0 (59807616e 2026-04-14)`.
    pub fn rustc_version(&self) -> &str {
        self.rustc_version.get_or_init(|| {
            // A compiler that cannot say this cannot build either, and grading reports that.
            let version = rustc::version_of(&mut Command::new(&self.kit.rustc));
            version.unwrap_or_else(|_| "an unknown rustc".to_owned())
        })
    }

    /// How many builds and checks it runs at once.
    pub fn jobs(&self) -> usize {
        self.pool.current_num_threads()
    }

    /// Adds up `parts`, and records how this grader works.
    pub fn report(&self, parts: Vec<PartReport>, selection: &Selection) -> Report {
        Report {
            hidden: self.course.hidden.is_some(),
            confined: self.launcher.confinement.is_some(),
            ..Report::new(parts, selection.filtered, self.launcher.seed)
        }
    }
}

/// Refuses a `compiler` that is too old for an official grade, and warns of any other difference.
fn compare_with_the_pin(course: &Course, compiler: &str) -> Result<()> {
    let toolchain = match course.hidden.as_ref().and_then(|hidden| hidden.folder.parent()) {
        Some(home) => {
            let toolchain = Toolchain::find([home, &course.handout])?;
            toolchain.iter().try_for_each(|toolchain| toolchain.admit(compiler))?;
            toolchain
        }
        // A student may have put anything in their copy, such as `nightly` in order to run Miri.
        None => Toolchain::find([&*course.handout]).unwrap_or_default(),
    };
    toolchain.inspect(|toolchain| toolchain.warn_unless_it_is(compiler));
    Ok(())
}
