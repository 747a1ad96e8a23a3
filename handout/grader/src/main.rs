//! `synclab` as students have it: the program behind `cargo grade` and `cargo nextest run`.

use anyhow::bail;
use clap::Parser;
use std::ffi::OsString;
use std::process::ExitCode;
use synclab_grader::command::{
    self, bench, checks, github, grade, orderings, play, questions, steer, update,
};

/// Grades the synclab assignment.
#[derive(Parser)]
#[command(name = "synclab", bin_name = "synclab", version)]
enum Command {
    Grade(grade::GradeArgs),
    Play(play::PlayArgs),
    Steer(steer::SteerArgs),
    Orderings(orderings::OrderingsArgs),
    Questions(questions::PracticeArgs),
    Bench(bench::BenchArgs),
    Update(update::UpdateArgs),
    Github(github::GithubArgs),
    #[command(flatten)]
    TestRun(checks::Command),
    /// Stands for each of the staff's commands, in order to say where it is.
    #[command(hide = true, disable_help_flag = true)]
    #[command(aliases = ["autograde", "classroom50", "gradescope", "merge", "package", "release"])]
    Class {
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        _ignored: Vec<OsString>,
    },
}

fn main() -> ExitCode {
    let (asked_for, thorough) = grade::parse_with_thorough();
    let exit = command::carry_out(|| match asked_for {
        Command::Grade(arguments) if thorough => grade::run_thoroughly(&arguments),
        Command::Grade(arguments) => grade::run(&arguments),
        Command::Play(arguments) => play::run(&arguments),
        Command::Steer(arguments) => steer::run(&arguments),
        Command::Orderings(arguments) => orderings::run(&arguments),
        Command::Questions(arguments) => questions::run(&arguments),
        Command::Bench(arguments) => bench::run(&arguments),
        Command::Update(arguments) => update::run(&arguments),
        Command::Github(arguments) => github::run(&arguments),
        Command::TestRun(command) => command.run(),
        Command::Class { .. } => bail!(
            "`synclab {}` is for the course's staff, and a student's repository does not have it. \
             Run it in the top folder of the course's own repository, which holds `handout/`.",
            std::env::args_os().nth(1).unwrap_or_default().display()
        ),
    });
    exit.into()
}
