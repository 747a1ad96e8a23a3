//! `catalogue grade`: right designs get full marks, and wrong ones fail as listed.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;
use std::sync::{Mutex, mpsc};
use std::thread;

use anyhow::{Context, Result, ensure};
use synclab_tests::design::{self, Design};
use synclab_tests::grader::{Grade, Grader};

use crate::print_grade;

/// A failure is printed indented, and must still fit 100 columns.
const WIDEST: usize = 96;

#[derive(clap::Args)]
pub struct Args {
    /// PART, NAME, PART/NAME or PART/START* [default: every design]
    filters: Vec<String>,
    /// Only the right designs, the solution among them
    #[arg(long, conflicts_with = "wrong")]
    right: bool,
    /// Only the wrong designs
    #[arg(long)]
    wrong: bool,
    /// Grade each design this often; every run must give the same score and statuses
    #[arg(long, value_name = "N", default_value = "1")]
    runs: NonZeroU32,
    /// For a wrong design, run only the checks that it lists, unless it has `only` or `share`
    #[arg(long)]
    listed: bool,
    /// Search as deeply as an official grade does
    #[arg(long)]
    thorough: bool,
    /// Give the official grade, with the hidden checks, confined if this machine can
    #[arg(long)]
    official: bool,
    /// Build each design as a saved part is built at home
    #[arg(long, conflicts_with = "official")]
    incremental: bool,
    /// Give the random searches of the public checks another seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Grade this many designs at once
    #[arg(long, value_name = "N", default_value = "2")]
    jobs: NonZeroUsize,
    /// Print the text of each failure
    #[arg(long)]
    show: bool,
    /// Keep each JSON report, as DIR/PART/NAME.json
    #[arg(long, value_name = "DIR")]
    save: Option<PathBuf>,
    /// List the designs instead of grading them
    #[arg(long)]
    list: bool,
}

/// What came of one part's designs.
#[derive(Default)]
struct Tally {
    right: Count,
    wrong: Count,
    seconds: f64,
    checks: BTreeSet<String>,
    failed_by_wrong: BTreeSet<String>,
}

#[derive(Default)]
struct Count {
    as_expected: usize,
    graded: usize,
}

pub fn run(args: &Args) -> Result<bool> {
    let all = design::all()?;
    let chosen = choose(&all, args)?;
    if args.list {
        for design in chosen {
            let verdict = if design.is_right() { "right" } else { "wrong" };
            println!("{verdict}  {:<42} {}", design.id(), design.about);
        }
        return Ok(true);
    }

    let mut grader = Grader::build()?;
    grader.is_incremental = args.incremental;
    let mut tallies = BTreeMap::<&str, Tally>::new();
    let mut problems = Vec::new();
    let queue = Mutex::new(chosen.iter());
    let next = || queue.lock().ok()?.next();
    thread::scope(|scope| -> Result<()> {
        let (sender, graded) = mpsc::channel();
        for sender in vec![sender; args.jobs.get()] {
            let grade = |design| (design, grade_runs(&grader, design, args));
            // A worker stops early if the receiver has gone, after an error.
            scope.spawn(move || {
                std::iter::from_fn(next).copied().map(grade).try_for_each(|it| sender.send(it))
            });
        }
        for (design, grades) in graded {
            let tally = tallies.entry(&design.part).or_default();
            let mismatches = judge(design, &grades.with_context(|| design.id())?, args, tally)?;
            let count = if design.is_right() { &mut tally.right } else { &mut tally.wrong };
            count.graded += 1;
            count.as_expected += usize::from(mismatches.is_empty());
            problems.extend(mismatches.iter().map(|why| format!("{}: {why}", design.id())));
        }
        Ok(())
    })?;

    println!("\n{:<10} {:>14} {:>14} {:>9}", "part", "right, passed", "wrong, caught", "seconds");
    for (part, tally) in &tallies {
        let [right, wrong] = [&tally.right, &tally.wrong]
            .map(|count| format!("{} of {}", count.as_expected, count.graded));
        println!("{part:<10} {right:>14} {wrong:>14} {:>9.0}", tally.seconds);
        let wrong_designs = all.iter().filter(|it| it.part == *part && !it.is_right()).count();
        if tally.wrong.graded == wrong_designs {
            let idle = tally.checks.difference(&tally.failed_by_wrong);
            problems.extend(idle.map(|check| format!("{part}: no wrong design fails {check}")));
        }
    }
    if !problems.is_empty() {
        println!("\n{}", problems.join("\n"));
    }
    Ok(problems.is_empty())
}

fn choose<'a>(all: &'a [Design], args: &Args) -> Result<Vec<&'a Design>> {
    for filter in &args.filters {
        let known = all.iter().any(|design| design.matches(filter));
        ensure!(known, "no design matches `{filter}`: see `cargo catalogue grade --list`");
    }
    let chosen: Vec<_> = all
        .iter()
        .filter(|design| if design.is_right() { !args.wrong } else { !args.right })
        .filter(|design| args.filters.is_empty() || args.filters.iter().any(|f| design.matches(f)))
        .collect();
    ensure!(!chosen.is_empty(), "`--right` or `--wrong` rules out every design that was named");
    Ok(chosen)
}

/// Grades `design` as often as asked.
fn grade_runs(grader: &Grader, design: &Design, args: &Args) -> Result<Vec<Grade>> {
    let listed = design.fails.iter().filter(|_| args.listed && !design.needs_a_whole_grade());
    let mut flags: Vec<_> = listed.flat_map(|check| ["--check", check]).collect();
    flags.extend(args.thorough.then_some("--thorough"));
    if args.official {
        flags.extend(["--official", "--confine", "if-possible"]);
    }
    let seed = args.seed.map(|seed| format!("--seed={seed}"));
    flags.extend(seed.as_deref());
    (0..args.runs.get()).map(|_| grader.grade_with(&design.part, &design.source, &flags)).collect()
}

/// Prints the grades of `design`, and returns what was not as expected.
fn judge(design: &Design, grades: &[Grade], args: &Args, tally: &mut Tally) -> Result<Vec<String>> {
    let first = &grades[0];
    let mut mismatches = design.mismatches(first);
    for check in first.failures() {
        if check.message.lines().any(|line| line.chars().count() > WIDEST) {
            mismatches.push(format!("the text of {} is over {WIDEST} columns wide", check.key()));
        }
    }
    let verdict = if mismatches.is_empty() { "ok" } else { "MISMATCH" };
    print_grade(verdict, &design.id(), first, args.show);
    save(args, design, "", first)?;
    tally.seconds += first.seconds;
    tally.checks.extend(first.checks.iter().map(|check| check.key().to_owned()));
    if !design.is_right() && first.flaw().is_none() {
        tally.failed_by_wrong.extend(first.failures().map(|check| check.key().to_owned()));
    }

    for (run, again) in (2..).zip(&grades[1..]) {
        tally.seconds += again.seconds;
        if !again.agrees_with(first) {
            print_grade("UNSTEADY", &format!("{}, run {run}", design.id()), again, args.show);
            save(args, design, &format!(".run-{run}"), again)?;
            mismatches.push(format!("run {run} differs from the first"));
        }
    }
    Ok(mismatches)
}

fn save(args: &Args, design: &Design, suffix: &str, grade: &Grade) -> Result<()> {
    let Some(dir) = args.save.as_ref().map(|dir| dir.join(&design.part)) else { return Ok(()) };
    let path = dir.join(format!("{}{suffix}.json", design.name));
    fs::create_dir_all(&dir)
        .and_then(|()| fs::write(&path, &grade.json))
        .with_context(|| format!("cannot write {}", path.display()))
}
