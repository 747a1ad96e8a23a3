//! `marks.csv`, in which the staff mark the written answers and make adjustments.
//!
//! Any number of copies may lie beside it. They are all read, and none but `marks.csv` is written.

mod questions;
mod sheet;
#[cfg(test)]
mod tests;

pub use questions::{INTERVIEW, Questions, is_of_the_interview};

use super::decision::{Decision, Setting, Value};
use super::policy::Policy;
use anyhow::{Context, Result, ensure};
use fs_err as fs;
use sheet::Sheet;
use std::path::{Path, PathBuf};

pub const FILE: &str = "marks.csv";
/// The word that makes a file's name, or its folder's, that of a copy.
const NAME: &str = "marks";

/// What the staff have decided about single students, in the policy and in the sheets.
#[derive(Default)]
pub struct Marks {
    pub questions: Questions,
    pub decisions: Vec<Decision>,
    pub warnings: Vec<String>,
}

impl Marks {
    /// Reads the sheets in the folder `root`. `asked` are the handout's questions.
    pub fn read(root: &Path, policy: &Policy, asked: &[String]) -> Result<Self> {
        let mut marks = Self::in_policy(policy, asked)?;
        for file in files_in(root) {
            let name = file.strip_prefix(root).unwrap_or(&file).display().to_string();
            let kind = file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
            match &*kind {
                "csv" | "tsv" | "txt" => {
                    marks
                        .add_sheet(&name, &fs::read(&file)?)
                        .with_context(|| file.display().to_string())?;
                }
                "xlsx" | "xls" | "ods" | "numbers" => {
                    marks.warnings.push(format!("{name} was not read. Save it as \"CSV UTF-8\"."));
                }
                _ => {}
            }
        }
        Ok(marks)
    }

    /// Only what the policy says.
    pub fn in_policy(policy: &Policy, asked: &[String]) -> Result<Self> {
        let mut marks = Self { questions: Questions::new(policy, asked)?, ..Self::default() };
        for decision in policy.decisions() {
            let (source, mut sum) = (&decision.source, 0.0);
            for entry in &decision.settings {
                let (setting @ (Setting::Mark(_) | Setting::Written), Value::Number(mark)) = entry
                else {
                    continue;
                };
                sum += mark;
                let Setting::Mark(question) = setting else { continue };
                match marks.questions.max_of(question) {
                    None => marks.warnings.push(format!("{source} marks `{question}`, which is no question of this course. The mark counts.")),
                    Some(max) if policy.questions.is_empty() || *mark <= max.into() => {}
                    Some(max) => anyhow::bail!("{source} gives {mark} for `{question}`, which is out of {max}"),
                }
            }
            let (sum, max) = (super::decision::points(sum), marks.questions.total);
            ensure!(sum <= max, "{source} has {sum} written marks, and `written_max` is {max}");
            marks.decisions.push(decision);
        }
        Ok(marks)
    }

    pub fn add_sheet(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        let sheet = Sheet::parse(bytes)?;
        self.decisions.extend(sheet.decisions(name, &self.questions));
        self.warnings.extend(sheet.unused(name, &self.questions));
        Ok(())
    }

    /// `marks.csv` with a row for each of these `students`, who are given by name and key.
    ///
    /// Whatever is typed in the `file` stays. `place_of` finds among them the one that a row names.
    pub fn completed(
        &self,
        file: Option<&[u8]>,
        students: &[(&str, &str)],
        place_of: impl Fn(&str, &str) -> Option<usize>,
    ) -> Result<Vec<u8>> {
        let typed = file.map(Sheet::parse).transpose()?.filter(|sheet| !sheet.is_blank());
        Ok(typed.unwrap_or_else(Sheet::new).completed(students, place_of, &self.questions))
    }
}

/// The files in `root` that have [`NAME`] in their name, and those in a folder of that name.
fn files_in(root: &Path) -> Vec<PathBuf> {
    let list =
        |folder: PathBuf| folder.read_dir().into_iter().flatten().flatten().map(|it| it.path());
    let name =
        |file: &PathBuf| file.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let mut files = Vec::from_iter(
        list(root.into()).filter(|it| name(it).contains(NAME)).chain(list(root.join(NAME))),
    );
    // A spreadsheet keeps a lock beside a file that it has open.
    files.retain(|file| file.is_file() && !name(file).starts_with(['.', '~']));
    files.sort_by_key(|file| (!file.ends_with(FILE), file.clone()));
    files
}
