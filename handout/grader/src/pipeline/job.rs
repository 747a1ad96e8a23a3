//! Takes one part through the pipe, and decides in what order its checks run.

use super::compile::{Build, Compiler, Programs};
use super::runner::{Runner, holds};
use super::{Earlier, Grader, Progress, Stage, admit, pool};
use crate::course::layout::{self, Suite};
use crate::course::rubric::{Check, Kind, Part};
use crate::course::{inventory, traps};
use crate::report::{Cause, CheckReport, PartReport, Searches, Source, Status};
use crate::report::{blame, gate, hints, left_out, next};
use crate::submission::PartFile;
use anyhow::Result;
use std::cell::LazyCell;
use std::slice;
use std::sync::{Once, OnceLock};
use synclab_screen::without_tests;
use synclab_verdict::Cause::{Deadlock, EndlessLoop};

/// The grading of one part.
pub struct Job<'a> {
    grader: &'a Grader,
    part: &'a Part,
    /// Whether stress and perf checks wait for the safety checks.
    gate: bool,
    earlier: &'a Earlier,
    progress: &'a Progress,
    /// One for each of the part's checks.
    results: Vec<OnceLock<CheckReport>>,
    /// The part's text, once it has been admitted.
    source: OnceLock<String>,
    first_failure: Once,
    /// The check that has been said to fail again.
    failed_again: OnceLock<String>,
}

impl<'a> Job<'a> {
    pub fn new(
        grader: &'a Grader,
        part: &'a Part,
        gate: bool,
        earlier: &'a Earlier,
        progress: &'a Progress,
    ) -> Self {
        let (results, first_failure) = (vec![OnceLock::new(); part.checks.len()], Once::new());
        let (source, failed_again) = Default::default();
        Self { grader, part, gate, earlier, progress, results, source, first_failure, failed_again }
    }

    pub fn grade(
        mut self,
        file: Option<&Result<PartFile, String>>,
    ) -> Result<(PartReport, Searches)> {
        let name = &self.part.name;
        let (mut searches, mut warning) = Default::default();
        match admit(name, file) {
            Ok(file) => (searches, warning) = self.build_and_run(file)?,
            Err(why) => self.decide_open_checks(&|it| Some(CheckReport::failed(it, *why.clone()))),
        }
        let report = |(check, result): (_, OnceLock<_>)| {
            result.into_inner().ok_or_else(|| self.grader.course.rubric.no_such_check(check))
        };
        let mut checks: Vec<_> = self
            .part
            .checks
            .iter()
            .zip(self.results.drain(..))
            .map(report)
            .collect::<Result<_>>()?;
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
        self.announce(next::simplest(&checks));
        if self.grader.is_thorough {
            checks.iter_mut().for_each(CheckReport::mark_as_thorough);
        }
        if let Some(index) = needs_all {
            let (all, _) = Job::new(self.grader, whole, true, self.earlier, &Progress::hidden())
                .grade(given)?;
            let paid = all.checks.into_iter().find(|check| check.name == checks[index].name);
            checks[index] = paid.expect("the whole part has that row");
        }
        checks.iter_mut().zip(warning).for_each(|(first, warning)| first.warn(&warning));
        let source = file.map(|file| Source { path: file.path.clone(), text: file.text.clone() });
        Ok((PartReport::new(name, checks, source), searches))
    }

    /// Also gives the compiler's warning, if it has one that the student should hear.
    fn build_and_run(&self, file: &PartFile) -> Result<(Searches, Option<String>)> {
        let (name, source) = (&self.part.name, without_tests(&file.text));
        self.source.get_or_init(|| file.text.clone());
        let files = self.grader.course.check_files(name)?;
        let programs = Programs::read(name, &files)?;
        let has_checks = |suite: Suite| self.part.checks.iter().any(|it| suite.may_hold(it.kind));
        let counts_steps = has_checks(Suite::Real) && files.contains_key(&layout::crawl_file(name));
        let stage = Stage::in_cache(self.earlier.cache.as_ref(), name, &file.path, &source, files)?;
        let runner = Runner::new(self.grader, &stage, programs, self.progress);

        // What the model finds decides how the checks on real threads run, so those wait for it. No
        // verdict then depends on what happens to finish first.
        let is_needed = |&suite: &Suite| counts_steps || has_checks(suite);
        let suites = Vec::from_iter(Suite::ALL.into_iter().filter(is_needed));
        let builds = pool::map(&suites, |&suite| {
            let build = self.build(&stage, suite)?;
            self.begin(&runner, &build, counts_steps).map(|()| build)
        });
        let mut builds = builds.into_iter().collect::<Result<Vec<_>>>()?;
        self.compare_suites(&stage, &mut builds)?;

        let holder = |check: &Check| builds.iter().find(|build| holds(build, check));
        let has_hung = !self.grader.is_official && self.has_hung_in_the_model();
        self.decide_open_checks(&|check| {
            let build = holder(check).filter(|_| !self.is_gated(check))?;
            runner.run(build, check, has_hung && check.kind == Kind::Api)
        });
        self.decide_open_checks(&|check| {
            let mut suspects = builds.iter().filter(|build| build.suite.may_hold(check.kind));
            let error = suspects.find_map(|build| build.error.as_ref())?;
            holder(check).is_none().then(|| error.report(check))
        });

        let closed = gate::why_closed(self.results.iter().filter_map(OnceLock::get));
        if closed.is_none() && self.gate {
            self.run_stress_tests(&runner, &builds);
        }
        self.decide_open_checks(&|check| {
            let build = holder(check)?;
            match &closed {
                Some(why) => Some(CheckReport::new(check, Status::Skipped, why.clone())),
                None => runner.run(build, check, false),
            }
        });
        let warning = builds.iter().find_map(|build| Compiler::warning(&stage, build));
        Ok((runner.into_searches(), warning))
    }

