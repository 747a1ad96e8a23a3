//! `synclab bench`.

use super::Exit;
use crate::bench::{self, Measured, numbers, picture, plan};
use crate::command::official::{Confine, OfficialArgs};
use crate::command::own_work;
use crate::course::Course;
use crate::files;
use crate::pipeline::{Grader, Progress, Setup};
use crate::submission::Submission;
use anyhow::{Context, Result};
use clap::Args;
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

/// Draw what a submission's locks and queue cost, beside the classic designs
#[derive(Debug, Args)]
#[command(after_help = "Exit status: 0 all drawn, 1 a part gave no curve, 2 could not run.")]
pub struct BenchArgs {
    /// A folder with src/<part>.rs [default: the handout]
    submission: Option<PathBuf>,
    /// Where to write each figure, as NAME.svg and NAME.csv
    #[arg(long, value_name = "DIR", default_value = "figures")]
    out: PathBuf,
    /// Draw only this figure (may be repeated)
    #[arg(long = "figure", value_name = "NAME")]
    figures: Vec<String>,
    /// Leave out the real threads, so that the figures repeat exactly
    #[arg(long)]
    simulated: bool,
    /// Builds and simulations to run at once [default: one a core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// When to confine the submission, as the official grade does
    #[arg(long, value_name = "WHEN", default_value = "never")]
    confine: Confine,
}

/// Runs the command.
pub fn run(arguments: &BenchArgs) -> Result<Exit> {
    let course = Course::at_hand(None)?;
    let figures = plan::read(&course.handout, &arguments.figures)?;
    let confined = OfficialArgs { course: None, confine: Some(arguments.confine) }.confines()?;
    let parts: Vec<_> = course.rubric.parts.iter().map(|part| part.name.as_str()).collect();
    let path = arguments.submission.clone().unwrap_or_else(|| own_work(&course));
    let submission = Submission::or_refused(Submission::read(&path, &parts), &parts)?;
    let out = &arguments.out;
    fs::create_dir_all(out).with_context(|| format!("cannot write in {}", out.display()))?;

    let progress = Progress::on_stderr();
    let grader =
        Grader::set_up(course, Setup { confined, seed: None, jobs: arguments.jobs }, &progress)?;
    let measured = bench::measure(&grader, &figures, &submission, !arguments.simulated, &progress)?;

    let mut summary = String::new();
    for (curve, why) in measured.iter().flat_map(Measured::missing) {
        summary += &format!("No curve for {}:\n{}\n\n", curve.label, textwrap::indent(why, "  "));
    }
    let exit = if summary.is_empty() { Exit::Success } else { Exit::BelowFullMarks };
    for figure in &measured {
        summary += &save(figure, out)?;
    }
    anstream::print!("{}", synclab_verdict::harmless(summary));
    Ok(exit)
}

/// Writes a figure's two files, and says so.
fn save(measured: &Measured, out: &Path) -> Result<String> {
    let name = &measured.figure.name;
    let [svg, csv] = ["svg", "csv"].map(|extension| out.join(format!("{name}.{extension}")));
    let Some(picture) = picture::svg(measured) else {
        let remark = svg.exists().then(|| format!(" {} is an older one.", svg.display()));
        let remark = remark.unwrap_or_default();
        return Ok(format!("The figure `{name}` has no curve, and was not drawn.{remark}\n"));
    };
    files::write(&svg, picture)?;
    files::write(&csv, numbers::csv(measured)?)?;
    Ok(format!("Wrote {} and {}\n", svg.display(), csv.display()))
}
