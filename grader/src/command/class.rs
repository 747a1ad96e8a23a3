//! `synclab class` and `synclab merge`.

mod course;

use super::Exit;
use crate::class::fingerprint::Fingerprints;
use crate::class::intake::{Entry, Export, Layout};
use crate::class::ledger::{Head, Ledger, rubric_text};
use crate::class::run::{Batch, Graded, Run};
use crate::class::{self, Folder, RuleArgs, Rules, SettleArgs, Shard, output};
use anstream::eprintln;
use anyhow::{Context, Result, ensure};
use clap::Args;
use clap::builder::{OsStringValueParser, TypedValueParser};
use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::path::{self, PathBuf};
use std::time::Instant;
use synclab_grader::command::official::OfficialArgs;
use synclab_grader::course::{Points, Selection, inventory};
use synclab_grader::files;
use synclab_grader::pipeline::{Grader, Progress, Setup};

/// The arguments of `synclab class`.
#[derive(Debug, Args)]
#[command(
    after_help = "Exit status: 0 every grade is known or held, 2 something could not be graded."
)]
pub struct ClassArgs {
    /// A folder or archive of submissions, or a platform's export as it is. Leave it out to bring
    /// the tables up to date with the policy, the marks and the flags
    #[arg(default_value = "", hide_default_value = true, value_parser = OsStringValueParser::new().map(PathBuf::from))]
    pub dir: PathBuf,
    /// Write grades.csv and the reports here, and keep what earlier runs graded
    #[arg(long, value_name = "OUT")]
    pub out: PathBuf,
    /// The roster and the deadline.
    #[command(flatten)]
    pub rules: RuleArgs,
    #[command(flatten)]
    settle: SettleArgs,
    /// Which platform named the submissions [default: tell from their names]
    #[arg(long, value_name = "PLATFORM")]
    pub layout: Option<Layout>,
    /// Grade only the submission with this key or name (may be repeated)
    #[arg(long = "student", value_name = "KEY", conflicts_with_all = ["shard", "replace"])]
    pub students: Vec<String>,
    /// Drop the students and the parts that only earlier runs had. They stay in OUT/history
    #[arg(long)]
    pub replace: bool,
    /// Grade only the I-th of N equal shares, for `synclab merge` to join
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// Grade only this part (may be repeated)
    #[arg(long = "part", value_name = "NAME")]
    pub parts: Vec<String>,
    /// Also write each student a sheet of questions on one working part, and its key. To choose
    /// among only some parts, name them: --questions=mutex,queue
    #[arg(long, value_name = "PARTS", num_args = 0.., require_equals = true, value_delimiter = ',')]
    questions: Option<Vec<String>>,
    /// Take the points from another rubric, in this run and later ones
    #[arg(long, value_name = "FILE")]
    pub rubric: Option<PathBuf>,
    /// Builds and checks to run at once [default: one a core]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// The course, and how to confine.
    #[command(flatten)]
    pub setup: OfficialArgs,
}

/// The arguments of `synclab merge`.
#[derive(Debug, Args)]
pub struct MergeArgs {
    /// The output folder of each `synclab class --shard I/N`
    #[arg(required = true)]
    pub shards: Vec<PathBuf>,
    /// Write grades.csv and the reports here
    #[arg(long, value_name = "OUT")]
    pub out: PathBuf,
    /// The roster and the deadline, if the shards were not given them.
    #[command(flatten)]
    pub rules: RuleArgs,
    #[command(flatten)]
    settle: SettleArgs,
}

