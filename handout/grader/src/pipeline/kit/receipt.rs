//! Remembers the last build of the kit, so that a grade need not start cargo to hear that it is done.

use super::Kit;
use crate::files::{self, fingerprint};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

/// Where a build is recorded, and a fingerprint of all that goes into it.
pub struct Receipt {
    file: PathBuf,
    inputs: String,
}

#[derive(Serialize, Deserialize)]
struct Record {
    inputs: String,
    kit: Kit,
    /// The compiler and the crates, and a fingerprint of their dates and sizes.
    files: Vec<PathBuf>,
    state: String,
}

impl Receipt {
    pub fn new(target: &Path, inputs: impl Serialize) -> Self {
        Self { file: target.join("kit.json"), inputs: fingerprint::of(inputs) }
    }

    /// The kit, if it was built from these inputs and nothing has touched it since.
    pub fn kit(&self) -> Option<Kit> {
        let Record { inputs, kit, files, state } = files::load(&self.file).ok()?;
        (inputs == self.inputs && Some(state) == state_of(&files)).then_some(kit)
    }

    /// Records that cargo has just made `kit`, out of these `files`.
    pub fn keep(self, kit: &Kit, mut files: Vec<PathBuf>) -> Result<()> {
        files.extend(kit.files().chain([kit.rustc.clone()]));
        let Some(state) = state_of(&files) else { return Ok(()) };
        files::store(&self.file, Record { inputs: self.inputs, kit: kit.clone(), files, state })
    }
}

fn state_of(files: &[PathBuf]) -> Option<String> {
    let state = |file: &PathBuf| {
        let metadata = file.metadata().ok()?;
        Some(format!("{:?} {}", metadata.modified().ok()?, metadata.len()))
    };
    files.iter().map(state).collect::<Option<Vec<_>>>().map(fingerprint::of)
}
