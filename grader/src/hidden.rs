//! The hidden checks: other seeds and scenarios for the promises that the public checks test.
//!
//! `hidden/<part>/<file>.rs` becomes the module `hidden` of `tests/<part>/<file>.rs`. A check in it
//! extends the public check of the same name, so it has no row of its own in the rubric.

use crate::course::{COMMON, Files, read_tree};
use crate::rubric::Check;
use crate::stage;
use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::fs;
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
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(SETTINGS);
        let context = || format!("cannot read {}", path.display());
        let text = fs::read_to_string(&path).with_context(context)?;
        let hidden: Self = toml::from_str(&text).with_context(context)?;
        ensure!(hidden.version == VERSION, "{}: the version must be {VERSION}", path.display());
        Ok(Self { folder: folder.to_owned(), ..hidden })
    }

    /// Adds `part`'s hidden checks to its public `files`.
    pub fn extend(&self, part: &str, files: &mut Files) -> Result<()> {
        let read = |name| read_tree(&self.folder.join(name), &Path::new(HIDDEN).join(name));
        let own = read(part)?;
        for path in own.keys().filter(|path| path.extension().is_some_and(|e| e == "rs")) {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let public = stage::checks_folder(part).join(&*name);
            let Some(text) = files.get_mut(&public) else {
                let path = self.folder.join(part).join(&*name);
                bail!("{} extends nothing: there is no {}", path.display(), public.display());
            };
            let module = format!("\n#[path = \"../../{HIDDEN}/{part}/{name}\"]\nmod {HIDDEN};\n");
            text.extend(module.bytes());
        }
        files.extend(own.into_iter().chain(read(COMMON)?));
        Ok(())
    }

    /// Fails if a check that `part` should run again is not there.
    pub fn validate(&self, part: &str, is_there: impl Fn(&str) -> bool) -> Result<()> {
        if let Some(key) = self.again.get(part).into_iter().flatten().find(|key| !is_there(key)) {
            bail!("{}: there is no check `{part}::{key}`", self.folder.join(SETTINGS).display());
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
