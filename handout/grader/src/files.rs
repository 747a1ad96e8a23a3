//! Reads and writes the course's files and the grader's own. Every error names its path.
//!
//! What a student hands in is read by [`submission`](crate::submission), which trusts it less.

#[doc(hidden)]
pub mod fingerprint;
pub mod text;
mod tree;

pub use tree::{Files, below, key, read_some, read_tree};

use anyhow::{Context, Result, ensure};
use fs_err::{self as fs, File};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::path::{self, Path};
use std::time::Duration;
use std::{process, thread};

/// The version of what [`store`] writes.
const VERSION: u32 = 1;
/// The extensions of the course's files that people edit.
const TEXT: [&str; 5] = ["md", "rs", "sh", "toml", "yml"];

#[derive(Serialize, Deserialize)]
struct Stored<T> {
    version: u32,
    data: T,
}

/// Writes a file, and makes its folder. A file that is right already is left alone, so that cargo
/// keeps what it has built from it.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    if !holds(path, bytes.as_ref()) {
        make_folder_of(path)?;
        fs::write(path, bytes)?;
    }
    Ok(())
}

/// Writes `files` below `root`.
pub fn write_tree(root: &Path, files: &Files) -> Result<()> {
    files.iter().try_for_each(|(name, bytes)| write(&root.join(name), bytes))
}

/// Like [`write`], in one step: a reader or a crash meets the old contents or the new.
pub fn replace(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    if holds(path, bytes.as_ref()) {
        return Ok(());
    }
    let draft = path.with_added_extension(format!("{}.draft", process::id()));
    let replace = || {
        write(&draft, bytes)?;
        File::options().write(true).open(&draft)?.sync_data()?;
        Ok(fs::rename(&draft, path)?)
    };
    replace().inspect_err(|_| _ = fs::remove_file(&draft))
}

fn holds(path: &Path, bytes: &[u8]) -> bool {
    // Reading a pipe or a terminal would wait for input.
    path.is_file() && fs::read(path).is_ok_and(|found| found == bytes)
}

/// Makes the folder that will hold `file`.
pub fn make_folder_of(file: &Path) -> Result<()> {
    Ok(file.parent().map_or(Ok(()), fs::create_dir_all)?)
}

/// Deletes `folder`, if there is one. It keeps trying for a second, because a process may write for
/// a moment after it was killed, and on Windows a virus scanner holds a new program open.
pub(crate) fn remove_folder(folder: &Path) -> Result<()> {
    for _ in 0..50 {
        if fs::remove_dir_all(folder).is_ok() || !folder.exists() {
            return Ok(());
        }
        thread::sleep(Duration::from_millis(20));
    }
    Ok(fs::remove_dir_all(folder)?)
}

/// Opens a file that serves only to be locked.
pub fn open_lock(path: &Path) -> Result<std::fs::File> {
    make_folder_of(path)?;
    Ok(File::options().read(true).append(true).create(true).open(path)?.into())
}

/// Reads a file that people edit, in whatever encoding it was saved. Its lines then end with `\n`.
pub fn read_text(path: &Path) -> Result<String> {
    text_of(path, &fs::read(path)?)
}

/// `files`, which were read from `root`, with the text files among them in UTF-8 with `\n`.
pub fn in_utf8(root: &Path, mut files: Files) -> Result<Files> {
    let is_text = |name: &str| name.rsplit_once('.').is_some_and(|(_, it)| TEXT.contains(&it));
    for (name, bytes) in files.iter_mut().filter(|(name, _)| is_text(name)) {
        *bytes = text_of(&root.join(name), bytes)?.into();
    }
    Ok(files)
}

fn text_of(path: &Path, bytes: &[u8]) -> Result<String> {
    text::decode(bytes)
        .with_context(|| format!("{} is not text. Save it as plain text in UTF-8.", path.display()))
}

/// Reads a JSON file.
pub fn read_json<T: DeserializeOwned>(file: &Path) -> Result<T> {
    serde_json::from_slice(&fs::read(file)?).with_context(|| damaged(file))
}

/// Saves `data` for a later run, as JSON with a version.
pub fn store(file: &Path, data: impl Serialize) -> Result<()> {
    replace(file, stored(data)?)
}

/// What [`store`] writes.
pub fn stored(data: impl Serialize) -> Result<Vec<u8>> {
    Ok(serde_json::to_vec(&Stored { version: VERSION, data })?)
}

/// Reads what [`store`] saved.
pub fn load<T: DeserializeOwned>(file: &Path) -> Result<T> {
    let Stored { version, data } = read_json(file)?;
    ensure!(version == VERSION, "another version of synclab wrote {}", file.display());
    serde_json::from_value(data).with_context(|| damaged(file))
}

fn damaged(file: &Path) -> String {
    format!("{} is damaged", file.display())
}

/// Whether `path`, which need not exist yet, is `folder` or lies in it.
pub fn is_within(path: &Path, folder: &Path) -> bool {
    let (Ok(path), Ok(folder)) = (path::absolute(path), folder.canonicalize()) else {
        return false;
    };
    path.ancestors().find_map(|p| p.canonicalize().ok()).is_some_and(|p| p.starts_with(folder))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tree_is_read_without_what_editors_and_builds_leave() {
        let root = tempfile::tempdir().unwrap();
        let kept = ["t/.config/a.toml", "t/a.rs", "t/data/b.txt"];
        for name in kept.iter().chain(&["t/.a.rs.swp", "t/a.rs~", "t/#a.rs#", "t/target/a", "u"]) {
            write(&root.path().join(name), "").unwrap();
        }
        #[cfg(unix)]
        std::os::unix::fs::symlink("nowhere", root.path().join("t/.#a.rs")).unwrap();
        assert_eq!(Vec::from_iter(read_tree(root.path(), "t").unwrap().into_keys()), kept);
        assert!(read_tree(root.path(), "missing").unwrap().is_empty());
    }
}
