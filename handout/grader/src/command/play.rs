//! `synclab play`.

use super::Exit;
use crate::command::own_work;
use crate::course::Course;
use crate::course::layout::{PLAYGROUND, PUZZLES};
use crate::files;
use crate::pipeline::{Grader, Progress, Setup};
use crate::playground::{OrMistake, Parts, Program, Session, text};
use crate::render;
use anyhow::{Context, Result, bail, ensure};
use clap::{ArgGroup, Args};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use synclab_verdict::harmless;
use synclab_verdict::steering::{End, Request, Schedule, Then};

/// List every outcome of a small program in playground/, or run one schedule
#[derive(Debug, Args)]
#[command(
    group = ArgGroup::new("subject").args(["name", "check"]),
    group = ArgGroup::new("one").args(["timeline", "schedule", "check"]).multiple(true),
    after_help = "Exit status: 0 listed or run, 1 the program needs mending, 2 could not run, or \
        could not follow the schedule."
)]
pub struct PlayArgs {
    /// A program in playground/ or puzzles/, or the path of a .rs file [default: list the programs]
    name: Option<String>,
    /// Show how the outcome with this number comes about
    #[arg(long, value_name = "N", requires = "name", conflicts_with_all = ["schedule", "check"])]
    timeline: Option<NonZeroUsize>,
    /// Run one execution, such as 'A2 B* A*'. See chapters/steering.md
    #[arg(long, value_name = "TEXT", requires = "subject")]
    schedule: Option<String>,
    /// Run this model check's scenario instead [default schedule: that of its failure]
    #[arg(long, value_name = "NAME")]
    check: Option<String>,
    /// Look for the check's failure as deeply as an official grade does
    #[arg(long, requires = "check", conflicts_with_all = ["name", "schedule"])]
    thorough: bool,
    /// Look for the check's failure with this seed
    #[arg(long, value_name = "N", requires = "check", conflicts_with_all = ["name", "schedule"])]
    seed: Option<u64>,
    /// Also write the execution as a page in which you can step through it
    #[arg(long, value_name = "FILE", requires = "one")]
    html: Option<PathBuf>,
    /// Take the parts from this folder's src/ [default: the handout]
    #[arg(long, value_name = "DIR", requires = "subject")]
    parts_from: Option<PathBuf>,
    /// Use the kit's stand-ins for the parts that your part uses, as the checks do
    #[arg(long, requires = "subject")]
    stand_ins: bool,
}

/// Runs the command.
pub fn run(arguments: &PlayArgs) -> Result<Exit> {
    let PlayArgs { name, check, thorough, seed, parts_from, stand_ins, .. } = arguments;
    let schedule = arguments.schedule.as_deref().map(str::parse::<Schedule>);
    let schedule = schedule.transpose().map_err(anyhow::Error::msg)?;
    let course = Course::at_hand(None)?;
    let work = own_work(&course);
    let folder = work.join(PLAYGROUND);
    let folder = folder.strip_prefix(".").unwrap_or(&folder);
    if name.is_none() && check.is_none() {
        return list(folder);
    }
    let program = name.as_ref().map(|name| read(folder, name)).transpose()?;

    let setup = Setup { seed: *seed, ..Setup::default() };
    let grader = Grader::set_up(course, setup, &Progress::on_stderr())?.thorough(*thorough);
    let parts = Parts { folder: parts_from.as_ref().unwrap_or(&work), stand_ins: *stand_ins };
    let session = match &program {
        Some(program) => Session::of_program(&grader, program, parts)?,
        None => Session::of_check(&grader, check.as_deref().unwrap_or_default(), parts.folder)?,
    };
    let played = match session {
        Ok(session) => play(&session, arguments, schedule)?,
        Err(to_mend) => Err(to_mend),
    };
    played.as_ref().err().inspect(|to_mend| show(&format!("{to_mend}\n")));
    Ok(if played.is_ok() { Exit::Success } else { Exit::BelowFullMarks })
}

