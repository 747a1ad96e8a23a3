//! `synclab grade`.

use super::official::OfficialArgs;
use super::watch::Watch;
use super::{Exit, complain, own_work};
use crate::course::{Course, Selection, inventory, strays};
use crate::files;
use crate::pipeline::{Cache, Grader, Progress, Reuse, SavedGrades, Setup};
use crate::render::{self, Terminal};
use crate::report::{Report, Searches};
use crate::submission::Submission;
use anyhow::{Context, Result, ensure};
use clap::{Arg, ArgAction, Args, Parser};
use serde::Deserialize;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{self, Path, PathBuf};
use std::thread;

/// Grade one submission
#[derive(Debug, Args)]
#[command(after_help = "Exit status: 0 full marks, 1 below full marks, 2 could not grade.")]
pub struct GradeArgs {
    /// A folder with src/<part>.rs, or the name of one part [default: the handout]
    pub submission: Option<PathBuf>,
    /// Grade only this part (may be repeated)
    #[arg(long = "part", value_name = "NAME")]
    pub parts: Vec<String>,
    /// Run only the checks whose names contain this (may be repeated)
    #[arg(long = "check", value_name = "TEXT")]
    pub checks: Vec<String>,
    /// Show every failure in full, and not just the simplest of each part
    #[arg(long)]
    pub all: bool,
    /// Add a question to each failure that is shown; given twice, also a common trap
    #[arg(long = "hint", action = ArgAction::Count)]
    pub hints: u8,
    /// Write the report as JSON
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
    /// Write the report as one web page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Keep running, and grade each part again when it is saved
    #[arg(long)]
    pub watch: bool,
    /// With --watch, look for changes instead of waiting for the file system's events
    #[arg(long, requires = "watch")]
    pub poll: bool,
    /// Also grade the parts that have not changed since they were last graded
    #[arg(long)]
    pub fresh: bool,
    /// Where to keep each part's last grade [default: target/grades in the handout]
    #[arg(long, value_name = "DIR", conflicts_with_all = ["official", "course", "confine"])]
    pub remember: Option<PathBuf>,
    /// Take the points from another rubric
    #[arg(long, value_name = "FILE")]
    pub rubric: Option<PathBuf>,
    /// Give the random searches another seed
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Builds and checks to run at once [default: one a core]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Add the hidden checks, search thoroughly, and confine the submission [implied by --course]
    #[arg(long)]
    pub official: bool,
    /// The course, and how to confine.
    #[command(flatten)]
    pub setup: OfficialArgs,
}

/// What `--json` writes, for the commands that read it.
#[derive(Debug, Deserialize)]
pub struct JsonReport {
    /// The grade.
    #[serde(flatten)]
    pub report: Report,
    /// What built the parts. The reports of earlier graders do not say.
    pub compiler: Option<String>,
}

/// Parses this process's command line, and says whether `grade` was given `--thorough`.
///
/// That flag is no field of [`GradeArgs`], since other programs build those field by field.
pub fn parse_with_thorough<P: Parser>() -> (P, bool) {
    const FLAG: &str = "thorough";
    let help = "Search as deeply as an official grade does, without its hidden checks and seed";
    let flag = Arg::new(FLAG).long(FLAG).action(ArgAction::SetTrue).help(help);
    let matches = P::command().mut_subcommand("grade", |grade| grade.arg(flag)).get_matches();
    let is_given = matches.subcommand_matches("grade").is_some_and(|grade| grade.get_flag(FLAG));
    (P::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()), is_given)
}

/// Runs the command.
pub fn run(arguments: &GradeArgs) -> Result<Exit> {
    run_as_asked(arguments, false)
}

/// Runs the command with `--thorough`.
pub fn run_thoroughly(arguments: &GradeArgs) -> Result<Exit> {
    run_as_asked(arguments, true)
}

