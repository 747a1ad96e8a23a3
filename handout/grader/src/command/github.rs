//! `synclab github`.

use super::Exit;
use super::grade::JsonReport;
use crate::files;
use crate::render::github;
use anyhow::{Context, Result};
use clap::Args;
use fs_err::File;
use std::io::Write;
use std::path::PathBuf;

/// Show a JSON report on GitHub Actions, as annotations and a job summary
#[derive(Debug, Args)]
pub struct GithubArgs {
    /// What `synclab grade --json` wrote
    report: PathBuf,
    /// Append the job summary to this file
    #[arg(long, value_name = "FILE")]
    summary: Option<PathBuf>,
}

/// Runs the command.
pub fn run(GithubArgs { report, summary }: &GithubArgs) -> Result<Exit> {
    let unreadable = || format!("there is no report in {}. Did grading finish?", report.display());
    let JsonReport { report, compiler } = files::read_json(report).with_context(unreadable)?;
    if let Some(path) = summary {
        let mut file = File::options().create(true).append(true).open(path)?;
        file.write_all(github::summary_with_compiler(&report, compiler.as_deref()).as_bytes())?;
    }
    anstream::print!("{}", github::annotations(&report));
    Ok(Exit::Success)
}
