//! `synclab questions`, as the staff run it.

use super::Exit;
use crate::questions::{self, Examiner, JSON};
use anstream::println;
use anyhow::{Context, Result, ensure};
use clap::Args;
use fs_err as fs;
use std::path::PathBuf;
use std::slice;
use synclab_grader::command::official::OfficialArgs;
use synclab_grader::command::own_work;
use synclab_grader::command::questions::{self as practice, PracticeArgs};
use synclab_grader::course::Selection;
use synclab_grader::files;
use synclab_grader::pipeline::{Grader, Progress, SavedGrades, Setup};
use synclab_grader::questions::working;
use synclab_grader::submission::Submission;

/// What a later run into the same folder need not do again.
const STATE: &str = ".state";

#[derive(Debug, Args)]
pub struct QuestionsArgs {
    #[command(flatten)]
    asked: PracticeArgs,
    /// Write a sheet and a key for each working part here [default: practise, as a student does]
    #[arg(long, value_name = "DIR", conflicts_with = "answers")]
    out: Option<PathBuf>,
    #[command(flatten)]
    setup: OfficialArgs,
}

pub fn run(QuestionsArgs { asked, out, setup }: &QuestionsArgs) -> Result<Exit> {
    let Some(out) = out else {
        ensure!(!setup.is_given(), "--course and --confine need --out");
        return practice::run(asked);
    };
    // Whatever can be wrong with the arguments shows before anything slow begins.
    let course = setup.course(None)?;
    let selection = Selection::new(&course.rubric, &asked.parts, &[])?;
    let (path, names) = (asked.submission.clone().unwrap_or(own_work(&course)), selection.names());
    let work = Submission::or_refused(Submission::read(&path, &names), &names)?;
    let setup = Setup { confined: setup.confines()?, seed: None, jobs: asked.jobs };
    let seed = asked.seed.unwrap_or_else(|| questions::secret_seed(&course, ""));
    let store = &out.join(STATE);
    fs::create_dir_all(store).with_context(|| format!("cannot write in {}", out.display()))?;

    let progress = &Progress::on_stderr();
    let grader = &Grader::set_up(course, setup, progress)?.official(true);
    let saved = &SavedGrades::new(grader)?;
    let mut sheets = Vec::new();
    for part in &selection.parts {
        let (report, _) = saved.grade(store, &work, &selection.only(&[&part.name]), progress)?;
        let [sheet_file, key_file] =
            ["sheet", "key"].map(|it| out.join(format!("{it}-{}.html", part.name)));
        match working(&report.parts[0])? {
            Ok(file) => {
                let sheet = Examiner { grader, saved, store }.sheet(part, file, seed, progress)?;
                files::replace(&key_file, questions::keys(slice::from_ref(&sheet)))?;
                files::replace(&sheet_file, questions::sheets(slice::from_ref(&sheet)))?;
                println!("Wrote {} and its key, {}.", sheet_file.display(), key_file.display());
                sheets.push(sheet);
            }
            Err(why) => {
                println!("{why}");
                // An earlier run's would be about other code.
                [sheet_file, key_file]
                    .iter()
                    .filter(|it| it.exists())
                    .try_for_each(fs::remove_file)?;
            }
        }
    }
    files::replace(&out.join(JSON), questions::json(&sheets)?)?;
    let lacks_one = sheets.is_empty() || sheets.len() < asked.parts.len().min(names.len());
    Ok(if lacks_one { Exit::BelowFullMarks } else { Exit::Success })
}
