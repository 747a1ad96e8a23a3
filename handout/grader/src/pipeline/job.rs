//! Takes one part through the pipe.

use super::compile::{Build, Compiler, Finding, Programs};
use super::{Grader, Progress, Stage, set_aside};
use crate::course::layout::{self, Suite};
use crate::course::rubric::{Check, Kind, Part};
use crate::course::{hidden, inventory, traps};
use crate::process::CheckOptions;
use crate::report::{CheckReport, PartReport, Searches, Source, Status};
use crate::report::{blame, gate, hints, left_out, next};
use crate::submission::PartFile;
use anyhow::{Context, Result, bail};
use rayon::prelude::*;
use std::cell::{Cell, LazyCell, OnceCell};
use std::sync::{Mutex, Once, OnceLock};
use synclab_screen::{screen, without_tests};
use synclab_verdict::steering::Schedule;
use synclab_verdict::{
    Cause, Failure, FullVerdict, NO_UNWINDING, Outcome, SetAside, Site, Verdict, blind_spot,
};

/// A file with more refusals than this would bury the first.
const SHOWN_REFUSALS: usize = 10;
/// The most characters of a schedule that a report shows.
const LONGEST_SCHEDULE: usize = 160;
const NEEDS_THE_HOOKS: &str = "An official grade must look for them. Grade with a version of Rust \
    that the kit's `model-flags` work with.";
const NEEDS_TO_UNWIND: &str = "An official grade must run all of it. Grade on Linux, or in WSL.";

/// The grading of one part.
pub struct Job<'a> {
    grader: &'a Grader,
    part: &'a Part,
    /// Whether stress and perf checks wait for the safety checks.
    gate: bool,
    progress: &'a Progress,
    /// One for each of the part's checks.
    results: Vec<OnceLock<CheckReport>>,
    searches: Mutex<Searches>,
    /// What came of [counting the steps](Self::count_steps) in the part's calls.
    step_count: OnceLock<Outcome>,
    /// The part's text, once it has been admitted.
    source: OnceLock<String>,
    first_failure: Once,
    with_lines: OnceLock<Result<Build, String>>,
}

impl<'a> Job<'a> {
    pub fn new(grader: &'a Grader, part: &'a Part, gate: bool, progress: &'a Progress) -> Self {
        let results = vec![OnceLock::new(); part.checks.len()];
        Self {
            grader,
            part,
            gate,
            progress,
            results,
            searches: Mutex::default(),
            step_count: OnceLock::new(),
            source: OnceLock::new(),
            first_failure: Once::new(),
            with_lines: OnceLock::new(),
        }
    }

    pub fn grade(self, file: Option<&Result<PartFile, String>>) -> Result<(PartReport, Searches)> {
        let name = &self.part.name;
        let mut warning = None;
        match admit(name, file) {
            Ok(file) => warning = self.build_and_run(file)?,
            Err(why) => self.decide_open_checks(|it| Some(CheckReport::failed(it, *why.clone()))),
        }
        let report = |(check, result): (_, OnceLock<_>)| {
            result.into_inner().ok_or_else(|| self.grader.course.rubric.no_such_check(check))
        };
        let mut checks: Vec<_> =
            self.part.checks.iter().zip(self.results).map(report).collect::<Result<_>>()?;
        let course = &self.grader.course;
        let whole = course.rubric.parts.iter().find(|it| it.name == *name).unwrap_or(self.part);
        let payer = LazyCell::new(|| inventory::leak_check(course, whole));
        // Any check may find a leak, so the one that answers for leaks needs all the others to run.
        let needs_all = checks.iter().position(|check| {
            checks.len() < whole.checks.len()
                && left_out::can_pay(check)
                && payer.as_ref() == Some(&check.name)
        });
        left_out::charge(&self.part.checks, &mut checks, || payer.as_deref());
        if self.gate {
            gate::apply(&mut checks);
        }
        let (given, file) = (file, file.and_then(|file| file.as_ref().ok()));
        if let Some(file) = file {
            blame::apply(name, &file.text, &mut checks, self.gate);
            hints::add(&traps::read(&course.handout, name), &file.text, &mut checks);
        }
        announce(self.progress, &self.first_failure, next::simplest(&checks));
        if self.grader.is_thorough {
            checks.iter_mut().for_each(CheckReport::mark_as_thorough);
        }
        if let Some(index) = needs_all {
            let (all, _) = Job::new(self.grader, whole, true, &Progress::hidden()).grade(given)?;
            let paid = all.checks.into_iter().find(|check| check.name == checks[index].name);
            checks[index] = paid.expect("the whole part has that row");
        }
        checks.iter_mut().zip(warning).for_each(|(first, warning)| first.warn(&warning));
        let source = file.map(|file| Source { path: file.path.clone(), text: file.text.clone() });
        let searches = self.searches.into_inner().expect("nothing panics under it");
        Ok((PartReport::new(name, checks, source), searches))
    }

