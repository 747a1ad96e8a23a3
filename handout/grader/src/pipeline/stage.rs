//! A folder that holds one part of a submission beside clean copies of its checks.

use super::Cache;
use crate::course::layout;
use crate::files::{self, Files};
use crate::process::cleanup::Scratch;
use anyhow::Result;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};

/// The folder in which one part is built and run.
pub struct Stage<'a> {
    /// The part's name.
    pub part: &'a str,
    /// What the student calls the part's file.
    pub shown_path: &'a str,
    path: PathBuf,
    cache: Option<&'a Cache>,
    /// Keeps the folder as it is: the cache's lock on it, or a [`Scratch`].
    _guard: Guard,
}

type Guard = Box<dyn Send + Sync + UnwindSafe + RefUnwindSafe>;

impl<'a> Stage<'a> {
    /// Lays out `source` and the course's `files` as the handout does, until this drops.
    pub fn new(part: &'a str, shown_path: &'a str, source: &str, files: Files) -> Result<Self> {
        Self::in_cache(None, part, shown_path, source, files)
    }

    /// Likewise, in a folder that other processes share if there is a `cache`.
    pub(crate) fn in_cache(
        cache: Option<&'a Cache>,
        part: &'a str,
        shown_path: &'a str,
        source: &str,
        mut files: Files,
    ) -> Result<Self> {
        files.entry(layout::source_file(part)).or_insert_with(|| source.into());
        let (path, _guard): (_, Guard) = match cache {
            Some(cache) => (cache.folder.join(part), Box::new(cache.hold(part, &files)?)),
            None => {
                let scratch = Scratch::new()?;
                files::write_tree(scratch.path(), &files)?;
                (scratch.path().to_owned(), Box::new(scratch))
            }
        };
        Ok(Self { part, shown_path, path, cache, _guard })
    }

    /// The folder.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Where the compiler may keep its work from one text to the next, if there is a cache.
    pub(super) fn increments(&self) -> Option<PathBuf> {
        self.cache.map(|_| self.path.with_extension("incremental"))
    }

    /// The folder, and what keeps it, for those who have built all that they need.
    pub(crate) fn into_folder(self) -> (PathBuf, Box<dyn Send + Sync>) {
        (self.path, self._guard)
    }

    /// What `compute` gives. With a cache, only the first process of a run to ask for `name` calls it,
    /// and the others wait. A value that `lasts` serves later runs too.
    pub(super) fn once<T: Serialize + DeserializeOwned>(
        &self,
        name: &str,
        lasts: impl Fn(&T) -> bool,
        compute: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let Some(Cache { run, .. }) = self.cache else { return compute() };
        let file = self.path.join(name.replace("::", "-")).with_extension("saved");
        let lock = files::open_lock(&file.with_extension("lock"))?;
        lock.lock()?;
        let holds = |(saved_in, value): &(String, T)| saved_in == run || lasts(value);
        if let Some((_, value)) = files::read_json(&file).ok().filter(holds) {
            return Ok(value);
        }
        let value = compute()?;
        files::write(&file, serde_json::to_vec(&(run, &value))?).map(|()| value)
    }
}
