//! Carries out a command line.

mod autograde;
mod class;
mod classroom50;
pub mod cli;
mod gradescope;
mod release;

pub use synclab_grader::command::Exit;

use cli::{Cli, Command};
use synclab_grader::command::{bench, carry_out, github, grade, orderings, play, update};

/// Runs this process's command line, which may have `grade --thorough` besides what [`Cli`] holds.
pub fn parse_and_run() -> Exit {
    match grade::parse_with_thorough() {
        (Cli { command: Command::Grade(arguments) }, true) => {
            carry_out(|| grade::run_thoroughly(&arguments))
        }
        (cli, _) => run(cli),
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