fn play(session: &Session, arguments: &PlayArgs, typed: Option<Schedule>) -> Result<OrMistake<()>> {
    let Session { name, goal, .. } = session;
    goal.iter().for_each(|goal| show(&format!("{goal}\n\n")));
    let (schedule, outcome) = match typed {
        Some(schedule) => (schedule, None),
        None if arguments.check.is_some() => {
            let why = || format!("`{name}` has no failing schedule. To run one, add --schedule.");
            (session.failing_schedule()?.with_context(why)?, None)
        }
        None => {
            let mut listing = match session.outcomes()? {
                Ok(listing) => listing,
                Err(to_mend) => return Ok(Err(to_mend)),
            };
            let Some(number) = arguments.timeline.map(NonZeroUsize::get) else {
                show(&match goal {
                    Some(goal) => text::puzzle(name, &listing.outcomes, goal),
                    None => text::list(name, &listing),
                });
                return Ok(Ok(()));
            };
            let count = text::counted(listing.schedules.len() as u64, "outcome");
            ensure!(
                number <= listing.schedules.len(),
                "there is no outcome {number}: {name} has {count}."
            );
            let outcome = text::outcome(&listing.outcomes, number - 1);
            (listing.schedules.swap_remove(number - 1), Some(outcome))
        }
    };
    let execution = session.ask(&Request { schedule, then: Then::Finish })?;
    if let Some(misfit) = &execution.misfit {
        execution.timeline.iter().for_each(|so_far| show(&format!("{so_far}\n\n")));
        bail!("{misfit}");
    } else if let Some(to_mend) = session.unwritten(&execution.end) {
        return Ok(Err(to_mend));
    }
    let headline = outcome.unwrap_or_else(|| match (&arguments.check, &execution.end) {
        (Some(_), End::Finished) => "nothing goes wrong".to_owned(),
        _ => text::headline(&execution),
    });
    let story = text::story(&execution);
    show(&format!("{headline}\n\n{story}\n\nThis was {}\n", text::option(&execution.schedule)));
    if let Some((goal, ending)) = goal.as_ref().zip(execution.ending()) {
        let verb = if goal.is_reached_by(&ending) { "reaches" } else { "does not reach" };
        show(&format!("\nThat {verb} the goal.\n"));
    }
    if let Some(file) = &arguments.html {
        files::write(file, render::execution(name, &headline, &execution, &session.sources))?;
    }
    Ok(Ok(()))
}

/// Nearly all that this command prints quotes the student's files.
fn show(text: &str) {
    anstream::print!("{}", harmless(text));
}

/// The program that `name` means: a path, or the name of one in `playground` or among the puzzles.
pub(super) fn read(playground: &Path, name: &str) -> Result<Program> {
    let file = format!("{}.rs", name.trim_end_matches(".rs"));
    let in_a_folder = folders(playground).map(|folder| folder.join(&file));
    let as_typed = Some(PathBuf::from(name)).filter(|_| name.ends_with(".rs"));
    let Some(path) = as_typed.into_iter().chain(in_a_folder).find(|path| path.is_file()) else {
        let known = contents(playground)?.into_iter().map(|(folder, programs)| {
            let names = Vec::from_iter(programs.into_iter().map(|(name, _)| name));
            format!(" Those in {} are {}.", folder.display(), names.join(", "))
        });
        bail!("there is no program `{name}`.{}", String::from_iter(known));
    };
    Ok(Program { path: path.display().to_string(), text: files::read_text(&path)? })
}

fn list(playground: &Path) -> Result<Exit> {
    for (folder, programs) in contents(playground)? {
        show(&format!("In {}:\n", folder.display()));
        let width = programs.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        for (name, about) in programs {
            show(&format!("{}\n", format!("  {name:width$}  {about}").trim_end()));
        }
        show("\n");
    }
    show("Run one with `cargo synclab play NAME`, or `cargo synclab steer NAME`.\n");
    Ok(Exit::Success)
}

fn folders(playground: &Path) -> [PathBuf; 2] {
    [playground.to_owned(), playground.with_file_name(PUZZLES)]
}

/// A program's name, and the first line of the comment at its top.
type Entry = (String, String);

/// Each folder that has programs, and those. The puzzles are in the order of their numbers.
fn contents(playground: &Path) -> Result<Vec<(PathBuf, Vec<Entry>)>> {
    let describe = |(file, bytes): (String, Vec<u8>)| {
        let text = String::from_utf8_lossy(&bytes);
        let about = text.lines().next().and_then(|line| line.strip_prefix("//!"));
        Some((file.strip_suffix(".rs")?.to_owned(), about.unwrap_or_default().trim().to_owned()))
    };
    let number = |about: &str| about.strip_prefix("Puzzle ")?.split(':').next()?.parse().ok();
    let mut contents = Vec::new();
    for folder in folders(playground) {
        let files = files::read_tree(&folder, "")?;
        let mut programs = Vec::from_iter(files.into_iter().filter_map(describe));
        programs.sort_by_key(|(_, about)| number(about).unwrap_or(u32::MAX));
        contents.extend((!programs.is_empty()).then_some((folder, programs)));
    }
    ensure!(
        !contents.is_empty(),
        "there is no program in {}. Run this in your repository, or give the path of a .rs file.",
        playground.display()
    );
    Ok(contents)
}
