//! The instructor's side of a grade: the checks and the rubric.

use crate::hidden::{HIDDEN, Hidden};
use crate::locate::Location;
use crate::rubric::{Part, Rubric};
use crate::stage;
use anyhow::{Context, Result};
use std::collections::BTreeMap;
use std::fs;
use std::path::{self, Path, PathBuf};

const HANDOUT: &str = "handout";
const RUBRIC: [&str; 2] = ["grader", "rubric.toml"];
/// The folder of what several parts' checks share.
pub(crate) const COMMON: &str = "common";

/// The contents of files, by relative path.
pub(crate) type Files = BTreeMap<PathBuf, Vec<u8>>;

/// A handout, and a rubric that fits it.
#[derive(Clone, Debug)]
pub struct Course {
    /// The folder that holds `kit/` and `tests/`. The path is absolute.
    pub handout: PathBuf,
    /// What the checks are worth.
    pub rubric: Rubric,
    /// What the official grade adds to the public checks.
    pub(crate) hidden: Option<Hidden>,
}

impl Course {
    /// The course around the working directory, or else the one that this program came with.
    ///
    /// `rubric` replaces the course's own.
    pub fn at_hand(rubric: Option<&Path>) -> Result<Self> {
        let location = Location::at_hand()?;
        Self::new(&location.handout, Rubric::read(rubric.unwrap_or(&location.rubric()))?)
    }

    /// Pairs a handout with a rubric, unless the rubric names what the handout plainly lacks.
    pub fn new(handout: &Path, rubric: Rubric) -> Result<Self> {
        let course = Self { handout: path::absolute(handout)?, rubric, hidden: None };
        course.rubric.enabled().try_for_each(|part| course.validate(part))?;
        Ok(course)
    }

    /// The course in `folder`, which is a checkout or else holds a `rubric.toml`, with its hidden
    /// checks.
    ///
    /// Without a handout of its own it takes the one at hand. `rubric` replaces the course's own.
    pub fn in_folder(folder: &Path, rubric: Option<&Path>) -> Result<Self> {
        let [grader, file] = RUBRIC;
        let homes = [folder.join(grader), folder.to_owned()];
        let home = homes.iter().find(|home| home.join(file).is_file()).with_context(|| {
            let folder = folder.display();
            format!("{folder} is not a course: it has neither {grader}/{file} nor {file}")
        })?;
        let rubric = rubric.map_or_else(|| home.join(file), Path::to_owned);
        let course = match folder.join(HANDOUT) {
            handout if handout.is_dir() => Self::new(&handout, Rubric::read(&rubric)?)?,
            _ => Self::at_hand(Some(&rubric))?,
        };
        course.with_hidden_from(&home.join(HIDDEN))
    }

    /// This course with the hidden checks of its checkout, if that has any.
    pub fn with_hidden(self) -> Result<Self> {
        let folder = self.handout.with_file_name(RUBRIC[0]).join(HIDDEN);
        self.with_hidden_from(&folder)
    }

    fn with_hidden_from(self, folder: &Path) -> Result<Self> {
        let hidden = folder.exists().then(|| Hidden::read(folder)).transpose()?;
        let course = Self { hidden, ..self };
        course.rubric.enabled().try_for_each(|part| course.validate(part))?;
        Ok(course)
    }

    /// The files that `part`'s checks are built from, by their paths in a stage.
    pub(crate) fn check_files(&self, part: &str) -> Result<Files> {
        let mut files = Files::new();
        for folder in [part, COMMON].map(stage::checks_folder) {
            files.extend(read_tree(&self.handout.join(&folder), &folder)?);
        }
        if let Some(hidden) = &self.hidden {
            hidden.extend(part, &mut files)?;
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
        let text = Vec::from_iter(self.check_files(&part.name)?.into_values()).join(&b'\n');
        let text = String::from_utf8_lossy(&text);
        let words: Vec<_> = text.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
        let is_there = |name: &str| name.rsplit("::").next().is_some_and(|n| words.contains(&n));
        if let Some(hidden) = &self.hidden {
            hidden.validate(&part.name, is_there)?;
        }
        match part.checks.iter().find(|check| !is_there(&check.name)) {
            Some(check) => Err(self.rubric.no_such_check(check)),
            None => Ok(()),
        }
    }
}

/// Reads the file or the files at `path`, if any, and names them as if `path` were `name`.
pub(crate) fn read_tree(path: &Path, name: &Path) -> Result<Files> {
    let context = || format!("cannot read {}", path.display());
    let mut files = Files::new();
    if path.is_dir() {
        for entry in fs::read_dir(path).with_context(context)? {
            let child = entry.with_context(context)?.file_name();
            files.extend(read_tree(&path.join(&child), &name.join(&child))?);
        }
    } else if path.is_file() {
        files.insert(name.to_owned(), fs::read(path).with_context(context)?);
    }
    Ok(files)
}