    /// Gives the compiler's warning, if it has one that the student should hear.
    fn build_and_run(&self, file: &PartFile) -> Result<Option<String>> {
        let (name, source) = (&self.part.name, without_tests(&file.text));
        self.source.get_or_init(|| file.text.clone());
        let files = self.grader.course.check_files(name)?;
        let programs = Programs::read(name, &files)?;
        // A part's steps are counted before any of its checks runs on real threads, whichever
        // checks were asked for. So no verdict depends on what happens to finish first.
        let has_checks = |suite: Suite| self.part.checks.iter().any(|it| suite.may_hold(it.kind));
        let counts_steps = has_checks(Suite::Real) && files.contains_key(&layout::crawl_file(name));
        let stage = Stage::in_cache(self.grader.cache.as_ref(), name, &file.path, &source, files)?;
        let run = |build: &Build, check: &Check| self.run(&stage, build, programs.as_ref(), check);

        // One suite's quick checks run while the other suite compiles, and may fail first.
        let is_quick = |check: &Check| !self.is_gated(check) && check.kind != Kind::Shuttle;
        let is_needed = |&suite: &Suite| counts_steps || has_checks(suite);
        let suites = Vec::from_iter(Suite::ALL.into_iter().filter(is_needed));
        let builds = suites.par_iter().with_max_len(1).map(|&suite| {
            let build = self.build(&stage, suite)?;
            let run_quick =
                || self.decide_open_checks(|check| is_quick(check).then(|| run(&build, check))?);
            match suite {
                _ if !counts_steps => run_quick(),
                Suite::Model => rayon::join(|| self.count_steps(&stage, &build), run_quick).0?,
                Suite::Real => {}
            }
            Ok(build)
        });
        let mut builds = builds.collect::<Result<Vec<_>>>()?;
        self.compare_suites(&stage, &mut builds)?;

        let holder = |check: &Check| builds.iter().find(|build| holds(build, check));
        self.decide_open_checks(|check| {
            run(holder(check).filter(|_| !self.is_gated(check))?, check)
        });
        self.decide_open_checks(|check| {
            let mut suspects = builds.iter().filter(|build| build.suite.may_hold(check.kind));
            let error = suspects.find_map(|build| build.error.as_ref())?;
            holder(check).is_none().then(|| error.report(check))
        });

        let closed = gate::why_closed(self.results.iter().filter_map(OnceLock::get));
        self.decide_open_checks(|check| {
            let build = holder(check)?;
            match &closed {
                Some(why) => Some(CheckReport::new(check, Status::Skipped, why.clone())),
                None => run(build, check),
            }
        });
        Ok(builds.iter().find_map(|build| Compiler::warning(&stage, build)))
    }

    fn build(&self, stage: &Stage, suite: Suite) -> Result<Build> {
        self.progress.working(&format!("compiling {}", self.part.name));
        let compile = || {
            let build = self.grader.compiler().checks(stage, suite)?;
            hidden::validate_names(&build.tests).map(|()| build)
        };
        (stage.once(&format!("{suite:?}"), |build: &Build| build.error.is_none(), compile))
            .with_context(|| format!("cannot build the checks of `{}`", self.part.name))
    }

