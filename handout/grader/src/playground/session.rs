//! A program or a check that has been built. Each question to it is one child process, so a crash
//! or an endless loop ends only that answer.

use super::{Goal, OrMistake};
use crate::files;
use crate::pipeline::{Grader, Stage, look_past};
use crate::process::CheckOptions;
use crate::report::Source;
use anyhow::{Context, Result, bail};
use std::path::PathBuf;
use synclab_verdict::steering::{End, Execution, Request, Schedule};
use synclab_verdict::{Cause, Failure, FullVerdict, Listing, Outcome, Outcomes, SetAside};

/// A program or a check, ready to run.
pub struct Session<'g> {
    /// The program's path, or the check's whole name.
    pub name: String,
    /// The files that its steps lie in. A site names one by the last piece of its path.
    pub sources: Vec<Source>,
    /// What to bring about, if it is a puzzle.
    pub goal: Option<Goal>,
    grader: &'g Grader,
    folder: PathBuf,
    _keeps_the_folder: Box<dyn Send + Sync>,
    binary: PathBuf,
    /// A test for each of a check's cases.
    tests: Vec<String>,
}

impl<'g> Session<'g> {
    pub(super) fn new(
        grader: &'g Grader,
        name: &str,
        sources: Vec<Source>,
        stage: Stage,
        binary: PathBuf,
        tests: Vec<String>,
    ) -> Self {
        let (folder, _keeps_the_folder) = stage.into_folder();
        let name = name.to_owned();
        Self { name, sources, goal: None, grader, folder, _keeps_the_folder, binary, tests }
    }

    fn run(&self, test: &str, request: Option<&Request>) -> Result<FullVerdict> {
        let scenario = request.and_then(|it| it.schedule.scenario.as_ref());
        self.unless_lost(self.launch(test, request, scenario.map(|it| &it.set_aside)))
    }

    fn launch(
        &self,
        test: &str,
        request: Option<&Request>,
        set_aside: Option<&SetAside>,
    ) -> FullVerdict {
        let Grader { launcher, is_thorough, .. } = self.grader;
        let (seed, is_thorough) = (launcher.seed, *is_thorough);
        let options =
            CheckOptions { seed, is_thorough, request, set_aside, ..CheckOptions::default() };
        launcher.check_with(&self.folder, &self.binary, test, options)
    }

    fn unless_lost(&self, full: FullVerdict) -> Result<FullVerdict> {
        match &full.verdict.outcome {
            Outcome::Error(why) => bail!("cannot run {}: {why}", self.name),
            _ => Ok(full),
        }
    }

    /// Runs the one execution that `request` asks for.
    pub fn ask(&self, request: &Request) -> Result<Execution> {
        let missing = || format!("{} has no such scenario", self.name);
        let case = request.schedule.scenario.as_ref().map_or(0, |it| it.case);
        let full = self.run(self.tests.get(case).with_context(missing)?, Some(request))?;
        match (full.execution, full.verdict.outcome) {
            (Some(execution), _) => Ok(execution),
            // The failure has ended the process.
            (None, Outcome::Failed(failure)) => {
                let schedule = full.schedule.unwrap_or_else(|| request.schedule.clone());
                let (timeline, end) = (failure.timeline.clone(), End::Failed(failure));
                let (steps, drawing) = (schedule.turns.clone(), full.drawing);
                let (printed, threads, misfit, searched) = Default::default();
                Ok(Execution {
                    schedule,
                    steps,
                    end,
                    timeline,
                    drawing,
                    printed,
                    threads,
                    misfit,
                    searched,
                })
            }
            (None, _) => bail!("{}. {}", missing(), full.verdict.notes.join(" ")),
        }
    }

    /// Runs a check as a grade does. Gives the schedule of its failure, if it has one.
    pub fn failing_schedule(&self) -> Result<Option<Schedule>> {
        for (case, test) in self.tests.iter().enumerate() {
            let (full, leak) = look_past(|set_aside| self.launch(test, None, Some(set_aside)));
            let full = self.unless_lost(full)?;
            match (full.schedule.or_else(|| leak?.1), full.verdict.outcome) {
                (Some(schedule), _) => return Ok(Some(schedule.in_case(case))),
                (None, Outcome::Failed(failure)) => {
                    bail!("`{}` fails, but with no timeline to follow.\n\n{failure}", self.name)
                }
                (None, _) => {}
            }
        }
        Ok(None)
    }

    /// Every outcome of a program.
    pub fn outcomes(&self) -> Result<OrMistake<Listing>> {
        let verdict = self.run(&self.tests[0], None)?.verdict;
        if let Outcome::Failed(failure) = verdict.outcome {
            let cut_short =
                || format!("The outcomes of {} cannot be listed.\n\n{failure}", self.name);
            return Ok(Err(self.reaches_a_todo(&failure).unwrap_or_else(cut_short)));
        }
        match files::read_json(&self.folder.join(Outcomes::FILE)) {
            Ok(listing) => Ok(Ok(listing)),
            Err(why) => bail!("the search ended early ({why:#}). {}", verdict.notes.join(" ")),
        }
    }

    /// What to say if an execution has come to this `end` because some code is yet to be written.
    pub fn unwritten(&self, end: &End) -> Option<String> {
        if let End::Failed(failure) = end { self.reaches_a_todo(failure) } else { None }
    }

    fn reaches_a_todo(&self, failure: &Failure) -> Option<String> {
        let site = failure.site.as_ref().filter(|_| failure.cause == Cause::NotStarted)?;
        Some(format!("{} reaches a `todo!()` at {site}.", self.name))
    }
}
