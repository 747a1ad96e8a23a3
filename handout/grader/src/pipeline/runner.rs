//! Runs one of a part's checks, with all the runs that its verdict takes.

use super::compile::{Build, Finding, Programs};
use super::{Grader, Progress, Stage, set_aside};
use crate::course::hidden;
use crate::course::layout::{self, Suite};
use crate::course::rubric::{Check, Kind};
use crate::process::CheckOptions;
use crate::report::{CheckReport, Searches, Status};
use anyhow::{Result, bail};
use std::cell::{Cell, OnceCell};
use std::sync::{Mutex, OnceLock};
use synclab_verdict::steering::Schedule;
use synclab_verdict::{Cause, FullVerdict, NO_UNWINDING, Outcome, SetAside, Verdict, blind_spot};

/// The most characters of a schedule that a report shows.
const LONGEST_SCHEDULE: usize = 160;
const NEEDS_THE_HOOKS: &str = "An official grade must look for them. Grade with a version of Rust \
    that the kit's `model-flags` work with.";
const NEEDS_TO_UNWIND: &str = "An official grade must run all of it. Grade on Linux, or in WSL.";

/// What the checks of one staged part share.
pub struct Runner<'a> {
    grader: &'a Grader,
    stage: &'a Stage<'a>,
    progress: &'a Progress,
    programs: Option<Programs>,
    /// What those have shown.
    finding: OnceLock<Result<Option<Finding>, String>>,
    /// What came of [counting the steps](Self::count_steps) in the part's calls.
    step_count: OnceLock<Outcome>,
    with_lines: OnceLock<Result<Build, String>>,
    /// The verdicts of the tests that have [run ahead](Self::run_ahead), until their check asks.
    ahead: Mutex<Vec<(String, FullVerdict)>>,
    searches: Mutex<Searches>,
}

impl<'a> Runner<'a> {
    pub fn new(
        grader: &'a Grader,
        stage: &'a Stage<'a>,
        programs: Option<Programs>,
        progress: &'a Progress,
    ) -> Self {
        let (finding, step_count, with_lines, ahead, searches) = Default::default();
        Self { grader, stage, progress, programs, finding, step_count, with_lines, ahead, searches }
    }

    /// How far the checks have searched.
    pub fn into_searches(self) -> Searches {
        self.searches.into_inner().expect("nothing panics under it")
    }

    /// Runs the tests of the module [`layout::CRAWL`], up to the first that does not pass.
    pub fn count_steps(&self, build: &Build) -> Result<()> {
        let count = || {
            let module = format!("{}::{}::", self.stage.part, layout::CRAWL);
            let tests = build.tests.iter().filter(|test| test.contains(&module));
            let past_leaks = SetAside { leaks: true, ..SetAside::default() };
            let options = CheckOptions { set_aside: Some(&past_leaks), ..CheckOptions::default() };
            let mut outcomes =
                tests.map(|test| self.run_test(build, test, options).verdict.outcome);
            Ok(outcomes.find(|outcome| *outcome != Outcome::Passed).unwrap_or(Outcome::Passed))
        };
        let outcome = self.stage.once("Crawl", |_| false, count)?;
        self.step_count.get_or_init(|| outcome);
        Ok(())
    }

    /// Runs `check`, and the programs if they belong to it. Gives `None` if `build` lacks it.
    ///
    /// If the part `has_hung` in the model, a call on real threads gets less time to return.
    pub fn run(&self, build: &Build, check: &Check, has_hung: bool) -> Option<CheckReport> {
        let run = || {
            let report = self.run_tests(build, check, has_hung);
            Ok(report.map(|report| self.add_programs(check, report)))
        };
        let lost = |error| Some(CheckReport::new(check, Status::Error, format!("{error:#}")));
        holds(build, check)
            .then(|| self.stage.once(&check.name, |_| false, run).unwrap_or_else(lost))?
    }

