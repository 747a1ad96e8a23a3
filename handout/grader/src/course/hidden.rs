//! The hidden checks: other seeds and scenarios for the promises that the public checks test.
//!
//! `hidden/<part>/<file>.rs` becomes the module `hidden` of `tests/<part>/<file>.rs`. A check in it
//! extends the public check of the same name, so it has no row of its own in the rubric.

use super::layout::{self, COMMON};
use super::rubric::Check;
use super::{Course, inventory, settings};
use crate::files::{self, Files, read_tree};
use anyhow::{Result, bail, ensure};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// What a student is told about a failure that the public checks do not show.
pub const REMARK: &str = "The public check passes. This is a hidden scenario for the same promise.";

const VERSION: u32 = 1;
const SETTINGS: &str = "hidden.toml";
/// The name of the module, and of the folder in a course and in a stage.
pub const HIDDEN: &str = "hidden";

/// A course's folder of hidden checks.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hidden {
    version: u32,
    /// The seed of every hidden run.
    pub seed: u64,
    /// For each part, the keys of the public checks that run a second time, with `seed`.
    #[serde(default)]
    pub again: BTreeMap<String, Vec<String>>,
    /// Where it was read from.
    #[serde(skip)]
    pub folder: PathBuf,
}

impl Hidden {
    pub(super) fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(SETTINGS);
        let hidden: Self = settings::parse(&path, &files::read_text(&path)?, |_| None)?;
        ensure!(hidden.version == VERSION, "{}: the version must be {VERSION}", path.display());
        Ok(Self { folder: folder.to_owned(), ..hidden })
    }

    /// Adds `part`'s hidden checks to its public `files`.
    pub(super) fn extend(&self, part: &str, files: &mut Files) -> Result<()> {
        let read = |name| files::in_utf8(&self.folder, read_tree(&self.folder, name)?);
        let own = read(part)?;
        for key in own.keys().filter(|key| key.ends_with(".rs")) {
            let name = key.rsplit('/').next().unwrap_or_default();
            let public = format!("{}/{name}", layout::checks_folder(part));
            let Some(text) = files.get_mut(&public) else {
                bail!("{} extends nothing: there is no {public}", self.folder.join(key).display());
            };
            let module = format!("\n#[path = \"../../{HIDDEN}/{part}/{name}\"]\nmod {HIDDEN};\n");
            text.extend(module.bytes());
        }
        files.extend(files::below(HIDDEN, own));
        files.extend(files::below(HIDDEN, read(COMMON)?));
        Ok(())
    }

    /// Fails if a file or a setting names what `course` lacks, and so would have no effect.
    pub(super) fn validate(&self, course: &Course) -> Result<()> {
        let parts = course.all_parts()?;
        let is_part = |name: &str| parts.iter().any(|part| part == name);
        let known = format!("The parts are {}.", parts.join(", "));
        for key in read_tree(&self.folder, "")?.keys().filter(|key| key.ends_with(".rs")) {
            let folder = key.split_once('/').map(|(folder, _)| folder);
            ensure!(
                folder.is_some_and(|folder| folder == COMMON || is_part(folder)),
                "{} would never run: it is not in a part's folder, or in `{COMMON}`. {known}",
                self.folder.join(key).display()
            );
        }
        let settings = self.folder.join(SETTINGS);
        let settings = settings.display();
        for (part, keys) in &self.again {
            ensure!(is_part(part), "{settings}: `{part}` in [again] is not a part. {known}");
            // Only the rubric knows of a check that a macro writes.
            let mut names = Vec::from_iter(inventory::promises(course, part)?.into_keys());
            let rows = course.rubric.parts.iter().flat_map(|part| &part.checks);
            names.extend(rows.map(|row| row.name.clone()));
            for name in keys.iter().map(|key| format!("{part}::{key}")) {
                ensure!(names.contains(&name), "{settings}: there is no check `{name}`");
            }
        }
        Ok(())
    }

    /// Whether `test` is to be run with the hidden seed, as a part of `check`.
    pub fn runs(&self, check: &Check, test: &str) -> bool {
        let is_run_again = || {
            let (part, key) = check.name.split_once("::").unwrap_or_default();
            self.again.get(part).is_some_and(|keys| keys.iter().any(|again| again == key))
        };
        match extended_by(test) {
            Some(public) => check.has_test(&public),
            None => check.has_test(test) && is_run_again(),
        }
    }
}

/// Fails if one of a binary's `tests` is hidden and extends nothing, so that it would never run.
pub fn validate_names(tests: &[String]) -> Result<()> {
    for test in tests {
        let Some(public) = extended_by(test) else { continue };
        let is_public = |test: &String| test.split("::").take(4).eq(public.split("::"));
        ensure!(tests.iter().any(is_public), "`{test}` has no public check of the same name");
    }
    Ok(())
}

/// For `checks::<part>::<kind>::hidden::<name>`, with or without a case, the public test's name.
fn extended_by(test: &str) -> Option<String> {
    match test.split("::").collect::<Vec<_>>()[..] {
        [checks, part, kind, HIDDEN, name, ..] => Some([checks, part, kind, name].join("::")),
        _ => None,
    }
}
