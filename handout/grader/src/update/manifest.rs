//! The file in which a released repository records what was released.

use crate::course::layout::MANIFEST;
use crate::files::{self, Files, fingerprint};
use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::{Component, Path};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    version: u32,
    /// The SHA-256 of each file as it was released, by its path.
    #[serde(default)]
    pub files: BTreeMap<String, String>,
}

impl Manifest {
    pub fn of(files: &Files) -> Self {
        let files = files.iter().map(|(name, bytes)| (name.clone(), digest(bytes)));
        Self { version: VERSION, files: files.collect() }
    }

    /// The manifest in `folder`, or `None` if the folder is missing or has nothing but a `.git`.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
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
        let manifest: Self = files::read_json(&path).with_context(damaged)?;
        ensure!(manifest.version == VERSION, "{} is from a newer synclab", path.display());
        let is_inside = |name: &String| {
            Path::new(name).components().all(|step| matches!(step, Component::Normal(_)))
        };
        ensure!(manifest.files.keys().all(is_inside), damaged());
        Ok(Some(manifest))
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        files::write(&folder.join(MANIFEST), serde_json::to_string_pretty(self)? + "\n")
    }
}

/// Line ends do not count, because git may change them on Windows.
pub fn digest(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) => fingerprint::of_bytes(text.replace("\r\n", "\n")),
        Err(_) => fingerprint::of_bytes(bytes),
    }
}

/// Whether `name` or a folder above it is a link, or a file where a folder belongs, or the reverse.
pub fn is_blocked(folder: &Path, name: &str) -> bool {
    let steps = Path::new(name).ancestors().filter(|step| !step.as_os_str().is_empty());
    steps.enumerate().any(|(height, step)| {
        let found = folder.join(step).symlink_metadata();
        found.is_ok_and(|found| if height == 0 { !found.is_file() } else { !found.is_dir() })
    })
}