    /// Does all that needs only `build`, while the other suite may still be compiling.
    fn begin(&self, runner: &Runner, build: &Build, counts_steps: bool) -> Result<()> {
        let is_model = build.suite == Suite::Model;
        let may_run = |check: &Check| is_model || !counts_steps && self.failed_last_time(check);
        let run_checks = || {
            self.decide_open_checks(&|check| {
                (may_run(check) && !self.is_gated(check))
                    .then(|| runner.run(build, check, false))?
            });
        };
        if is_model && counts_steps {
            return rayon_core::join(run_checks, || runner.count_steps(build)).1;
        }
        run_checks();
        let own = self.part.checks.iter().filter(|check| holds(build, check));
        own.for_each(|check| _ = runner.judge_programs(check));
        Ok(())
    }

    /// Each takes a fixed time, and little else is left to do meanwhile.
    fn run_stress_tests(&self, runner: &Runner, builds: &[Build]) {
        let is_stress = |test: &str| {
            self.part.checks.iter().any(|it| it.kind == Kind::Stress && it.has_test(test))
        };
        let tests =
            builds.iter().flat_map(|build| build.tests.iter().map(move |test| (build, test)));
        let tests = Vec::from_iter(tests.filter(|it| is_stress(it.1)));
        pool::map(&tests, |(build, test)| runner.run_ahead(build, test));
    }

    fn has_hung_in_the_model(&self) -> bool {
        let mut reports = self.results.iter().filter_map(OnceLock::get);
        reports.any(|it| {
            it.has_a_timeline() && matches!(it.cause, Some(Cause::Found(Deadlock | EndlessLoop)))
        })
    }

    fn build(&self, stage: &Stage, suite: Suite) -> Result<Build> {
        self.progress.working(&format!("compiling {}", self.part.name));
        self.grader.compiler().checks_once(stage, suite)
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

    /// Offers every check that has no result yet to `decide`, in parallel. The one that failed last
    /// time goes first.
    fn decide_open_checks(&self, decide: &(dyn Fn(&Check) -> Option<CheckReport> + Sync)) {
        let checks = self.part.checks.iter().zip(&self.results);
        let (mut open, others): (Vec<_>, Vec<_>) =
            checks.filter(|it| it.1.get().is_none()).partition(|it| self.failed_last_time(it.0));
        open.extend(others);
        pool::map(&open, |&(check, result)| {
            let Some(report) = decide(check) else { return };
            if self.failed_last_time(check) {
                self.announce_again(report.clone());
            }
            result.get_or_init(|| report);
            self.progress.advance();
            if check.kind == Kind::Loom {
                _ = self.announce_early();
            }
        });
    }

    fn failed_last_time(&self, check: &Check) -> bool {
        self.earlier.leads.contains(&check.name)
    }

    /// Tells of the part's leading failure, if the `loom` checks have all ended and settle that.
    fn announce_early(&self) -> Option<()> {
        let looms = self.part.checks.iter().zip(&self.results).filter(|it| it.0.kind == Kind::Loom);
        let mut looms: Vec<_> = looms.map(|it| it.1.get().cloned()).collect::<Option<_>>()?;
        blame::apply(&self.part.name, self.source.get()?, &mut looms, false);
        self.announce(next::simplest(&looms).filter(|check| next::comes_first(check)));
        Some(())
    }

    /// Tells of `lead`, unless it is only missing code or has been told of, or another lead has.
    fn announce(&self, lead: Option<&CheckReport>) {
        let Some(lead) = lead.filter(|check| !check.is_not_started()) else { return };
        self.first_failure.call_once(|| {
            if self.failed_again.get() != Some(&lead.name) {
                self.progress.failed(lead, "");
            }
        });
    }

    /// Tells at once if the check that the student is most likely working on still finds a mistake.
    fn announce_again(&self, mut report: CheckReport) {
        let Some(source) = self.source.get() else { return };
        blame::apply(&self.part.name, source, slice::from_mut(&mut report), false);
        if report.status == Status::Failed && report.failure.is_some() && !report.is_not_started() {
            self.progress.failed(&report, " again");
            self.failed_again.get_or_init(|| report.name);
        }
    }

    fn is_gated(&self, check: &Check) -> bool {
        self.gate && check.kind.is_gated()
    }
}