    /// Runs the tests of the module [`layout::CRAWL`], up to the first that does not pass.
    fn count_steps(&self, stage: &Stage, build: &Build) -> Result<()> {
        let count = || {
            let module = format!("{}::{}::", self.part.name, layout::CRAWL);
            let tests = build.tests.iter().filter(|test| test.contains(&module));
            let past_leaks = SetAside { leaks: true, ..SetAside::default() };
            let mut outcomes = tests
                .map(|test| self.run_test(stage, build, test, None, &past_leaks).verdict.outcome);
            Ok(outcomes.find(|outcome| *outcome != Outcome::Passed).unwrap_or(Outcome::Passed))
        };
        let outcome = stage.once("Crawl", |_| false, count)?;
        self.step_count.get_or_init(|| outcome);
        Ok(())
    }

    /// Finds out whether an error is the model's alone, which calls for other advice.
    fn compare_suites(&self, stage: &Stage, builds: &mut [Build]) -> Result<()> {
        let [Build { suite: Suite::Model, error: Some(error), .. }, others @ ..] = builds else {
            return Ok(());
        };
        let real_root = Suite::Real.root(stage.part);
        let real_compiles = match others {
            [real, ..] => !real.tests.is_empty(),
            [] if !stage.path().join(real_root).exists() => false,
            [] => !self.build(stage, Suite::Real)?.tests.is_empty(),
        };
        if real_compiles {
            error.set_only_in_the_model();
        }
        Ok(())
    }

    /// Runs `check`, and the programs if they belong to it. Gives `None` if `build` lacks it.
    fn run(
        &self,
        stage: &Stage,
        build: &Build,
        programs: Option<&Programs>,
        check: &Check,
    ) -> Option<CheckReport> {
        let run = || {
            let Some(report) = self.run_tests(stage, build, check) else { return Ok(None) };
            match programs.filter(|programs| programs.check == check.name) {
                Some(programs) => self.add_programs(stage, programs, check, report).map(Some),
                None => Ok(Some(report)),
            }
        };
        let lost = |error| Some(CheckReport::new(check, Status::Error, format!("{error:#}")));
        holds(build, check).then(|| stage.once(&check.name, |_| false, run).unwrap_or_else(lost))?
    }

    /// `report`, unless the part passed the check's tests and fails its programs.
    fn add_programs(
        &self,
        stage: &Stage,
        programs: &Programs,
        check: &Check,
        report: CheckReport,
    ) -> Result<CheckReport> {
        if report.status != Status::Passed && !report.is_not_started() {
            return Ok(report);
        }
        let failed = match programs.judge(self.grader.compiler(), stage)? {
            Some(Finding::DoesNotCompile(error)) => error.report(check),
            // A stub's placeholder fields need not be sound.
            Some(Finding::Unsound(failure)) if !report.is_not_started() => {
                CheckReport::failed(check, failure)
            }
            _ => return Ok(report),
        };
        Ok(CheckReport { promise: programs.promise.clone(), ..failed })
    }

