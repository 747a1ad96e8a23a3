//! `synclab play`.

use super::Exit;
use crate::command::own_work;
use crate::course::Course;
use crate::course::layout::PLAYGROUND;
use crate::files;
use crate::pipeline::{Grader, Progress, Setup};
use crate::playground::{self, Program, text};
use anyhow::{Result, bail, ensure};
use clap::Args;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use synclab_verdict::harmless;

/// List every outcome of a small program in playground/
#[derive(Debug, Args)]
#[command(after_help = "Exit status: 0 listed, 1 the program needs mending, 2 could not run.")]
pub struct PlayArgs {
    /// A program in playground/, or the path of a .rs file [default: list the programs]
    name: Option<String>,
    /// Show how the outcome with this number comes about
    #[arg(long, value_name = "N", requires = "name")]
    timeline: Option<NonZeroUsize>,
    /// Take the parts that the program uses from this folder's src/ [default: the handout]
    #[arg(long, value_name = "DIR", requires = "name")]
    parts_from: Option<PathBuf>,
}

/// Runs the command.
pub fn run(PlayArgs { name, timeline, parts_from }: &PlayArgs) -> Result<Exit> {
    let course = Course::at_hand(None)?;
    let work = own_work(&course);
    let folder = work.join(PLAYGROUND);
    let folder = folder.strip_prefix(".").unwrap_or(&folder);
    let Some(name) = name else { return list(folder) };
    let program = read(folder, name)?;

    let grader = Grader::set_up(course, Setup::default(), &Progress::on_stderr())?;
    let index = timeline.map(|number| number.get() - 1);
    let parts_from = parts_from.as_ref().unwrap_or(&work);
    let outcomes = match playground::play(&grader, &program, parts_from, index)? {
        Ok(outcomes) => outcomes,
        Err(to_mend) => {
            show(&format!("{to_mend}\n"));
            return Ok(Exit::BelowFullMarks);
        }
    };
    match (index, &outcomes.shown) {
        (None, _) => {
            show(&text::list(&program.path, &outcomes));
            show("To see how an outcome comes about, add its number, as in `--timeline 1`.\n");
        }
        (Some(index), Some(shown)) => show(&text::timeline(&outcomes, index, shown)),
        (Some(index), None) => {
            let count = text::counted(outcomes.endings.len() as u64, "outcome");
            bail!("there is no outcome {}: {} has {count}.", index + 1, program.path);
        }
    }
    Ok(Exit::Success)
}

/// Nearly all that this command prints quotes the student's files.
fn show(text: &str) {
    anstream::print!("{}", harmless(text));
}

fn read(folder: &Path, name: &str) -> Result<Program> {
    let in_folder = folder.join(format!("{}.rs", name.trim_end_matches(".rs")));
    let as_typed = Some(PathBuf::from(name)).filter(|_| name.ends_with(".rs"));
    let Some(path) = as_typed.into_iter().chain([in_folder]).find(|path| path.is_file()) else {
        let known = Vec::from_iter(programs(folder)?.into_iter().map(|(name, _)| name));
        bail!(
            "there is no program `{name}`. Those in {} are {}.",
            folder.display(),
            known.join(", ")
        );
    };
    Ok(Program { path: path.display().to_string(), text: files::read_text(&path)? })
}

fn list(folder: &Path) -> Result<Exit> {
    let programs = programs(folder)?;
    let width = programs.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    for (name, about) in programs {
        show(&format!("{}\n", format!("{name:width$}  {about}").trim_end()));
    }
    show(&format!("\nRun one with `cargo synclab play NAME`. They are in {}.\n", folder.display()));
    Ok(Exit::Success)
}

/// The name of each program in `folder`, and the first line of the comment at its top.
fn programs(folder: &Path) -> Result<Vec<(String, String)>> {
    let describe = |(file, bytes): (String, Vec<u8>)| {
        let text = String::from_utf8_lossy(&bytes);
        let about = text.lines().next().and_then(|line| line.strip_prefix("//!"));
        Some((file.strip_suffix(".rs")?.to_owned(), about.unwrap_or_default().trim().to_owned()))
    };
    let programs = Vec::from_iter(files::read_tree(folder, "")?.into_iter().filter_map(describe));
    ensure!(
        !programs.is_empty(),
        "there is no program in {}. Run this in your repository, or give the path of a .rs file.",
        folder.display()
    );
    Ok(programs)
}
