//! Writes a release into a folder, or over an earlier one, and loses nobody's work.

use super::{Files, is_students, read, write};
use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Component, Path};

/// The file in which a released repository records what was released.
pub const MANIFEST: &str = ".synclab-release.json";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Manifest {
    version: u32,
    /// The SHA-256 of each file as it was released, by its path.
    #[serde(default)]
    files: BTreeMap<String, String>,
}

/// What a release did to a folder, as relative paths.
#[derive(Debug, Default)]
pub struct Changes {
    /// Whether the folder held no release before.
    pub is_first: bool,
    /// The files that were added or replaced.
    pub written: Vec<String>,
    /// The files that the course no longer has.
    pub removed: Vec<String>,
    /// The parts that were left as they are, although their stubs have changed.
    pub outdated_parts: Vec<String>,
}

/// Makes `folder` hold the release `files`. If anything is in the way, it changes nothing.
pub fn write_repository(folder: &Path, files: &Files) -> Result<Changes> {
    let earlier = Manifest::read(folder)?;
    let is_first = earlier.is_none();
    let earlier = earlier.unwrap_or_else(|| Manifest::of(&Files::new()));
    let changes = Changes { is_first, ..plan(folder, &earlier, files)? };

    // With a manifest in place, a run that is cut short can be repeated.
    if is_first {
        earlier.write(folder)?;
    }
    changes.written.iter().try_for_each(|name| write(&folder.join(name), &files[name]))?;
    for name in &changes.removed {
        fs::remove_file(folder.join(name)).with_context(|| format!("cannot remove {name}"))?;
        // Cargo takes every folder in `kit/` for a crate, even an empty one.
        let mut parents = Path::new(name).ancestors().skip(1);
        let _ = parents.try_for_each(|parent| fs::remove_dir(folder.join(parent)));
    }
    Manifest::of(files).write(folder)?;
    Ok(changes)
}

/// Compares each file three ways: as it was released, as it is, and as it will be released.
fn plan(folder: &Path, earlier: &Manifest, files: &Files) -> Result<Changes> {
    let (mut changes, mut in_the_way) = (Changes::default(), Vec::new());
    for name in earlier.files.keys().chain(files.keys()).collect::<BTreeSet<_>>() {
        let path = folder.join(name);
        let old = earlier.files.get(name).cloned();
        let new = files.get(name).map(|bytes| digest(bytes));
        if is_students(name) && path.symlink_metadata().is_ok() {
            changes.outdated_parts.extend((new.is_some() && new != old).then(|| name.clone()));
            continue;
        }
        if is_blocked(folder, name) {
            in_the_way.extend((new != old).then_some(name.as_str()));
            continue;
        }
        let found = path.exists().then(|| read(&path)).transpose()?.map(|bytes| digest(&bytes));
        let is_edited = found.is_some() && found != old;
        match (is_edited, &new) {
            _ if found == new => {}
            (false, Some(_)) => changes.written.push(name.clone()),
            (false, None) => changes.removed.push(name.clone()),
            (true, Some(_)) if new != old => in_the_way.push(name),
            (true, _) => {}
        }
    }
    ensure!(
        in_the_way.is_empty(),
        "the release would overwrite what it did not write in {}:\n  {}\n\
         Nothing was changed. Move each of these away, and run this again.",
        folder.display(),
        in_the_way.join("\n  ")
    );
    Ok(changes)
}

/// Whether `name` or a folder above it is a link, or a file where a folder belongs, or the reverse.
fn is_blocked(folder: &Path, name: &str) -> bool {
    let steps = Path::new(name).ancestors().filter(|step| !step.as_os_str().is_empty());
    steps.enumerate().any(|(height, step)| {
        let found = folder.join(step).symlink_metadata();
        found.is_ok_and(|found| if height == 0 { !found.is_file() } else { !found.is_dir() })
    })
}

/// Line ends do not count, because git may change them on Windows.
fn digest(bytes: &[u8]) -> String {
    let hash = match str::from_utf8(bytes) {
        Ok(text) => Sha256::digest(text.replace("\r\n", "\n")),
        Err(_) => Sha256::digest(bytes),
    };
    hash.iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Manifest {
    fn of(files: &Files) -> Self {
        let files = files.iter().map(|(name, bytes)| (name.clone(), digest(bytes)));
        Self { version: VERSION, files: files.collect() }
    }

    /// The manifest in `folder`, or `None` if the folder is missing or has nothing but a `.git`.
    fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(MANIFEST);
        if !folder.exists() {
            return Ok(None);
        } else if !path.exists() || is_blocked(folder, MANIFEST) {
            let entries = folder.read_dir();
            let entries = entries.with_context(|| format!("cannot use {}", folder.display()))?;
            let mut names = entries.flatten().map(|entry| entry.file_name());
            let Some(name) = names.find(|name| name != ".git") else { return Ok(None) };
            bail!(
                "{} is not empty (it has {}) and is not an earlier release. Choose a new folder.",
                folder.display(),
                name.display()
            );
        }
        let damaged = || format!("{} is damaged. `git restore` brings it back", path.display());
        let manifest: Self = serde_json::from_slice(&read(&path)?).with_context(damaged)?;
        ensure!(manifest.version == VERSION, "{} is from a newer synclab", path.display());
        let is_inside = |name: &String| {
            Path::new(name).components().all(|step| matches!(step, Component::Normal(_)))
        };
        ensure!(manifest.files.keys().all(is_inside), damaged());
        Ok(Some(manifest))
    }

    fn write(&self, folder: &Path) -> Result<()> {
        write(&folder.join(MANIFEST), (serde_json::to_string_pretty(self)? + "\n").as_bytes())
    }
}