    /// Runs `check`'s tests up to the first that does not pass. Gives `None` if `build` has none.
    fn run_tests(&self, stage: &Stage, build: &Build, check: &Check) -> Option<CheckReport> {
        let Grader { course, launcher, .. } = self.grader;
        let (replay, overlooked) = (Cell::new(None), OnceCell::new());
        // A hidden test has no `case`: a schedule would give its scenario away.
        let run = |test: &String, seed, case: Option<usize>| {
            self.progress.working(&check.name);
            let (full, fault) =
                set_aside::look_past(|it| self.run_test(stage, build, test, seed, it));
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
    fn run_test(
        &self,
        stage: &Stage,
        build: &Build,
        test: &str,
        seed: Option<u64>,
        set_aside: &SetAside,
    ) -> FullVerdict {
        let Grader { launcher, is_thorough, .. } = self.grader;
        let too_slow = match self.step_count.get().filter(|_| build.suite == Suite::Real) {
            Some(Outcome::Failed(failure)) if failure.cause == Cause::Cost => Some(&**failure),
            Some(error @ Outcome::Error(_)) => {
                return FullVerdict::new(Verdict::bare(String::new(), error.clone()), None);
            }
            // Any other mistake is for the checks themselves to find.
            _ => None,
        };
        let options = CheckOptions {
            seed,
            is_thorough: *is_thorough,
            too_slow,
            set_aside: Some(set_aside),
            ..Default::default()
        };
        let run = |build: &Build| launcher.check_with(stage.path(), &build.program, test, options);
        let mut full = run(build);
        let verdict = &mut full.verdict;
        if let Some(spot) = blind_spot(&verdict.notes).filter(|_| self.grader.is_official) {
            let remedy = if spot == NO_UNWINDING { NEEDS_TO_UNWIND } else { NEEDS_THE_HOOKS };
            verdict.outcome = Outcome::Error(format!("{spot} {remedy}"));
        } else if build.suite == Suite::Real && panicked_elsewhere(verdict) {
            // Only line tables tell whose panic it is. They add a third to the time for a build,
            // so they are made only now.
            match self.with_lines(stage).as_ref().map(|build| run(build).verdict) {
                Ok(Verdict { outcome: Outcome::Passed, .. }) => {}
                Ok(again) => *verdict = again,
                Err(why) => verdict.outcome = Outcome::Error(why.clone()),
            }
        }
        full
    }

    /// The checks on real threads, built with line tables.
    fn with_lines(&self, stage: &Stage) -> &Result<Build, String> {
        let compile = || match self.grader.compiler().real_checks_with_lines(stage)? {
            Build { tests, error: Some(error), .. } if tests.is_empty() => bail!("{error}"),
            build => Ok(build),
        };
        self.with_lines.get_or_init(|| {
            let build = stage.once("WithLines", |_| true, compile);
            build.map_err(|why| format!("cannot build the checks again to trace a panic: {why:#}"))
        })
    }

    /// Offers every check that has no result yet to `decide`, in parallel.
    fn decide_open_checks(&self, decide: impl Fn(&Check) -> Option<CheckReport> + Sync) {
        let checks = self.part.checks.iter().zip(&self.results);
        let open = Vec::from_iter(checks.filter(|(_, result)| result.get().is_none()));
        open.par_iter().with_max_len(1).for_each(|&(check, result)| {
            let Some(report) = decide(check) else { return };
            result.get_or_init(|| report);
            self.progress.advance();
            if check.kind == Kind::Loom {
                _ = self.announce_early();
            }
        });
    }

    /// Tells of the part's leading failure, if the `loom` checks have all ended and settle that.
    fn announce_early(&self) -> Option<()> {
        let looms = self.part.checks.iter().zip(&self.results).filter(|it| it.0.kind == Kind::Loom);
        let mut looms: Vec<_> = looms.map(|it| it.1.get().cloned()).collect::<Option<_>>()?;
        blame::apply(&self.part.name, self.source.get()?, &mut looms, false);
        let lead = next::simplest(&looms).filter(|check| next::comes_first(check));
        announce(self.progress, &self.first_failure, lead);
        Some(())
    }

    fn is_gated(&self, check: &Check) -> bool {
        self.gate && check.kind.is_gated()
    }
}

/// Tells of `lead`, unless it is only missing code, or another has been told of `already`.
fn announce(progress: &Progress, already: &Once, lead: Option<&CheckReport>) {
    if let Some(lead) = lead.filter(|check| !check.is_not_started()) {
        already.call_once(|| progress.failed(lead));
    }
}

fn holds(build: &Build, check: &Check) -> bool {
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

/// The file that was handed in for `part`, if there is one and it may be built.
pub fn admit<'a>(
    part: &str,
    file: Option<&'a Result<PartFile, String>>,
) -> Result<&'a PartFile, Box<Failure>> {
    let failure = match file {
        None => Failure::new(Cause::NotStarted, format!("there is no {part}.rs.")),
        Some(Err(why)) => Failure::new(Cause::Refused, why),
        Some(Ok(file)) => match refusal(part, file) {
            Some(failure) => failure,
            None => return Ok(file),
        },
    };
    Err(Box::new(failure))
}

/// What the screen holds against `file`.
fn refusal(part: &str, file: &PartFile) -> Option<Failure> {
    let refusals = screen(part, &file.text);
    let site = Site { file: format!("{part}.rs"), line: refusals.first()?.line };
    let mut lines = refusals.iter().map(|r| format!("{}:{}: {}", file.path, r.line, r.message));
    let failure = Failure::new(Cause::Refused, lines.next()?);
    Some(Failure { site: Some(site), details: lines.take(SHOWN_REFUSALS - 1).collect(), ..failure })
}
