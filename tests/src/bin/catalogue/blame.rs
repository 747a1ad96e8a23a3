//! `catalogue blame`: how often a report points at the function that was edited, and how long it is.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::{fs, thread};

use anyhow::{Context, Result, ensure};
use synclab_screen::functions;
use synclab_tests::design::{self, Design};
use synclab_tests::grader::Grader;
use synclab_tests::mutants;

/// The least share of reports that must name a line, and of those lines that must be right.
const TARGETS: (f64, f64) = (0.4, 0.85);
const MUTANTS_NAMED: f64 = 0.5;
/// The most lines that the median report may have.
const A_SCREEN: usize = 60;
const JOBS: usize = 2;

#[derive(clap::Args)]
pub struct Args {
    /// PART, NAME, PART/NAME or PART/START* [default: every design]
    filters: Vec<String>,
    /// Take cargo-mutants' edits to the right designs, instead of the catalogue's own
    #[arg(long)]
    mutants: bool,
    /// Take the wrong edits from this folder, such as tests/mistakes
    #[arg(long, value_name = "DIR")]
    from: Option<PathBuf>,
    /// Grade only one edit in this many
    #[arg(long, value_name = "N", default_value = "1")]
    every: NonZeroUsize,
    /// With --every, begin at this edit, to get another sample
    #[arg(long, value_name = "N", default_value = "0")]
    skip: usize,
    /// Keep each JSON report, and the right design beside it, in this folder
    #[arg(long, value_name = "DIR")]
    save: Option<PathBuf>,
}

/// What the report on one wrong edit was like.
struct Outcome {
    /// If it names a line, whether that lies in an edited function.
    is_right: Option<bool>,
    /// Whether that line has only brackets.
    is_bare: bool,
    lines: usize,
}

pub fn run(args: &Args) -> Result<bool> {
    let all = args.from.as_deref().map_or_else(design::all, design::edits_in)?;
    let mut edits = Vec::new();
    for design in all
        .iter()
        .filter(|it| args.filters.is_empty() || args.filters.iter().any(|f| it.matches(f)))
    {
        match (args.mutants, design.is_right()) {
            (true, true) => edits.extend(mutants::of(design)?),
            (false, false) => edits.push(design.clone()),
            _ => {}
        }
    }
    let right_base = |edit: &Design| {
        all.iter().find(|it| {
            it.is_right() && it.part == edit.part && Some(&it.name) == edit.base.as_ref()
        })
    };
    let pairs = edits.iter().filter_map(|edit| Some((right_base(edit)?, edit)));
    let pairs = Vec::from_iter(pairs.skip(args.skip).step_by(args.every.get()));
    println!("Grading {} of {} edits.", pairs.len(), edits.len());

    let (grader, queue) = (Grader::build()?, std::sync::Mutex::new(pairs.iter()));
    let work = || {
        let pairs = std::iter::from_fn(|| queue.lock().ok()?.next());
        pairs
            .map(|(base, edit)| judge(&grader, base, edit, args).with_context(|| edit.id()))
            .collect()
    };
    let outcomes: Vec<Result<Vec<_>>> = thread::scope(|scope| {
        let workers = [(); JOBS].map(|()| scope.spawn(work));
        workers.into_iter().map(|worker| worker.join().expect("it does not panic")).collect()
    });
    let outcomes = outcomes.into_iter().collect::<Result<Vec<_>>>()?;
    let least_named = if args.mutants { MUTANTS_NAMED } else { TARGETS.0 };
    summarize(&Vec::from_iter(outcomes.into_iter().flatten().flatten()), least_named)
}

/// Gives `None` for an edit that keeps full marks or does not compile, as a mutant may.
fn judge(grader: &Grader, base: &Design, edit: &Design, args: &Args) -> Result<Option<Outcome>> {
    let grade = grader.grade(&edit.part, &edit.source)?;
    if grade.is_full() || grade.flaw().is_some() {
        println!("{:<9} {}", if grade.is_full() { "harmless" } else { "unusable" }, edit.id());
        return Ok(None);
    }
    if let Some(dir) = &args.save {
        let name = edit.id().replace(|c: char| !c.is_alphanumeric(), "-");
        fs::create_dir_all(dir)?;
        fs::write(dir.join(format!("{name}.json")), &grade.json)?;
        fs::write(dir.join(format!("{name}.rs")), &base.source)?;
    }
    let is_right = grade.next_line.map(|line| is_edited(&base.source, &edit.source, line));
    let lines = grade.text.lines().count();
    let word = is_right.map_or("no line", |is_right| if is_right { "right" } else { "WRONG" });
    println!("{word:<9} {:<60} {lines:>4} lines", edit.id());
    let named = grade.next_line.and_then(|line| edit.source.lines().nth(line as usize - 1));
    let is_bare = named.is_some_and(|text| !text.contains(char::is_alphabetic));
    Ok(Some(Outcome { is_right, is_bare, lines }))
}

/// Whether `line` of `edited`, or the function around it, differs from all that `base` has.
fn is_edited(base: &str, edited: &str, line: u32) -> bool {
    let around = functions(edited).into_iter().find(|function| function.lines.contains(&line));
    let lines = around.map_or(line..=line, |function| function.lines);
    let text = (1..).zip(edited.lines()).filter(|(number, _)| lines.contains(number));
    !base.contains(&Vec::from_iter(text.map(|(_, text)| text)).join("\n"))
}

fn summarize(outcomes: &[Outcome], least_named: f64) -> Result<bool> {
    ensure!(!outcomes.is_empty(), "no edit was graded and found wrong");
    let named = outcomes.iter().filter(|it| it.is_right.is_some()).count();
    let right = outcomes.iter().filter(|it| it.is_right == Some(true)).count();
    let shares = (named as f64 / outcomes.len() as f64, right as f64 / named.max(1) as f64);
    let mut lines = Vec::from_iter(outcomes.iter().map(|it| it.lines));
    lines.sort_unstable();
    let median = lines[lines.len() / 2];
    println!("\nWrong edits: {}", outcomes.len());
    println!("A line is named: {named} ({:.0}%)", 100.0 * shares.0);
    println!("It lies in an edited function: {right} ({:.0}% of those)", 100.0 * shares.1);
    let bare = outcomes.iter().filter(|it| it.is_bare).count();
    println!("It is a bare brace: {bare}");
    println!("Lines of output: {median} at the median, {} at most", lines[lines.len() - 1]);
    Ok(shares.0 >= least_named && bare == 0 && shares.1 >= TARGETS.1 && median <= A_SCREEN)
}
