//! Tries the grader on designs that are known to be right or wrong.

mod blame;
mod grade;
mod questions;
mod sweep;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Parser;
use synclab_tests::design;
use synclab_tests::grader::{Grade, write_submission};

/// Tries the grader on designs that are known to be right or wrong.
#[derive(Parser)]
#[command(after_help = "Exit status: 0 all as expected, 1 a mismatch, 2 could not run.")]
enum Command {
    /// Grade designs, and compare each grade with what it should be
    Grade(grade::Args),
    /// Measure how often a report points at the function that was edited
    Blame(blame::Args),
    /// Make questions on right designs; each must get three, whose edits grade as the key says
    Questions(questions::Args),
    /// Write a design out as a submission folder
    Write {
        /// As PART/NAME
        design: String,
        /// The folder, which may already hold other parts
        dir: PathBuf,
    },
    /// Weaken each ordering and remove each fence in the solution; each must lose points
    Sweep(sweep::Args),
}

fn main() -> ExitCode {
    synclab_tests::end_with_the_reader();
    let as_expected = match Command::parse() {
        Command::Grade(args) => grade::run(&args),
        Command::Blame(args) => blame::run(&args),
        Command::Questions(args) => questions::run(&args),
        Command::Write { design, dir } => write(&design, dir).map(|()| true),
        Command::Sweep(args) => sweep::run(&args),
    };
    match as_expected {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}

fn write(id: &str, dir: PathBuf) -> Result<()> {
    let design =
        design::all()?.into_iter().find(|design| design.id() == id).with_context(|| {
            format!("no design is called `{id}`: see `cargo catalogue grade --list`")
        })?;
    write_submission(&dir, &design.part, &design.source)
}

/// Prints a grade on one line, and with `show` the text of its failures.
fn print_grade(verdict: &str, title: &str, grade: &Grade, show: bool) {
    let failures = grade.failures().map(|check| match &check.cause {
        Some(cause) => format!("  {} ({cause})", check.key()),
        None => format!("  {}", check.key()),
    });
    let score = format!("{}/{}", grade.score, grade.max);
    let failures: String = failures.collect();
    println!("{verdict:<8} {title:<48} {score:>11} {:>6.1} s{failures}", grade.seconds);
    if show {
        for check in grade.checks.iter().filter(|it| it.failed() || it.status == "error") {
            println!("\n    {}", check.key());
            check.message.lines().for_each(|line| println!("    {line}"));
            println!();
        }
    }
}