    /// Runs a public `test` before its check comes to it, so that a check's cases can run side by side.
    pub fn run_ahead(&self, build: &Build, test: &str) {
        let (seed, set_aside) = (self.grader.launcher.seed, Some(&SetAside::default()));
        let run = || {
            Ok(self.run_test(build, test, CheckOptions { seed, set_aside, ..Default::default() }))
        };
        // After an error, the check runs the test itself.
        if let Ok(full) = self.stage.once(test, |_| false, run) {
            self.ahead.lock().expect("nothing panics under it").push((test.to_owned(), full));
        }
    }

    fn take_ahead(&self, test: &str) -> Option<FullVerdict> {
        let mut ahead = self.ahead.lock().expect("nothing panics under it");
        ahead.iter().position(|it| it.0 == test).map(|index| ahead.swap_remove(index).1)
    }

    /// Compiles the programs that must not compile, if they belong to `check`.
    pub fn judge_programs(&self, check: &Check) -> Option<&Result<Option<Finding>, String>> {
        let programs = self.programs.as_ref().filter(|programs| programs.check == check.name)?;
        let judge = || programs.judge(self.grader.compiler(), self.stage);
        Some(self.finding.get_or_init(|| {
            let finding = self.stage.once("Programs", Option::is_none, judge);
            finding.map_err(|why| format!("{why:#}"))
        }))
    }

    /// `report`, unless the part passed the check's tests and fails its programs.
    fn add_programs(&self, check: &Check, report: CheckReport) -> CheckReport {
        let is_open = report.status == Status::Passed || report.is_not_started();
        let Some(programs) = self.programs.as_ref().filter(|_| is_open) else { return report };
        let failed = match self.judge_programs(check) {
            Some(Err(why)) => return CheckReport::new(check, Status::Error, why.clone()),
            Some(Ok(Some(Finding::DoesNotCompile(error)))) => error.report(check),
            // A stub's placeholder fields need not be sound.
            Some(Ok(Some(Finding::Unsound(failure)))) if !report.is_not_started() => {
                CheckReport::failed(check, failure.clone())
            }
            _ => return report,
        };
        CheckReport { promise: programs.promise.clone(), ..failed }
    }

    /// Runs `check`'s tests up to the first that does not pass. Gives `None` if `build` has none.
    fn run_tests(&self, build: &Build, check: &Check, has_hung: bool) -> Option<CheckReport> {
        let Grader { course, launcher, .. } = self.grader;
        let (replay, overlooked) = (Cell::new(None), OnceCell::new());
        // A hidden test has no `case`: a schedule would give its scenario away.
        let run = |test: &String, seed, case: Option<usize>| {
            self.progress.working(&check.name);
            let options = CheckOptions { seed, has_hung, ..CheckOptions::default() };
            let (full, fault) = set_aside::look_past(|it| {
                let options = CheckOptions { set_aside: Some(it), ..options };
                self.take_ahead(test).unwrap_or_else(|| self.run_test(build, test, options))
            });
            let mut searches = self.searches.lock().expect("nothing panics under it");
            match (&full.verdict.outcome, full.search, &fault) {
                (Outcome::Passed, Some(search), _) => searches.add(&check.name, search),
                (Outcome::Passed, None, None) => {}
                _ => searches.add_failure(&check.name, full.drawing),
            }
            let command = |it: Option<Schedule>| self.replay_command(check, &it?.in_case(case?));
            if let Some((mut fault, schedule)) = fault {
                fault.details.extend(case.is_none().then(|| hidden::REMARK.to_owned()));
                overlooked.get_or_init(|| (fault, case.is_none(), command(schedule)));
            }
            replay.set(command(full.schedule));
            full.verdict
        };
        let public = build.tests.iter().filter(|test| check.has_test(test));
        let mut verdicts =
            public.enumerate().map(|(case, test)| run(test, launcher.seed, Some(case)));
        let mut all = verdicts.next()?;
        add_while_passing(&mut all, verdicts);

        let hidden = course.hidden.as_ref().filter(|_| all.outcome == Outcome::Passed);
        if let Some(hidden) = hidden {
            let tests = build.tests.iter().filter(|test| hidden.runs(check, test));
            add_while_passing(&mut all, tests.map(|test| run(test, Some(hidden.seed), None)));
            if let Outcome::Failed(failure) = &mut all.outcome {
                failure.details.push(hidden::REMARK.to_owned());
            }
        }
        let mut report = CheckReport::from_verdict(check, all);
        if report.status != Status::Passed {
            report.hidden = hidden.is_some();
        } else if let Some((fault, is_hidden, command)) = overlooked.into_inner() {
            // It carries that fault until the whole part has run.
            (report.failure, report.hidden) = (Some(fault), is_hidden);
            replay.set(command);
        }
        replay.take().filter(|_| report.failure.is_some()).inspect(|it| report.set_replay(it));
        Some(report)
    }

