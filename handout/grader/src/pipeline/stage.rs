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
        Self::in_cache(None, part, shown_path, source, files)
    }

    /// Likewise, in a folder that other processes share if there is a `cache`.
    pub(super) fn in_cache(
        cache: Option<&Cache>,
        part: &'a str,
        shown_path: &'a str,
        source: &str,
        mut files: Files,
    ) -> Result<Self> {
        files.entry(layout::source_file(part)).or_insert_with(|| source.into());
        let folder = match cache {
            Some(cache) => Folder::Cached(cache.entry(part, &files)?),
            None => {
                let scratch = Scratch::new()?;
                files::write_tree(scratch.path(), &files)?;
                Folder::Scratch(scratch)
            }
        };
        Ok(Self { part, shown_path, folder })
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
