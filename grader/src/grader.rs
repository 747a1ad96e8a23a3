//! The pipe: screen, stage, build, run, score.

use crate::compile::{self, Build, Suite};
use crate::report::{CheckReport, PartReport, Source, Status};
use crate::rubric::{Check, Part};
use crate::stage::Stage;
use crate::submission::{PartFile, Submission};
use crate::{Course, Kit, Launcher, Progress, Report, Selection, hidden};
use anyhow::{Context, Result};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::num::NonZeroUsize;
use std::sync::OnceLock;
use std::thread;
use synclab_screen::{screen, without_tests};
use synclab_verdict::{Cause, Failure, Outcome, Site, Verdict};

/// A file with more refusals than this would bury the first.
const SHOWN_REFUSALS: usize = 10;

/// Grades any number of submissions for one course, even from several threads at once.
pub struct Grader {
    pub(crate) course: Course,
    pub(crate) kit: Kit,
    pub(crate) launcher: Launcher,
    /// Each thread waits for one child process at a time, so the pool's size bounds their number.
    pub(crate) pool: ThreadPool,
}

impl Grader {
    /// A grader that runs `jobs` builds and checks at once, or else one a core.
    pub fn new(
        course: Course,
        kit: Kit,
        launcher: Launcher,
        jobs: Option<NonZeroUsize>,
    ) -> Result<Self> {
        let jobs = jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, usize::from);
        let pool = ThreadPoolBuilder::new().num_threads(jobs).build();
        Ok(Self { course, kit, launcher, pool: pool.context("cannot start the workers")? })
    }

    /// Grades the selected checks.
    ///
    /// Nothing that the submission holds makes this fail. A fault of the grader's is an `Err`,
    /// or [`Status::Error`] if it touched only one check.
    pub fn grade(
        &self,
        submission: &Submission,
        selection: &Selection,
        progress: &Progress,
    ) -> Result<Report> {
        let checks = selection.parts.iter().map(|part| part.checks.len()).sum();
        progress.start("Grading", checks, "check");
        let grade_part = |part: &Part| {
            let job = Job::new(self, part, !selection.filtered, progress);
            let report = job.grade(submission.part(&part.name))?;
            progress.graded(&report);
            Ok(report)
        };
        let parts: Result<_> = self
            .pool
            .install(|| selection.parts.par_iter().with_max_len(1).map(grade_part).collect());
        progress.finish();
        Ok(self.report(parts?, selection))
    }

    /// How many builds and checks it runs at once.
    pub(crate) fn jobs(&self) -> usize {
        self.pool.current_num_threads()
    }

    /// Adds up `parts`, and records how this grader works.
    pub(crate) fn report(&self, parts: Vec<PartReport>, selection: &Selection) -> Report {
        Report {
            hidden: self.course.hidden.is_some(),
            confined: self.launcher.confinement.is_some(),
            ..Report::new(parts, selection.filtered, self.launcher.seed)
        }
    }
}

/// The grading of one part.
struct Job<'a> {
    grader: &'a Grader,
    part: &'a Part,
    /// Whether stress and perf checks wait for the safety checks.
    gate: bool,
    progress: &'a Progress,
    /// One for each of the part's checks.
    results: Vec<OnceLock<CheckReport>>,
}

impl<'a> Job<'a> {
    fn new(grader: &'a Grader, part: &'a Part, gate: bool, progress: &'a Progress) -> Self {
        Self { grader, part, gate, progress, results: vec![OnceLock::new(); part.checks.len()] }
    }

    fn grade(self, file: Option<&Result<PartFile, String>>) -> Result<PartReport> {
        let name = &self.part.name;
        match file {
            None => self.fail(&Failure::new(Cause::NotStarted, format!("there is no {name}.rs."))),
            Some(Err(why)) => self.fail(&Failure::new(Cause::Refused, why)),
            Some(Ok(file)) => match refusal(name, file) {
                Some(failure) => self.fail(&failure),
                None => self.build_and_run(file)?,
            },
        }
        let report = |(check, result): (_, OnceLock<_>)| {
            result.into_inner().ok_or_else(|| self.grader.course.rubric.no_such_check(check))
        };
        let checks =
            self.part.checks.iter().zip(self.results).map(report).collect::<Result<_>>()?;
        let file = file.and_then(|file| file.as_ref().ok());
        let source = file.map(|file| Source { path: file.path.clone(), text: file.text.clone() });
        Ok(PartReport::new(name, checks, source))
    }

