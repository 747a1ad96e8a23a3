//! `synclab steer`.

use super::{Exit, own_work, play};
use crate::course::Course;
use crate::course::layout::PLAYGROUND;
use crate::files;
use crate::pipeline::{Grader, Progress, Setup};
use crate::playground::{OrMistake, Parts, Program, Session};
use crate::steer::{Server, Steering, Subject, read_schedule};
use anyhow::{Context, Result};
use clap::{ArgGroup, Args};
use std::path::{Path, PathBuf};
use synclab_verdict::harmless;
use synclab_verdict::steering::{End, Request, Rule, Schedule, Then};

/// Drive the scheduler yourself, step by step, in a page in your browser
#[derive(Debug, Args)]
#[command(
    group = ArgGroup::new("subject").args(["name", "check"]).required(true),
    after_help = "It runs until Ctrl-C. Exit status: 1 the code needs mending, 2 could not run."
)]
pub struct SteerArgs {
    /// A program that `synclab play` lists, or the path of a .rs file
    name: Option<String>,
    /// Steer the scenario in which this model check fails instead
    #[arg(long, value_name = "NAME")]
    check: Option<String>,
    /// Begin after this schedule, or after the one in the address of somebody's page
    #[arg(long, value_name = "TEXT")]
    schedule: Option<String>,
    /// Look for the check's failure as deeply as an official grade does
    #[arg(long, conflicts_with_all = ["name", "schedule"])]
    thorough: bool,
    /// Look for the check's failure with this seed
    #[arg(long, value_name = "N", conflicts_with_all = ["name", "schedule"])]
    seed: Option<u64>,
    /// Take the parts from this folder's src/ [default: the handout]
    #[arg(long, value_name = "DIR")]
    parts_from: Option<PathBuf>,
    /// Use the kit's stand-ins for the parts that your part uses, as the checks do
    #[arg(long)]
    stand_ins: bool,
    /// Listen on this port of the loopback [default: any that is free]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the page's address, and open no browser
    #[arg(long)]
    no_open: bool,
}

/// Runs the command.
pub fn run(arguments: &SteerArgs) -> Result<Exit> {
    let SteerArgs { name, check, thorough, seed, parts_from, port, no_open, .. } = arguments;
    let typed = arguments.schedule.as_deref().map(read_schedule).transpose()?;
    let course = Course::at_hand(None)?;
    let work = own_work(&course);
    let folder = work.join(PLAYGROUND);
    let folder = folder.strip_prefix(".").unwrap_or(&folder);
    let program = name.as_ref().map(|name| play::read(folder, name)).transpose()?;
    let server = Server::bind(port.unwrap_or(0))?;

    let setup = Setup { seed: *seed, ..Setup::default() };
    let grader = Grader::set_up(course, setup, &Progress::on_stderr())?.thorough(*thorough);
    let subject = Files {
        arguments,
        grader: &grader,
        program: program.map(|it| it.path),
        parts: parts_from.as_ref().unwrap_or(&work),
    };
    let opened = Steering::new(&subject, |session| match typed {
        Some(schedule) => Ok(schedule),
        None if check.is_some() => failure(session),
        None => with_steps(session, Schedule::default(), Then::Pause),
    });
    let (steering, schedule) = match opened? {
        Ok(opened) => opened,
        Err(to_mend) => {
            anstream::println!("{}", harmless(to_mend));
            return Ok(Exit::BelowFullMarks);
        }
    };
    let address = format!("{}#{}", server.address(), schedule.for_url());
    anstream::println!("{address}\nThe page follows your saves. Press Ctrl-C to stop.");
    if !no_open && open::that_detached(&address).is_err() {
        anstream::println!("No browser could be started. Open that address in one.");
    }
    server.serve(&steering).map(|()| Exit::Success)
}

/// All the steps of a check's failure.
fn failure(session: &Session) -> Result<Schedule> {
    let schedule = session.failing_schedule()?.with_context(|| {
        format!(
            "`{}` passes, so it has no failure to steer. Add --thorough to search deeper, or \
             --schedule to open a scenario all the same.",
            session.name
        )
    })?;
    with_steps(session, schedule, Then::Finish)
}

/// What runs for this request. A schedule normally begins with the second thread, which would leave
/// nothing to steer in an execution that ends before then.
fn with_steps(session: &Session, schedule: Schedule, then: Then) -> Result<Schedule> {
    let mut request = Request { schedule, then };
    let execution = session.ask(&request)?;
    if execution.end == End::Paused || !execution.steps.is_empty() {
        return Ok(execution.schedule);
    }
    request.schedule.rules.push(Rule::FromStart);
    Ok(session.ask(&request)?.schedule)
}

/// What the command line names.
struct Files<'a> {
    arguments: &'a SteerArgs,
    grader: &'a Grader,
    /// The program's path, unless this is a check.
    program: Option<String>,
    parts: &'a Path,
}

impl Subject for Files<'_> {
    fn files(&self) -> Vec<PathBuf> {
        let parts = self.grader.course.rubric.parts.iter();
        let parts = parts.map(|part| self.parts.join(format!("src/{}.rs", part.name)));
        parts.chain(self.program.iter().map(PathBuf::from)).collect()
    }

    fn build(&self) -> Result<OrMistake<Session<'_>>> {
        let SteerArgs { check, stand_ins, .. } = self.arguments;
        let Some(path) = self.program.clone() else {
            return Session::of_check(self.grader, check.as_deref().unwrap_or(""), self.parts);
        };
        let program = Program { text: files::read_text(path.as_ref())?, path };
        let parts = Parts { folder: self.parts, stand_ins: *stand_ins };
        Session::of_program(self.grader, &program, parts)
    }

    fn command(&self) -> String {
        let SteerArgs { name, check, stand_ins, .. } = self.arguments;
        let flag = if check.is_some() { "--check " } else { "" };
        let name = name.iter().chain(check).next().map_or("", String::as_str);
        let quote = if name.contains(' ') { "'" } else { "" };
        let stand_ins = if *stand_ins { " --stand-ins" } else { "" };
        format!("cargo synclab steer {flag}{quote}{name}{quote}{stand_ins}")
    }
}
