//! `synclab github`.

use super::Exit;
use crate::Report;
use crate::render::github;
use anyhow::{Context, Result};
use clap::Args;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;

/// The arguments of `synclab github`.
#[derive(Debug, Args)]
pub struct GithubArgs {
    /// What `synclab grade --json` wrote
    report: PathBuf,
    /// Append the job summary to this file
    #[arg(long, value_name = "FILE")]
    summary: Option<PathBuf>,
}

pub fn run(GithubArgs { report, summary }: &GithubArgs) -> Result<Exit> {
    let unreadable = || format!("there is no report in {}. Did grading finish?", report.display());
    let json = fs::read(report).with_context(unreadable)?;
    let report: Report = serde_json::from_slice(&json).with_context(unreadable)?;
    if let Some(path) = summary {
        (File::options().create(true).append(true).open(path))
            .and_then(|mut file| file.write_all(github::summary(&report).as_bytes()))
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    io::stdout().write_all(github::annotations(&report).as_bytes())?;
    Ok(Exit::Success)
}