fn run_as_asked(arguments: &GradeArgs, thorough: bool) -> Result<Exit> {
    // Whatever can be wrong with the arguments shows before anything slow begins.
    let (setup, rubric) = (&arguments.setup, arguments.rubric.as_deref());
    let official = arguments.official || setup.is_given();
    let course = if official { setup.course(rubric)? } else { Course::at_hand(rubric)? };
    let confined = official && setup.confines()?;
    let (path, parts) = what_to_grade(arguments, &course);
    let selection = Selection::new(&course.rubric, &parts, &arguments.checks)?;
    let parts = selection.names();
    for warning in unused_files(&path, &course)? {
        anstream::eprintln!("{}", render::wrapped(&format!("warning: {warning}")));
    }
    let watch = arguments.watch.then(|| Watch::new(&path, &parts, arguments.poll));
    let mut submission = Submission::or_refused(Submission::read(&path, &parts), &parts)?;
    arguments.json.iter().chain(&arguments.html).try_for_each(|file| prepare(file))?;

    let progress = Progress::on_stderr();
    let setup = Setup { confined, seed: arguments.seed, jobs: arguments.jobs };
    let grader = Grader::set_up(course, setup, &progress)?.official(official).thorough(thorough);
    let folder = SavedGrades::folder_in(&grader.course.handout);
    let folder = arguments.remember.as_ref().unwrap_or(&folder);
    // A student could have written to that folder, so an official grade does not look at it.
    let saved = if official { None } else { Some(saved_grades(&grader, arguments)?) };
    let grade = |submission: &Submission, selection: &Selection| match &saved {
        Some(saved) => {
            let (report, searches, _) =
                saved.grade_in_full(folder, submission, selection, &progress)?;
            Ok((report, searches))
        }
        None => grader.grade_in_full(submission, selection, &progress),
    };
    let (mut report, mut searches) = thread::scope(|scope| {
        // This parses the checks, for which the compiler need not wait.
        scope.spawn(|| inventory::warn_of_missing_rows(&grader.course, &parts));
        grade(&submission, &selection)
    })?;
    publish(arguments, &report, &searches, grader.rustc_version(), &parts)?;

    let Some(watch) = watch else { return Ok(Exit::from(&report)) };
    // The watch ends with whoever reads it.
    while writeln!(io::stdout(), "\nWatching {} for a save. Ctrl-C stops.", path.display()).is_ok()
    {
        let saved;
        (submission, saved) = watch.next_change(&submission);
        anstream::println!(
            "\n{:─<1$}",
            format!("── saved: {} ", saved.join(", ")),
            render::columns()
        );
        let published =
            grade(&submission, &selection.only(&saved)).and_then(|(newer, searched)| {
                searches.update(searched);
                report = report.updated(&newer);
                publish(arguments, &report, &searches, grader.rustc_version(), &saved)
            });
        published.unwrap_or_else(|error| complain(&error));
    }
    Ok(Exit::from(&report))
}

fn saved_grades<'a>(grader: &'a Grader, arguments: &GradeArgs) -> Result<SavedGrades<'a>> {
    let saved = SavedGrades::new(grader)?;
    if arguments.fresh {
        return Ok(saved.reusing(Reuse::Nothing));
    }
    let builds = match &arguments.remember {
        Some(folder) => path::absolute(folder.join("builds"))?,
        None => Cache::folder_in(&grader.course.handout),
    };
    Ok(saved.reusing(Reuse::Repeatable).keeping_builds_in(builds))
}

/// The submission, and the parts that were asked for.
fn what_to_grade(arguments: &GradeArgs, course: &Course) -> (PathBuf, Vec<String>) {
    let mut parts = arguments.parts.clone();
    let Some(path) = &arguments.submission else { return (own_work(course), parts) };
    match course.rubric.parts.iter().find(|part| path.as_os_str() == part.name.as_str()) {
        Some(part) if !path.exists() => {
            parts.push(part.name.clone());
            (own_work(course), parts)
        }
        _ => (path.clone(), parts),
    }
}

/// A sentence for each thing at `path` that will not be graded, or that stands in for another.
fn unused_files(path: &Path, course: &Course) -> Result<Vec<String>> {
    let is_handout = files::is_within(path, &course.handout);
    let mut strays = if is_handout { strays::find(course)? } else { Vec::new() };
    // Every part is asked for, so that none is taken for a stray file.
    let parts = Vec::from_iter(course.rubric.parts.iter().map(|part| part.name.as_str()));
    // If it cannot be read, grading it will say why.
    let submission = Submission::read(path, &parts).unwrap_or_default();
    // A renamed copy in `src` is a stray only while it does not stand in for a stub.
    let used = Vec::from_iter(parts.iter().filter_map(|part| submission.part(part)?.as_ref().ok()));
    strays.retain(|stray| used.iter().all(|file| !file.path.ends_with(&stray.file)));
    let is_told = |note: &str| {
        let file = submission.ungraded_file(note);
        file.is_some_and(|file| strays.iter().any(|stray| file.ends_with(&stray.file)))
    };
    let notes = Vec::from_iter(submission.notes().iter().filter(|it| !is_told(it)).cloned());
    Ok(strays.into_iter().map(|stray| stray.message).chain(notes).collect())
}

/// Writes the files that were asked for, and prints the report with the failures of `parts`.
fn publish(
    arguments: &GradeArgs,
    report: &Report,
    searches: &Searches,
    compiler: &str,
    parts: &[&str],
) -> Result<()> {
    let text = Terminal::new(report).failures_of(parts).width(render::columns());
    let text = text.all(arguments.all).hints(arguments.hints).table_first(arguments.watch);
    // No fault of the terminal's is a reason to lose the files.
    let _ = write!(anstream::stdout().lock(), "{text}");
    let write = |file: &Option<PathBuf>, render: &dyn Fn() -> String| match file {
        Some(file) => files::write(file, render()).with_context(|| cannot_write(file)),
        None => Ok(()),
    };
    let about = maud::html! { p.aside { "Compiled with " (compiler) "." } };
    write(&arguments.json, &|| render::json_in_full(report, compiler, searches))
        .and(write(&arguments.html, &|| render::html_in_full(report, "synclab", &about, searches)))
}

/// Makes the folder that `file` will be written in.
fn prepare(file: &Path) -> Result<()> {
    ensure!(!file.is_dir(), "{}: it is a folder", cannot_write(file));
    files::make_folder_of(file).with_context(|| cannot_write(file))
}

fn cannot_write(file: &Path) -> String {
    format!("cannot write {}", file.display())
}
