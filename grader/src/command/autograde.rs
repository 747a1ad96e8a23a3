//! `synclab autograde`, which the platforms' autograders call.

use super::Exit;
use crate::publish::autograde::{Run, go_offline};
use crate::publish::{classroom50, gradescope};
use anyhow::Result;
use clap::{Args, ValueEnum};
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::{Duration, Instant};
use synclab_grader::course::rubric::Rubric;

/// The arguments of `synclab autograde`.
#[derive(Debug, Args)]
pub struct AutogradeArgs {
    /// Whose format the results have
    #[arg(long, value_name = "NAME", default_value = "gradescope")]
    platform: Platform,
    /// The rubric that the command uses
    #[arg(long, value_name = "FILE")]
    rubric: PathBuf,
    /// The results to write
    #[arg(long, value_name = "FILE")]
    results: PathBuf,
    /// A folder that the command can write
    #[arg(long, value_name = "DIR")]
    scratch: PathBuf,
    /// The time for all of the parts
    #[arg(long, value_name = "N")]
    seconds: u32,
    /// A `synclab grade` command, which is run once for each part
    #[arg(last = true, required = true)]
    command: Vec<OsString>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Platform {
    Gradescope,
    Classroom50,
}

pub fn run(arguments: &AutogradeArgs) -> Result<Exit> {
    let AutogradeArgs { platform, rubric, results, scratch, seconds, command } = arguments;
    if let Err(why) = go_offline() {
        anstream::eprintln!("warning: cannot close off the network: {why:#}");
    }
    let deadline = Instant::now() + Duration::from_secs(u64::from(*seconds));
    let save = match platform {
        Platform::Gradescope => gradescope::save,
        Platform::Classroom50 => classroom50::save,
    };
    Run { command, scratch, results, save, deadline }.grade(&Rubric::read(rubric)?)?;
    Ok(Exit::Success)
}