    /// The command that replays the failure of `check`. For a long `schedule`, it searches again.
    fn replay_command(&self, check: &Check, schedule: &Schedule) -> Option<String> {
        let Grader { launcher, is_thorough, .. } = self.grader;
        let mut options = format!(" --schedule '{schedule}'");
        if options.len() > LONGEST_SCHEDULE {
            options = launcher.seed.map(|seed| format!(" --seed {seed}")).unwrap_or_default();
            options += if *is_thorough { " --thorough" } else { "" };
        }
        let command = format!("cargo synclab play --check {}{options}", check.name);
        matches!(check.kind, Kind::Loom | Kind::Shuttle).then_some(command)
    }

    /// Runs one test, and turns into an error whatever is not the part's doing.
    fn run_test(&self, build: &Build, test: &str, options: CheckOptions) -> FullVerdict {
        let Grader { launcher, is_thorough, .. } = self.grader;
        let too_slow = match self.step_count.get().filter(|_| build.suite == Suite::Real) {
            Some(Outcome::Failed(failure)) if failure.cause == Cause::Cost => Some(&**failure),
            Some(error @ Outcome::Error(_)) => {
                return FullVerdict::new(Verdict::bare(String::new(), error.clone()), None);
            }
            // Any other mistake is for the checks themselves to find.
            _ => None,
        };
        let options = CheckOptions { is_thorough: *is_thorough, too_slow, ..options };
        let run =
            |build: &Build| launcher.check_with(self.stage.path(), &build.program, test, options);
        let mut full = run(build);
        let verdict = &mut full.verdict;
        if let Some(spot) = blind_spot(&verdict.notes).filter(|_| self.grader.is_official) {
            let remedy = if spot == NO_UNWINDING { NEEDS_TO_UNWIND } else { NEEDS_THE_HOOKS };
            verdict.outcome = Outcome::Error(format!("{spot} {remedy}"));
        } else if build.suite == Suite::Real && panicked_elsewhere(verdict) {
            // Only line tables tell whose panic it is. They add a third to the time for a build,
            // so they are made only now.
            match self.with_lines().as_ref().map(|build| run(build).verdict) {
                Ok(Verdict { outcome: Outcome::Passed, .. }) => {}
                Ok(again) => *verdict = again,
                Err(why) => verdict.outcome = Outcome::Error(why.clone()),
            }
        }
        full
    }

    /// The checks on real threads, built with line tables.
    fn with_lines(&self) -> &Result<Build, String> {
        let compile = || match self.grader.compiler().real_checks_with_lines(self.stage)? {
            Build { tests, error: Some(error), .. } if tests.is_empty() => bail!("{error}"),
            build => Ok(build),
        };
        self.with_lines.get_or_init(|| {
            let build = self.stage.once("WithLines", |_| true, compile);
            build.map_err(|why| format!("cannot build the checks again to trace a panic: {why:#}"))
        })
    }
}

pub fn holds(build: &Build, check: &Check) -> bool {
    build.tests.iter().any(|test| check.has_test(test))
}

/// Whether `verdict` is a failure by a panic that began at no line of the part's.
fn panicked_elsewhere(verdict: &Verdict) -> bool {
    let Outcome::Failed(failure) = &verdict.outcome else { return false };
    matches!(failure.cause, Cause::Panic | Cause::NotStarted) && failure.site.is_none()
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
