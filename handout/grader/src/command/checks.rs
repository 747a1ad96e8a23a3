//! `synclab list-checks` and `synclab run-check`, through which `cargo nextest run` reaches the checks.
//!
//! The handout's `kit/runner` calls the first once, and then the second for each check.

use super::{Exit, own_work};
use crate::course::rubric::Rubric;
use crate::course::{Course, Selection, rustc, strays};
use crate::pipeline::{Cache, Earlier, Grader, Kit, Progress, inputs};
use crate::process::Launcher;
use crate::report::{CheckReport, Report, Status};
use crate::submission::Submission;
use crate::{files, render};
use anyhow::{Context, Result};
use clap::Subcommand;
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::env;
use std::path::{self, Path, PathBuf};
use std::time::SystemTime;
use synclab_verdict::{SEED_VAR, harmless};

/// These tell apart nextest's repeats of a test, each of which must run the check anew.
const REPEAT_VARS: [&str; 2] = ["NEXTEST_ATTEMPT", "NEXTEST_STRESS_CURRENT"];

/// The two commands.
#[derive(Debug, Subcommand)]
pub enum Command {
    /// Build the kit, and list the checks for `cargo nextest run`
    #[command(hide = true)]
    ListChecks,
    /// Run one check for `cargo nextest run`
    #[command(hide = true)]
    RunCheck {
        /// The file that `list-checks` named
        run: PathBuf,
        /// The check's whole name
        name: String,
    },
}

impl Command {
    /// Runs the command.
    pub fn run(&self) -> Result<Exit> {
        match self {
            Self::ListChecks => list(),
            Self::RunCheck { run: file, name } => run(file, name),
        }
    }
}

/// What all the checks of one test run share, so that none of them has to ask cargo.
#[derive(Serialize, Deserialize)]
struct Run {
    started: SystemTime,
    handout: PathBuf,
    rubric: PathBuf,
    kit: Kit,
    tools: String,
}

/// Builds the kit, begins a run, and prints the checks as JSON.
fn list() -> Result<Exit> {
    let course = Course::at_hand(None)?;
    let kit = Kit::build(&course, &Progress::on_stderr())?;
    let (handout, rubric) = (course.handout.clone(), path::absolute(&course.rubric.path)?);
    let file = Cache::folder_in(&handout).with_file_name("run.json");
    let tools = inputs::tools(&course, &kit, &rustc::version_in(&course.handout)?)?;
    files::store(&file, Run { started: SystemTime::now(), handout, rubric, kit, tools })?;

    let names = course.rubric.enabled().flat_map(|part| &part.checks).map(|check| &check.name);
    let (grader, names) = (env::current_exe()?, Vec::from_iter(names));
    let strays = strays::tests(&course)?;
    let listing = json!({ "grader": grader, "run": file, "names": names, "strays": strays });
    anstream::println!("{listing}");
    Ok(Exit::Success)
}

/// Gives one check the status that `synclab grade` would.
fn run(file: &Path, name: &str) -> Result<Exit> {
    let Run { started, handout, rubric, kit, tools } = files::load(file)?;
    let mut rubric = Rubric::read(&rubric)?;
    rubric.parts.retain(|part| part.checks.iter().any(|check| check.name == name));
    let mut part = rubric.enabled().next().with_context(|| format!("no check `{name}`"))?.clone();
    // The gate makes a stress or perf check depend on all the others of its part.
    let is_gated = part.checks.iter().any(|check| check.name == name && check.kind.is_gated());
    part.checks.retain(|check| is_gated || check.name == name);
    let selection = Selection { parts: vec![part], filtered: !is_gated };

    let course = Course::new(&handout, rubric)?;
    let parts = selection.names();
    let submission = Submission::or_refused(Submission::read(&own_work(&course), &parts), &parts)?;
    let run = format!("{started:?} {:?}", REPEAT_VARS.map(env::var_os));
    let cache = Some(Cache { folder: path::absolute(file.with_file_name("parts"))?, tools, run });
    let seed = env::var(SEED_VAR).ok().and_then(|seed| seed.parse().ok());
    let grader = Grader::new(course, kit, Launcher { seed, ..Launcher::default() }, None)?;

    let earlier = Earlier { cache, leads: Vec::new() };
    let (report, _) = grader.grade_after(&earlier, &submission, &selection, &Progress::hidden())?;
    Ok(show(&report, report.checks().find(|check| check.name == name).expect("it was selected")))
}

fn show(report: &Report, check: &CheckReport) -> Exit {
    let CheckReport { status, promise, message, failure, .. } = check;
    if *status == Status::Passed {
        harmless(message).lines().for_each(|note| anstream::println!("{note}"));
        return Exit::Success;
    }
    let (promise, message) = (harmless(promise), render::why(check));
    anstream::eprintln!("\n{promise}\n\n{message}");
    for (title, command) in render::commands(report, check) {
        anstream::eprintln!("{title} {command}");
    }
    let has_a_hint = failure.as_ref().is_some_and(|failure| failure.hint.is_some());
    anstream::eprintln!("{}", if has_a_hint { "For a hint, add --hint.\n" } else { "" });
    if *status == Status::Error { Exit::CouldNotGrade } else { Exit::BelowFullMarks }
}
