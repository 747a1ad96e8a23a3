//! The instructor's side of a grade: the checks and the rubric.

mod embedded;
pub mod hidden;
pub mod inventory;
pub mod layout;
mod locate;
mod points;
pub mod rubric;
pub mod rustc;
mod selection;
mod settings;
pub mod shipped;
pub mod strays;
pub mod toolchain;
pub mod traps;

pub use points::Points;
pub use selection::Selection;

use crate::files::{Files, in_utf8, read_tree};
use anyhow::{Context, Result};
use hidden::{HIDDEN, Hidden};
use layout::{COMMON, Suite};
use locate::Location;
use rubric::{Part, Rubric};
use std::path::{self, Path, PathBuf};

const HANDOUT: &str = "handout";
const RUBRIC: [&str; 2] = ["grader", "rubric.toml"];

/// A handout, and a rubric that fits it.
#[derive(Clone, Debug)]
pub struct Course {
    /// The folder that holds `kit/` and `tests/`. The path is absolute.
    pub handout: PathBuf,
    /// What the checks are worth.
    pub rubric: Rubric,
    /// What the official grade adds to the public checks.
    pub hidden: Option<Hidden>,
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
        let home = home_in(folder)?;
        let rubric = rubric.map_or_else(|| home.join(RUBRIC[1]), Path::to_owned);
        let course = match folder.join(HANDOUT) {
            handout if handout.is_dir() => Self::new(&handout, Rubric::read(&rubric)?)?,
            _ => Self::at_hand(Some(&rubric))?,
        };
        course.with_hidden_from(&home.join(HIDDEN))
    }

    /// This course with the hidden checks of its checkout, if that has any.
    pub fn with_hidden(self) -> Result<Self> {
        let folder = self.home_in_checkout().join(HIDDEN);
        self.with_hidden_from(&folder)
    }

    fn home_in_checkout(&self) -> PathBuf {
        self.handout.with_file_name(RUBRIC[0])
    }

    fn with_hidden_from(self, folder: &Path) -> Result<Self> {
        let hidden = folder.exists().then(|| Hidden::read(folder)).transpose()?;
        hidden.iter().try_for_each(|hidden| hidden.validate(&self))?;
        let course = Self { hidden, ..self };
        course.rubric.enabled().try_for_each(|part| course.validate(part))?;
        Ok(course)
    }

    /// The names of all the parts that the handout has checks for, whatever the rubric says.
    pub fn all_parts(&self) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for entry in fs_err::read_dir(self.handout.join("tests"))? {
            names.extend(entry?.file_name().into_string());
        }
        names.retain(|part| Suite::ALL.iter().any(|it| self.handout.join(it.root(part)).is_file()));
        names.sort();
        Ok(names)
    }

    /// Whether the handout has parts to grade. The one that is built in has only their checks.
    pub fn has_sources(&self) -> bool {
        let mut files = self.handout.join("src").read_dir().into_iter().flatten().flatten();
        files.any(|file| file.file_name() != "lib.rs")
    }

    /// The files that `part`'s checks are built from, by their paths in a stage.
    pub fn check_files(&self, part: &str) -> Result<Files> {
        let mut files = Files::new();
        for folder in [part, COMMON].map(layout::checks_folder) {
            files.extend(in_utf8(&self.handout, read_tree(&self.handout, &folder)?)?);
        }
        if let Some(hidden) = &self.hidden {
            hidden.extend(part, &mut files)?;
        }
        Ok(files)
    }

    /// Only a build tells for sure which checks exist, but a misspelt name shows in the text.
    fn validate(&self, part: &Part) -> Result<()> {
        let folder = self.handout.join(layout::checks_folder(&part.name));
        if !folder.is_dir() {
            let message =
                format!("`{}` is not a part: there is no {}", part.name, folder.display());
            return Err(self.rubric.mistake(part.line, message));
        }
        let text = Vec::from_iter(self.check_files(&part.name)?.into_values()).join(&b'\n');
        let text = String::from_utf8_lossy(&text);
        let function = |line| str::strip_prefix(line, "fn ")?.split('(').next();
        let functions = Vec::from_iter(text.lines().filter_map(function));
        // A macro may write the function. Looking at every word is slow, so it comes second.
        let words = || text.split(|c: char| !c.is_alphanumeric() && c != '_');
        let is_there = |name: &str| {
            let name = name.rsplit("::").next().unwrap_or(name);
            functions.contains(&name) || words().any(|word| word == name)
        };
        match part.checks.iter().find(|check| !is_there(&check.name)) {
            Some(check) => Err(self.rubric.no_such_check(check)),
            None => Ok(()),
        }
    }
}

/// The course in `folder`, or else the one at hand, with its hidden checks. `rubric` replaces its own.
///
/// Also gives its *home*: the folder of its own rubric, its hidden checks and its [`toolchain`].
pub fn with_home(folder: Option<&Path>, rubric: Option<&Path>) -> Result<(Course, PathBuf)> {
    let course = match folder {
        Some(folder) => Course::in_folder(folder, rubric)?,
        None => Course::at_hand(rubric)?.with_hidden()?,
    };
    if course.hidden.is_none() {
        anstream::eprintln!("note: this course has no hidden checks.");
    }
    let home = folder.map_or_else(|| Ok(course.home_in_checkout()), home_in)?;
    Ok((course, home))
}

fn home_in(folder: &Path) -> Result<PathBuf> {
    let [grader, file] = RUBRIC;
    let homes = [folder.join(grader), folder.to_owned()];
    homes.into_iter().find(|home| home.join(file).is_file()).with_context(|| {
        let folder = folder.display();
        format!("{folder} is not a course: it has neither {grader}/{file} nor {file}")
    })
}
