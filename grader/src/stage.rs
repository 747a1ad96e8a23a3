//! A scratch folder that holds one part of a submission beside clean copies of its checks.

use crate::course::Files;
use crate::interrupt::Scratch;
use anyhow::{Context, Result};
use std::fs;
use std::path::{Path, PathBuf};

/// Where a handout or a stage keeps the checks of `part`.
pub fn checks_folder(part: &str) -> PathBuf {
    Path::new("tests").join(part)
}

/// Where a handout or a stage keeps the source of `part`.
pub fn source_file(part: &str) -> PathBuf {
    Path::new("src").join(format!("{part}.rs"))
}

/// The folder in which one part is built and run. It is deleted when this drops.
pub struct Stage<'a> {
    /// The part's name.
    pub part: &'a str,
    /// What the student calls the part's file.
    pub shown_path: &'a str,
    folder: Scratch,
}

impl<'a> Stage<'a> {
    /// Lays out `source` and the course's `files` as the handout does.
    pub fn new(part: &'a str, shown_path: &'a str, source: &str, files: Files) -> Result<Self> {
        let folder = Scratch::new().context("cannot make a scratch folder")?;
        let stage = Self { part, shown_path, folder };
        stage.write(&source_file(part), source.as_bytes())?;
        for (file, contents) in files {
            stage.write(&file, &contents)?;
        }
        Ok(stage)
    }

    /// The folder.
    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    fn write(&self, file: &Path, contents: &[u8]) -> Result<()> {
        let path = self.path().join(file);
        (path.parent().map_or(Ok(()), fs::create_dir_all))
            .and_then(|()| fs::write(&path, contents))
            .with_context(|| format!("cannot write {}", path.display()))
    }
}
