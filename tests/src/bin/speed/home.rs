//! What a student waits for: the first verdict, a save, a failure, and `orderings`.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use synclab_tests::design::{self, Design};
use synclab_tests::root;

use crate::checkout::{Checkout, cargo_in, in_turns, print_ratio};
use crate::stopwatch::{Usage, measure, time_lines, time_until};

/// The first `cargo grade` in a repository that each side has just released. It runs once.
pub fn first_verdict(sides: &[Checkout; 2]) -> Result<()> {
    let mut usages = [Usage::default(); 2];
    for (side, usage) in sides.iter().zip(&mut usages) {
        let scratch = tempfile::tempdir()?;
        let student = scratch.path().join("student");
        measure(&mut side.synclab("release", &student))?;
        save(&student, "counter", &solution("counter")?)?;
        let lines = time_lines(cargo_in(&student).args(["grade", "--part", "counter"]))?;
        lines.iter().find(|it| it.0.starts_with("graded counter")).context("it gave no verdict")?;
        let silence = lines.windows(2).map(|pair| pair[1].1 - pair[0].1).max().unwrap_or_default();
        println!("{}: the longest silence is {:.1} s", side.0.display(), silence.as_secs_f64());
        usage.time = lines.last().map(|line| line.1).unwrap_or_default();
    }
    print_ratio("the first verdict", usages, 1.0);
    Ok(())
}

/// `git clone`, and the first `cargo grade` of the solution there.
pub fn new_clone(scratch: &Path) -> Result<()> {
    measure(Command::new("git").arg("clone").arg(root()).arg(scratch))?;
    println!("{}", measure(cargo_in(scratch).args(["grade", "solution"]))?);
    Ok(())
}

/// Each part after an edit, and then a whole submission that has never been seen.
pub fn saves(sides: &[Checkout; 2], scratch: &Path) -> Result<()> {
    for part in design::parts()? {
        let usages = after_saves(sides, scratch, &part, &solution(&part)?, measure)?;
        print_ratio(&format!("a save of {part}"), usages, 0.8);
    }
    let whole = in_turns(sides, |side| measure(side.grade(scratch).arg("--fresh")))?;
    print_ratio("a whole new submission", whole, 0.85);
    Ok(())
}

/// How soon a failure of the design `id` shows: after an edit that has not mended it, and when nothing
/// is known of it.
pub fn first_failure(sides: &[Checkout; 2], scratch: &Path, id: &str) -> Result<()> {
    let Design { part, source, .. } = find(id)?;
    let time = |command: &mut Command| time_until(command, "failed ");
    print_ratio(&format!("{id}, saved"), after_saves(sides, scratch, &part, &source, time)?, 0.7);
    let new = in_turns(sides, |side| time(side.grade(scratch).args(["--fresh", "--part", &part])))?;
    print_ratio(&format!("{id}, new"), new, 0.7);
    Ok(())
}

/// How long the design `id` takes to score, against the solution.
pub fn score(ours: &Checkout, scratch: &Path, id: &str) -> Result<()> {
    let Design { part, source, .. } = find(id)?;
    let usages = in_turns(&[source, solution(&part)?], |source| {
        save(scratch, &part, source)?;
        time_until(ours.grade(scratch).args(["--fresh", "--part", &part]), "graded ")
    })?;
    print_ratio(id, usages, 3.0);
    Ok(())
}

/// `orderings` on the solution's queue, after an edit that has not been graded, and after one that has.
pub fn orderings(sides: &[Checkout; 2], scratch: &Path) -> Result<()> {
    let (source, mut saves) = (solution("queue")?, 0);
    for (what, is_graded) in
        [("orderings, after a save", false), ("orderings, after a grade", true)]
    {
        let usages = in_turns(sides, |side| {
            saves += 1;
            save(scratch, "queue", &edited(&source, saves)?)?;
            if is_graded {
                measure(side.grade(scratch).args(["--part", "queue"]))?;
            }
            measure(side.synclab("orderings", scratch).args(["--part", "queue"]))
        })?;
        print_ratio(what, usages, 0.5);
    }
    Ok(())
}

/// Grades `source` once on each side, and then has `time` time the grades after further edits.
fn after_saves(
    sides: &[Checkout; 2],
    scratch: &Path,
    part: &str,
    source: &str,
    time: impl Fn(&mut Command) -> Result<Usage>,
) -> Result<[Usage; 2]> {
    let mut saves = 0;
    let mut save_and_grade = |side: &Checkout| {
        saves += 1;
        save(scratch, part, &edited(source, saves)?)?;
        time(side.grade(scratch).args(["--part", part]))
    };
    sides.iter().try_for_each(|side| save_and_grade(side).map(drop))?;
    in_turns(sides, save_and_grade)
}

/// `source` with other code in its first method that takes `&self`, and all later lines moved.
fn edited(source: &str, save: usize) -> Result<String> {
    let method = source.find("(&self").context("the part has no method to edit")?;
    let body = method + source[method..].find('{').context("that method has no body")? + 1;
    let (before, after) = source.split_at(body);
    Ok(format!("{before}{}std::hint::black_box({save});{after}", "\n".repeat(save)))
}

/// A design of the catalogue, as `PART/NAME`, or else a file in a folder that is named after its part.
fn find(id: &str) -> Result<Design> {
    let from_file = || {
        let part = Path::new(id).parent()?.file_name()?.to_str()?.to_owned();
        let mut design = Design::default();
        (design.part, design.source) = (part, fs::read_to_string(id).ok()?);
        Some(design)
    };
    let listed = design::all()?.into_iter().find(|design| design.id() == id);
    listed.or_else(from_file).with_context(|| format!("{id} is no design and no file"))
}

fn solution(part: &str) -> Result<String> {
    Ok(fs::read_to_string(root().join(design::solution_path(part)))?)
}

fn save(submission: &Path, part: &str, source: &str) -> Result<()> {
    fs::create_dir_all(submission.join("src"))?;
    Ok(fs::write(submission.join("src").join(format!("{part}.rs")), source)?)
}
