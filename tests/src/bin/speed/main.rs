//! Times the grader as its users run it. Run it on an idle machine.

mod intake;
mod steer;
mod stopwatch;

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use stopwatch::{Usage, measure, time_until};
use synclab_tests::grader::{Grader, write_submission};
use synclab_tests::{design, root};

const RUNS: usize = 3;
const SLOW_DESIGNS: [&str; 4] = [
    "mutex/never-unlocks",
    "spinlock/try-lock-never-succeeds",
    "queue/keeps-its-records",
    "queue/record-for-every-call",
];

/// Times the grader as its users run it. Memory is measured on Linux only.
#[derive(Parser)]
enum Task {
    /// `cargo grade` on the solution after a save of each part, and of all, with the kit built
    Grade,
    /// `cargo grade --jobs 1` on wrong designs of the catalogue that hang or crawl
    Wrong {
        /// Each as PART/NAME
        #[arg(default_values = SLOW_DESIGNS)]
        designs: Vec<String>,
    },
    /// `git clone`, and the first `cargo grade` of the solution there
    Fresh,
    /// A student's first `cargo grade` of `counter`, in a repository that was just released
    First {
        /// The commits to release, each in its turn
        #[arg(default_value = "HEAD")]
        commits: Vec<String>,
    },
    /// A click in `synclab steer`, on the solution's queue
    Steer,
    /// `synclab class` on 200 students and on 2,000, whose files are alike and so are graded once
    Intake,
    /// `synclab class` on whole submissions, which between them hold every right design
    Class {
        /// How many submissions
        students: usize,
        /// How many of them are copies of another
        #[arg(long, value_name = "N", default_value = "0")]
        copies: usize,
        /// Grade only this part (may be repeated)
        #[arg(long = "part", value_name = "NAME")]
        parts: Vec<String>,
    },
}

fn main() -> Result<()> {
    synclab_tests::end_with_the_reader();
    let task = Task::parse();
    let scratch = tempfile::tempdir()?;
    match task {
        Task::Grade => grade(scratch.path()),
        Task::Wrong { designs } => {
            designs.iter().try_for_each(|id| wrong(&scratch.path().join(id), id))
        }
        Task::Fresh => fresh(scratch.path()),
        Task::First { commits } => commits.iter().try_for_each(|commit| first(commit)),
        Task::Steer => steer::clicks(),
        Task::Intake => intake::compare(scratch.path()),
        Task::Class { students, copies, parts } => class(scratch.path(), students, copies, &parts),
    }
}

fn grade(scratch: &Path) -> Result<()> {
    let solution = |part: &str| fs::read_to_string(root().join(design::solution_path(part)));
    let (parts, mut saves) = (design::parts()?, 0);
    parts.iter().try_for_each(|part| write_submission(scratch, part, &solution(part)?))?;
    let mut after_saving = |saved: &[String], flags: &[&str]| -> Result<Usage> {
        let mut runs = Vec::new();
        for _ in 0..RUNS {
            saves += 1;
            for part in saved {
                let text = format!("{}// {saves}\n", solution(part)?);
                fs::write(scratch.join(format!("src/{part}.rs")), text)?;
            }
            runs.push(measure(cargo_grade(&root(), scratch).args(flags))?);
        }
        runs.sort_by_key(|run| run.time);
        let all_memory = runs.iter().map(|run| run.all_memory).max().unwrap_or_default();
        Ok(Usage { all_memory, ..runs[RUNS / 2] })
    };
    // This builds the grader and the kit, if need be.
    measure(&mut cargo_grade(&root(), scratch))?;
    for part in parts.chunks(1) {
        println!("{:<22} {}", part[0], after_saving(part, &["--part", &part[0]])?);
    }
    println!("{:<22} {}", "all, after saving queue", after_saving(&["queue".into()], &[])?);
    println!("{:<22} {}", "all, after saving all", after_saving(&parts, &[])?);
    Ok(())
}

fn wrong(scratch: &Path, id: &str) -> Result<()> {
    let design = design::all()?.into_iter().find(|design| design.id() == id);
    let design = design.with_context(|| format!("the catalogue has no {id}"))?;
    // This builds the grader and the kit, if need be.
    measure(cargo_grade(&root(), "solution".as_ref()).args(["--part", &design.part]))?;
    write_submission(scratch, &design.part, &design.source)?;
    let mut command = cargo_grade(&root(), scratch);
    command.args(["--part", &design.part, "--jobs", "1", "--fresh"]);
    let runs = (0..RUNS).map(|_| time_until(&mut command, ["failed ", "graded "]));
    let mut runs = runs.collect::<Result<Vec<_>>>()?;
    let [failure, score] = [0, 1].map(|line| {
        runs.sort_by_key(|run| run[line]);
        runs[RUNS / 2][line].as_secs_f64()
    });
    println!("{id:<34} first failure {failure:.1} s, score {score:.1} s");
    Ok(())
}

fn fresh(scratch: &Path) -> Result<()> {
    measure(Command::new("git").arg("clone").arg(root()).arg(scratch))?;
    println!(
        "{}",
        measure(cargo_grade(scratch, "solution".as_ref()).env_remove("CARGO_TARGET_DIR"))?
    );
    Ok(())
}

fn first(commit: &str) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let [course, student] = ["course", "student"].map(|name| scratch.path().join(name));
    let cargo = |folder: &Path| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(folder).env_remove("CARGO_TARGET_DIR");
        cargo
    };
    measure(Command::new("git").arg("clone").arg(root()).arg(&course))?;
    measure(Command::new("git").args(["checkout", commit]).current_dir(&course))?;
    measure(cargo(&course).args(["synclab", "release"]).arg(&student))?;
    fs::copy(course.join("solution/src/counter.rs"), student.join("src/counter.rs"))?;
    println!("{commit:<10} {}", measure(cargo(&student).args(["grade", "--part", "counter"]))?);
    Ok(())
}

fn class(scratch: &Path, students: usize, copies: usize, parts: &[String]) -> Result<()> {
    ensure!(copies < students, "there must be fewer copies than submissions");
    let different = students - copies;
    let (class, out) = (scratch.join("class"), scratch.join("out"));
    let designs = design::all()?;
    for part in design::parts()? {
        let right = designs.iter().filter(|design| design.part == part && design.is_right());
        let originals = (0..different).zip(right.cycle());
        for (student, (original, design)) in (0..students).zip(originals.cycle()) {
            // Only copies are alike, so nothing else could be graded once for two students.
            let source = format!("{}\n// {original}\n", design.source);
            write_submission(&class.join(format!("student-{student:03}")), &part, &source)?;
        }
    }
    let grader = Grader::build()?;
    measure(grader.command().args(["grade", "solution", "--part", &design::parts()?[0]]))?;
    let mut command = grader.command();
    command.arg("class").arg(&class).arg("--out").arg(&out);
    let usage = measure(command.args(parts.iter().flat_map(|part| ["--part", part])))?;
    let [all, without_copies] =
        [students, different].map(|count| count as f64 * 3600.0 / usage.time.as_secs_f64());
    let own = usage.own_memory / 1_000_000;
    println!("{usage}, {own} MB for synclab itself");
    println!("{all:.0} an hour, and {without_copies:.0} without the copies");

    let broken = fs::read_to_string(out.join("promises.csv"))?;
    ensure!(broken.lines().count() == 1, "right designs lost points:\n{broken}");
    Ok(())
}

fn cargo_grade(checkout: &Path, submission: &Path) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.arg("grade").arg(submission).current_dir(checkout);
    // Backtraces need line tables, which lengthen a build.
    command.env_remove("RUST_BACKTRACE");
    command
}
