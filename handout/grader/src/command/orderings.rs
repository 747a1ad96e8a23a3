//! `synclab orderings`.

use super::Exit;
use crate::command::own_work;
use crate::course::{Course, Selection};
use crate::orderings::{self, Shown};
use crate::pipeline::{Cache, Grader, Progress, Reuse, SavedGrades, Setup};
use crate::render;
use crate::report::{PartReport, Status};
use crate::submission::Submission;
use anyhow::{Result, bail};
use clap::Args;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::slice;
use synclab_verdict::harmless;

/// Find how weak a working part's orderings can be, and what breaks if they are weaker
#[derive(Debug, Args)]
#[command(after_help = "Exit status: 0 found, 1 the part does not pass, 2 could not run.")]
pub struct OrderingsArgs {
    /// A folder with src/<part>.rs [default: the handout]
    submission: Option<PathBuf>,
    /// The part, which must pass its checks
    #[arg(long, value_name = "NAME")]
    part: String,
    /// Also show what breaks if an ordering on this line is weaker (may be repeated)
    #[arg(long = "line", value_name = "N")]
    lines: Vec<u32>,
    /// The same for every line
    #[arg(long, conflicts_with = "lines")]
    all: bool,
    /// Checks to run at once [default: one a core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

/// Runs the command.
pub fn run(OrderingsArgs { submission, part, lines, all, jobs }: &OrderingsArgs) -> Result<Exit> {
    let course = Course::at_hand(None)?;
    let selection = Selection::new(&course.rubric, slice::from_ref(part), &[])?;
    let path = submission.clone().unwrap_or_else(|| own_work(&course));
    let names = selection.names();
    let work = Submission::or_refused(Submission::read(&path, &names), &names)?;

    let progress = Progress::on_stderr();
    let grader = Grader::set_up(course, Setup { jobs: *jobs, ..Setup::default() }, &progress)?;
    // The student has most likely just graded the part, and then need not wait for that again.
    let handout = &grader.course.handout;
    let saved = SavedGrades::new(&grader)?.reusing(Reuse::Repeatable);
    let saved = saved.keeping_builds_in(Cache::folder_in(handout));
    let (report, _) =
        saved.grade(&SavedGrades::folder_in(handout), &work, &selection, &progress)?;
    if let Some(lost) = report.checks().find(|check| check.status == Status::Error) {
        bail!("cannot run `{}`: {}", lost.name, lost.message);
    }
    let graded = &report.parts[0];
    let passes = graded.checks.iter().all(|check| check.status == Status::Passed);
    let Some(source) = graded.source.as_ref().filter(|_| passes) else {
        let folder = submission.as_ref().map(|path| format!("{} ", path.display()));
        anstream::println!("{}", harmless(not_yet(graded, &folder.unwrap_or_default())));
        return Ok(Exit::BelowFullMarks);
    };
    let shown = if *all { Shown::All } else { Shown::Lines(lines.clone()) };
    let (part, cache) = (&selection.parts[0], saved.cache());
    let findings = orderings::find(&grader, part, source, shown, cache.as_ref(), &progress);
    progress.finish();
    anstream::print!("{}", harmless(findings?));
    Ok(Exit::Success)
}

fn not_yet(part: &PartReport, folder: &str) -> String {
    let (name, standing) = (&part.name, render::standing(part));
    format!(
        "`{name}` does not pass its checks yet: {standing}.\n\
         Orderings can be weakened only in a part that passes. To see what is left to do, run:\n  \
         cargo grade {folder}--part {name}"
    )
}
