//! The command line.

pub use synclab_grader::command::grade::GradeArgs;

use super::autograde::AutogradeArgs;
use super::class::{ClassArgs, MergeArgs};
use super::classroom50::Classroom50Args;
use super::gradescope::GradescopeArgs;
use super::release::{PackageArgs, ReleaseArgs};
use clap::{Parser, Subcommand};
use synclab_grader::command::bench::BenchArgs;
use synclab_grader::command::checks;
use synclab_grader::command::github::GithubArgs;
use synclab_grader::command::orderings::OrderingsArgs;
use synclab_grader::command::play::PlayArgs;
use synclab_grader::command::update::UpdateArgs;

/// Grades the synclab assignment.
#[derive(Debug, Parser)]
#[command(name = "synclab", version)]
pub struct Cli {
    /// What to do.
    #[command(subcommand)]
    pub command: Command,
}

/// The subcommands.
#[derive(Debug, Subcommand)]
#[allow(missing_docs, reason = "a student's command takes its help from its arguments")]
pub enum Command {
    Grade(GradeArgs),
    Bench(BenchArgs),
    Orderings(OrderingsArgs),
    Play(PlayArgs),
    /// Write the repository that students get, or update it
    Release(ReleaseArgs),
    Update(UpdateArgs),
    /// Write a Gradescope autograder
    Gradescope(GradescopeArgs),
    /// Write this grader and the public checks as a zip that cargo can install
    Package(PackageArgs),
    Github(GithubArgs),
    /// Grade inside a platform's autograder
    #[command(hide = true)]
    Autograde(AutogradeArgs),
    /// What `cargo nextest run` calls.
    #[command(flatten)]
    TestRun(checks::Command),
    /// Give every submission of a class its official grade
    Class(ClassArgs),
    /// Join the shards of a class
    Merge(MergeArgs),
    /// Write a Classroom 50 autograder
    Classroom50(Classroom50Args),
}
