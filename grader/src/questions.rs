//! Sheets of questions on a student's own code, and their keys. `docs/interviews.md` describes them.
//!
//! The students' grader makes the questions. This keeps them for later runs, and lays them out.

mod listing;
mod pages;

pub use pages::{keys, sheets};

use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::path::Path;
use synclab_grader::course::Course;
use synclab_grader::course::rubric::Part;
use synclab_grader::files::{self, fingerprint};
use synclab_grader::pipeline::{Grader, Progress, SavedGrades};
use synclab_grader::questions::{self, Dice, Question};
use synclab_grader::report::Source;
use synclab_grader::submission::{PartFile, Submission};

pub const JSON: &str = "questions.json";

/// The questions on one part of one student's.
pub struct Sheet {
    /// Blank if the student is to fill it in.
    pub student: String,
    pub part: String,
    pub source: String,
    pub seed: u64,
    pub questions: Vec<Question>,
}

#[derive(Serialize, Deserialize)]
struct Questions {
    questions: Vec<Question>,
}

/// Makes sheets, and keeps each as soon as it is made, so that no later run makes it again.
pub struct Examiner<'a> {
    pub grader: &'a Grader,
    pub saved: &'a SavedGrades<'a>,
    /// Where they are kept.
    pub store: &'a Path,
}

impl Examiner<'_> {
    /// The sheet on `file`, which has full marks.
    pub fn sheet(
        &self,
        part: &Part,
        file: &Source,
        seed: u64,
        progress: &Progress,
    ) -> Result<Sheet> {
        let Source { path, text } = file.clone();
        let work = Submission::from_iter([(part.name.clone(), PartFile { path, text })]);
        let name = fingerprint::short((self.saved.fingerprint(part, &work, false)?, seed));
        let kept = self.store.join(name).with_extension("json");
        let Questions { questions } = files::load(&kept).or_else(|_| {
            let made =
                Questions { questions: questions::make(self.grader, part, file, seed, progress)? };
            files::store(&kept, &made).map(|()| made)
        })?;
        let (part, source) = (part.name.clone(), file.text.clone());
        Ok(Sheet { student: String::new(), part, source, seed, questions })
    }
}

/// The seed of the sheet for `student`. It follows from the official seed, which students lack, and
/// is too short to give that away.
pub fn secret_seed(course: &Course, student: &str) -> u64 {
    Dice::new((course.hidden.as_ref().map(|it| it.seed), student)).throw().into()
}

/// What [`JSON`] holds.
pub fn json(sheets: &[Sheet]) -> Result<Vec<u8>> {
    let questions = Vec::from_iter(sheets.iter().flat_map(|sheet| &sheet.questions));
    let seed = sheets.first().map(|sheet| sheet.seed);
    let all = serde_json::json!({ "version": 1, "seed": seed, "questions": questions });
    Ok(serde_json::to_vec_pretty(&all)?)
}
