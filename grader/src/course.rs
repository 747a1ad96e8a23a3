//! The instructor's side of a grade: the checks and the rubric.

use crate::rubric::{Part, Rubric};
use crate::stage;
use anyhow::{Context, Result};
use std::path::{self, Path, PathBuf};
use std::{env, fs};

const HANDOUT: &str = "handout";
const RUBRIC: [&str; 2] = ["grader", "rubric.toml"];

/// A handout, and a rubric that fits it.
#[derive(Clone, Debug)]
pub struct Course {
    /// The folder that holds `kit/` and `tests/`. The path is absolute.
    pub handout: PathBuf,
    /// What the checks are worth.
    pub rubric: Rubric,
}

impl Course {
    /// The course around the working directory, or else the one that this program was built in.
    ///
    /// `rubric` replaces the course's own.
    pub fn at_hand(rubric: Option<&Path>) -> Result<Self> {
        let here = env::current_dir().context("cannot tell the working directory")?;
        let built_in = Path::new(env!("CARGO_MANIFEST_DIR")).parent();
        let own_rubric = |root: &Path| root.join(PathBuf::from_iter(RUBRIC));
        let root = (here.ancestors().chain(built_in))
            .find(|root| root.join(HANDOUT).is_dir() && own_rubric(root).is_file())
            .context("there is no course here. Run this inside a checkout of the assignment.")?;
        Self::new(&root.join(HANDOUT), Rubric::read(rubric.unwrap_or(&own_rubric(root)))?)
    }

    /// Pairs a handout with a rubric, unless the rubric names what the handout plainly lacks.
    pub fn new(handout: &Path, rubric: Rubric) -> Result<Self> {
        let course = Self { handout: path::absolute(handout)?, rubric };
        course.rubric.enabled().try_for_each(|part| course.validate(part))?;
        Ok(course)
    }

    /// The files that `part`'s checks are built from, relative to the handout.
    pub(crate) fn check_files(&self, part: &str) -> Result<Vec<PathBuf>> {
        let mut files = Vec::new();
        let mut pending = vec![stage::checks_folder(part), stage::checks_folder("common")];
        while let Some(relative) = pending.pop() {
            let path = self.handout.join(&relative);
            if path.is_dir() {
                let context = || format!("cannot read {}", path.display());
                for entry in fs::read_dir(&path).with_context(context)? {
                    pending.push(relative.join(entry.with_context(context)?.file_name()));
                }
            } else if path.is_file() {
                files.push(relative);
            }
        }
        Ok(files)
    }

    /// Only a build tells for sure which checks exist, but a misspelt name shows in the text.
    fn validate(&self, part: &Part) -> Result<()> {
        let folder = self.handout.join(stage::checks_folder(&part.name));
        if !folder.is_dir() {
            let message =
                format!("`{}` is not a part: there is no {}", part.name, folder.display());
            return Err(self.rubric.mistake(part.line, message));
        }
        let mut text = String::new();
        for file in self.check_files(&part.name)? {
            let path = self.handout.join(file);
            let bytes = fs::read(&path).with_context(|| format!("cannot read {}", path.display()));
            text += &String::from_utf8_lossy(&bytes?);
        }
        let words: Vec<_> = text.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
        let is_there = |name: &str| name.rsplit("::").next().is_some_and(|n| words.contains(&n));
        match part.checks.iter().find(|check| !is_there(&check.name)) {
            Some(check) => Err(self.rubric.no_such_check(check)),
            None => Ok(()),
        }
    }
}
