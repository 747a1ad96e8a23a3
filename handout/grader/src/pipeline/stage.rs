//! A folder that holds one part of a submission beside clean copies of its checks.

use super::cache::{Cache, Entry};
use crate::course::layout;
use crate::files::{self, Files};
use crate::process::cleanup::Scratch;
use anyhow::Result;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::path::Path;

/// The folder in which one part is built and run.
pub struct Stage<'a> {
    /// The part's name.
    pub part: &'a str,
    /// What the student calls the part's file.
    pub shown_path: &'a str,
    folder: Folder,
}

enum Folder {
    Scratch(Scratch),
    Cached(Entry),
}

impl<'a> Stage<'a> {
    /// Lays out `source` and the course's `files` as the handout does, until this drops.
    pub fn new(part: &'a str, shown_path: &'a str, source: &str, files: Files) -> Result<Self> {
        let folder = Scratch::new()?;
        lay_out(folder.path(), part, source, &files)?;
        Ok(Self { part, shown_path, folder: Folder::Scratch(folder) })
    }

    /// Likewise, in a folder of `cache` that other processes share.
    pub(super) fn cached(
        part: &'a str,
        shown_path: &'a str,
        source: &str,
        files: Files,
        cache: &Cache,
    ) -> Result<Self> {
        let entry = cache.entry(part, (source, &files), |at| lay_out(at, part, source, &files))?;
        Ok(Self { part, shown_path, folder: Folder::Cached(entry) })
    }

    /// The folder.
    pub fn path(&self) -> &Path {
        match &self.folder {
            Folder::Scratch(scratch) => scratch.path(),
            Folder::Cached(entry) => &entry.folder,
        }
    }

    /// What `compute` gives. A cached stage may [have it already](Entry::once).
    pub(super) fn once<T: Serialize + DeserializeOwned>(
        &self,
        name: &str,
        lasts: impl Fn(&T) -> bool,
        compute: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        match &self.folder {
            Folder::Scratch(_) => compute(),
            Folder::Cached(entry) => entry.once(name, lasts, compute),
        }
    }
}

fn lay_out(folder: &Path, part: &str, source: &str, files: &Files) -> Result<()> {
    files::write(&folder.join(layout::source_file(part)), source)?;
    files::write_tree(folder, files)
}
