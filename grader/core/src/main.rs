//! The program behind `cargo grade` and `cargo nextest run`: `synclab` without the staff's commands.

use clap::Parser;
use std::process::ExitCode;
use synclab_core::command::{self, checks, github, grade};

/// Grades the synclab assignment.
#[derive(Parser)]
#[command(name = "synclab", bin_name = "synclab", version)]
enum Command {
    /// Grade one submission
    Grade(grade::GradeArgs),
    /// Show a JSON report on GitHub Actions, as annotations and a job summary
    Github(github::GithubArgs),
    #[command(flatten)]
    TestRun(checks::Command),
}

fn main() -> ExitCode {
    let (asked_for, thorough) = grade::parse_with_thorough();
    let exit = command::carry_out(|| match asked_for {
        Command::Grade(arguments) if thorough => grade::run_thoroughly(&arguments),
        Command::Grade(arguments) => grade::run(&arguments),
        Command::Github(arguments) => github::run(&arguments),
        Command::TestRun(command) => command.run(),
    });
    exit.into()
}