pub(super) fn run(arguments: &ClassArgs) -> Result<Exit> {
    let ClassArgs { dir, out, setup, replace, .. } = arguments;
    // Whatever can be wrong with the arguments shows before anything slow begins.
    const CANNOT_ADD: &str = "cannot add to the earlier results. --replace goes on without them";
    let head = Head::read(out)
        .or_else(|why| if *replace { Ok(None) } else { Err(why.context(CANNOT_ADD)) })?;
    let export = (!dir.as_os_str().is_empty()).then(|| find_submissions(arguments)).transpose()?;
    let needs_a_batch =
        head.is_none() || *replace || arguments.shard.is_some() || !arguments.students.is_empty();
    ensure!(
        export.is_some() || !needs_a_batch,
        "name the submissions to grade, as in `synclab class submissions.zip --out {}`",
        out.display()
    );
    let mut settings = head.unwrap_or_default().settings;
    let course = course::settle(
        &mut settings,
        setup,
        arguments.rubric.as_deref(),
        !arguments.parts.is_empty(),
    )?;
    let asked = Selection::new(&course.rubric, &arguments.parts, &[])?;
    let to_ask_about =
        arguments.questions.as_ref().map(|it| Selection::new(&course.rubric, it, &[]));
    let to_ask_about = to_ask_about.transpose()?;
    inventory::warn_of_missing_rows(&course, &asked.names());

    // A run over some of the parts keeps the other columns of the table, and so does one over nobody.
    let (earlier, mut names) = (settings.parts()?, asked.names());
    if export.is_none()
        && arguments.parts.is_empty()
        && arguments.rubric.is_none()
        && settings.is_partial
    {
        names.clear();
    }
    names.extend(earlier.iter().filter(|_| !replace).map(|part| part.name.as_str()));
    let selection = Selection::new(&course.rubric, &[], &[])?.only(&names);
    settings.is_partial = selection.parts.len() < course.rubric.enabled().count();
    if !earlier.is_empty() && settings.points != rubric_text(&selection.parts) {
        eprintln!(
            "The parts or the points have changed since the last run. Everybody gets the new ones."
        );
    }
    let rules = Rules::new(settings, &arguments.rules, &arguments.settle, Some(out))?;
    let runs_code = export.is_some() || to_ask_about.is_some();
    let confined = runs_code.then(|| setup.confines()).transpose()?;

    let folder = Folder::claim(out)?;
    let shard = arguments.shard.unwrap_or(Shard::WHOLE);
    let given = export.iter().flat_map(|it| shard.pick(&it.entries)).map(|entry| entry.id.as_str());
    let given = HashSet::from_iter(given);
    let mut ledger = match replace {
        true => start_afresh(&folder, &given, &selection)?,
        false => folder.ledger().context(CANNOT_ADD)?,
    };
    export.iter().for_each(|it| {
        eprintln!("Found {} submissions ({:?} layout).", it.entries.len(), it.layout)
    });
    rules.describe().iter().for_each(|line| eprintln!("{line}"));
    let fingerprints = &Fingerprints::new(&course, &selection)?;
    let run = Run {
        folder: &folder,
        course: &course,
        selection: &selection,
        fingerprints,
        rules: &rules,
    };
    let path = path::absolute(dir).unwrap_or_default().display().to_string();
    run.take_in(&mut ledger, export.as_ref().map(|export| Batch { export, path, shard }).as_ref())?;
    let plan = run.plan(&ledger, &given, &asked.names())?;
    folder.begin()?;
    let set_up = || {
        let confined = confined.map_or_else(|| setup.confines(), Ok)?;
        let setup = Setup { confined, seed: None, jobs: arguments.jobs };
        anyhow::Ok(Grader::set_up(course.clone(), setup, &Progress::on_stderr())?.official(true))
    };
    if !plan.is_empty() {
        let (grader, start) = (set_up()?, Instant::now());
        run.grade(&mut ledger, &plan, &grader, |graded| tell(&graded, start))?;
    }
    let exit = conclude(&folder, ledger, &rules)?;
    // The grades are written first, so that nothing which happens to the questions can cost one.
    let Some(Selection { parts, .. }) = to_ask_about else { return Ok(exit) };
    let (text, is_complete) = class::interviews::write(&folder, &rules, &parts, &set_up()?)?;
    anstream::print!("{text}");
    Ok(if is_complete { exit } else { Exit::CouldNotGrade })
}

/// An empty ledger, for `--replace`. It still knows what the grades have been.
fn start_afresh(folder: &Folder, given: &HashSet<&str>, selection: &Selection) -> Result<Ledger> {
    if let Some(copy) = folder.keep_grades(given, &selection.names())? {
        eprintln!(
            "The last run had other students or parts. Its grades are in {}.",
            copy.display()
        );
    }
    Ok(Ledger { past_grades: folder.ledger().unwrap_or_default().past_grades, ..Ledger::default() })
}

fn tell(Graded { attempt, parts, fresh_parts, count, total }: &Graded, start: Instant) {
    let result = match (parts.iter().copied().sum::<Option<Points>>(), fresh_parts) {
        (None, _) => "not graded".to_owned(),
        (Some(score), 0) => format!("{score} (unchanged)"),
        (Some(score), 1) => format!("{score} (graded 1 part)"),
        (Some(score), parts) => format!("{score} (graded {parts} parts)"),
    };
    let (minutes, seconds) = (start.elapsed().as_secs() / 60, start.elapsed().as_secs() % 60);
    eprintln!("[{count}/{total} {minutes}:{seconds:02}] {}: {result}", attempt.sender.id);
}

fn find_submissions(arguments: &ClassArgs) -> Result<Export> {
    let ClassArgs { dir, out, students, .. } = arguments;
    ensure!(
        !files::is_within(out, dir),
        "{} would be taken for a submission. Pick an --out that is outside {}.",
        out.display(),
        dir.display()
    );
    let mut export = Export::discover_as(dir, arguments.layout)?;
    export.ignored.iter().for_each(|file| eprintln!("ignored: {file} is in no submission"));
    ensure!(!export.entries.is_empty(), "{} holds no folder or zip to grade", dir.display());

    let is = |entry: &Entry, student: &String| {
        let members = entry.key.split("; ").chain(entry.name.split("; "));
        members.chain([&*entry.id]).any(|it| it.eq_ignore_ascii_case(student))
    };
    for student in students {
        let is_known = export.entries.iter().any(|entry| is(entry, student));
        ensure!(is_known, "no submission in {} has the key or name `{student}`", dir.display());
    }
    export.entries.retain(|entry| students.is_empty() || students.iter().any(|it| is(entry, it)));
    Ok(export)
}

pub(super) fn merge(arguments: &MergeArgs) -> Result<Exit> {
    let MergeArgs { shards, out, rules, settle } = arguments;
    let (folder, ledger, rules) = class::merge::join(shards, out, rules, settle)?;
    rules.describe().iter().for_each(|line| eprintln!("{line}"));
    conclude(&folder, ledger, &rules)
}

/// Writes the tables, and prints what the instructor should know first.
fn conclude(folder: &Folder, mut ledger: Ledger, rules: &Rules) -> Result<Exit> {
    let conclusion = output::write(folder, &mut ledger, rules)?;
    anstream::print!("{}", conclusion.text);
    Ok(if conclusion.is_complete { Exit::Success } else { Exit::CouldNotGrade })
}