    fn build_and_run(&self, file: &PartFile) -> Result<()> {
        let Grader { course, kit, launcher, .. } = self.grader;
        let (name, source) = (&self.part.name, without_tests(&file.text));
        let stage = Stage::new(name, &file.path, &source, course.check_files(name)?)?;

        // One suite's checks run while the other suite compiles.
        let builds = (Suite::ALL.par_iter())
            .filter(|suite| self.part.checks.iter().any(|check| suite.may_hold(check.kind)))
            .map(|&suite| {
                self.progress.working(&format!("compiling {}", self.part.name));
                let build = compile::checks(kit, launcher, &stage, suite)?;
                hidden::validate_names(&build.tests)?;
                self.settle(|c| if self.is_gated(c) { None } else { self.run(&stage, &build, c) });
                Ok(build)
            })
            .collect::<Result<Vec<_>>>()
            .with_context(|| format!("cannot build the checks of `{}`", self.part.name))?;

        let holder =
            |check: &Check| builds.iter().find(|b| b.tests.iter().any(|t| check.has_test(t)));
        self.settle(|check| {
            let mut suspects = builds.iter().filter(|build| build.suite.may_hold(check.kind));
            let error = suspects.find_map(|build| build.error.as_ref())?;
            holder(check).is_none().then(|| CheckReport::not_compiled(check, error))
        });

        let blocked = self.why_blocked();
        self.settle(|check| {
            let build = holder(check)?;
            match &blocked {
                Some(why) => Some(CheckReport::new(check, Status::Skipped, why.clone())),
                None => self.run(&stage, build, check),
            }
        });
        Ok(())
    }

    /// Runs `check`'s tests up to the first that does not pass. Gives `None` if `build` has none.
    fn run(&self, stage: &Stage, build: &Build, check: &Check) -> Option<CheckReport> {
        let Grader { course, launcher, .. } = self.grader;
        let run = |test: &String, seed| {
            self.progress.working(&check.name);
            launcher.check(stage.path(), &build.program, test, seed)
        };
        let public = build.tests.iter().filter(|test| check.has_test(test));
        let mut verdicts = public.map(|test| run(test, launcher.seed));
        let mut all = verdicts.next()?;
        add_while_passing(&mut all, verdicts);

        let Some(hidden) = course.hidden.as_ref().filter(|_| all.outcome == Outcome::Passed) else {
            return Some(CheckReport::from_verdict(check, all));
        };
        let tests = build.tests.iter().filter(|test| hidden.runs(check, test));
        add_while_passing(&mut all, tests.map(|test| run(test, Some(hidden.seed))));
        if let Outcome::Failed(failure) = &mut all.outcome {
            failure.details.push(hidden::REMARK.to_owned());
        }
        Some(CheckReport {
            hidden: all.outcome != Outcome::Passed,
            ..CheckReport::from_verdict(check, all)
        })
    }

    /// Offers every check that has no result yet to `decide`, in parallel.
    fn settle(&self, decide: impl Fn(&Check) -> Option<CheckReport> + Sync) {
        let checks = self.part.checks.par_iter().zip(&self.results).with_max_len(1);
        checks.filter(|(_, result)| result.get().is_none()).for_each(|(check, result)| {
            if decide(check).is_some_and(|report| result.set(report).is_ok()) {
                self.progress.advance();
            }
        });
    }

    fn fail(&self, failure: &Failure) {
        self.settle(|check| Some(CheckReport::failed(check, failure.clone())));
    }

    fn is_gated(&self, check: &Check) -> bool {
        self.gate && check.kind.is_gated()
    }

    /// Why the gated checks may not run, if a safety check did not pass.
    fn why_blocked(&self) -> Option<String> {
        let mut results = self.results.iter().filter_map(OnceLock::get);
        let unsafe_check = results.find(|check| check.safety && check.status != Status::Passed)?;
        Some(format!("Not run, because the safety check {} did not pass.", unsafe_check.name))
    }
}

fn add_while_passing(all: &mut Verdict, mut verdicts: impl Iterator<Item = Verdict>) {
    while all.outcome == Outcome::Passed
        && let Some(next) = verdicts.next()
    {
        all.outcome = next.outcome;
        all.notes.extend(next.notes);
        all.curves.extend(next.curves);
    }
    all.notes.dedup();
}

/// What the screen holds against `file`.
pub(crate) fn refusal(part: &str, file: &PartFile) -> Option<Failure> {
    let refusals = screen(part, &file.text);
    let site = Site { file: format!("{part}.rs"), line: refusals.first()?.line };
    let mut lines = refusals.iter().map(|r| format!("{}:{}: {}", file.path, r.line, r.message));
    let failure = Failure::new(Cause::Refused, lines.next()?);
    Some(Failure { site: Some(site), details: lines.take(SHOWN_REFUSALS - 1).collect(), ..failure })
}
