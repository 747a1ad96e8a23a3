//! Carries out a command line.

mod autograde;
mod class;
mod classroom50;
pub mod cli;
mod gradescope;
mod questions;
mod release;

pub use synclab_grader::command::Exit;

use clap::Parser;
use cli::{Cli, Command};
use synclab_grader::command::{bench, carry_out, github, grade, orderings, play, steer, update};

/// Grades the synclab assignment.
// Other programs match on every variant of `Command`, so later commands are added here.
#[derive(Parser)]
#[command(name = "synclab", version)]
enum AnyCommand {
    #[command(flatten)]
    Released(Command),
    Steer(steer::SteerArgs),
    /// Write questions on a submission's own code, and their key
    #[command(after_help = "Exit status: 0 written, 1 a part lacks full marks, 2 could not run.")]
    Questions(questions::QuestionsArgs),
}

/// Runs this process's command line, which may have more commands and flags than [`Cli`] holds.
pub fn parse_and_run() -> Exit {
    match grade::parse_with_thorough() {
        (AnyCommand::Released(Command::Grade(arguments)), true) => {
            carry_out(|| grade::run_thoroughly(&arguments))
        }
        (AnyCommand::Released(command), _) => run(Cli { command }),
        (AnyCommand::Steer(arguments), _) => carry_out(|| steer::run(&arguments)),
        (AnyCommand::Questions(arguments), _) => carry_out(|| questions::run(&arguments)),
    }
}

/// Runs the command, and says on standard error what stopped it.
pub fn run(cli: Cli) -> Exit {
    carry_out(|| match cli.command {
        Command::Grade(arguments) => grade::run(&arguments),
        Command::Bench(arguments) => bench::run(&arguments),
        Command::Orderings(arguments) => orderings::run(&arguments),
        Command::Play(arguments) => play::run(&arguments),
        Command::Release(arguments) => release::run(&arguments),
        Command::Update(arguments) => update::run(&arguments),
        Command::Gradescope(arguments) => gradescope::run(&arguments),
        Command::Classroom50(arguments) => classroom50::run(&arguments),
        Command::Package(arguments) => release::package(&arguments),
        Command::Github(arguments) => github::run(&arguments),
        Command::Autograde(arguments) => autograde::run(&arguments),
        Command::TestRun(command) => command.run(),
        Command::Class(arguments) => class::run(&arguments),
        Command::Merge(arguments) => class::merge(&arguments),
    })
}
