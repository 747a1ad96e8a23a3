//! Reads a folder into memory. The build script uses this too.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::path::Path;
use walkdir::{DirEntry, WalkDir};

/// The contents of files, each under its [`key`].
pub type Files = BTreeMap<String, Vec<u8>>;

/// The only names with a leading dot that belong to a course.
const DOT_NAMES: [&str; 2] = [".config", ".rustfmt.toml"];
/// How the names of backups and half-saved files end, in lower case.
const LITTER: [&str; 10] =
    ["~", "#", ".bak", ".old", ".orig", ".save", ".swo", ".swp", ".tmp", "___"];
/// Vim makes a file of this name for a moment, to see whether it can write in the folder.
const VIM_PROBE: &str = "4913";

/// The files at or below `name` in `root`, if there are any. The empty name stands for `root`.
///
/// It passes over what editors, git and cargo leave lying about.
pub fn read_tree(root: &Path, name: &str) -> io::Result<Files> {
    read_some(root, name, |_, _| true)
}

/// Likewise, but only the files and folders that `keep` accepts, given their keys.
pub fn read_some(
    root: &Path,
    name: &str,
    keep: impl Fn(&str, &DirEntry) -> bool,
) -> io::Result<Files> {
    let key_of = |entry: &DirEntry| key(entry.path().strip_prefix(root).expect("it is below"));
    let is_wanted = |it: &DirEntry| it.depth() == 0 || (!is_litter(it) && keep(&key_of(it), it));
    let is_absent = |error: &io::Error| error.kind() == ErrorKind::NotFound;
    let mut files = Files::new();
    for entry in
        WalkDir::new(root.join(name)).follow_links(true).into_iter().filter_entry(is_wanted)
    {
        match entry {
            Ok(entry) if entry.file_type().is_file() => match fs_err::read(entry.path()) {
                // An editor's temporary file may be gone again by now.
                Err(error) if is_absent(&error) => {}
                bytes => _ = files.insert(key_of(&entry), bytes?),
            },
            Err(error) if !error.io_error().is_some_and(is_absent) => return Err(error.into()),
            _ => {}
        }
    }
    Ok(files)
}

fn is_litter(entry: &DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy();
    let is_hidden = name.starts_with('.') && !DOT_NAMES.contains(&&*name);
    let is_backup = LITTER.iter().any(|end| name.to_lowercase().ends_with(end));
    is_hidden || is_backup || name == "target" || name == VIM_PROBE
}

/// A relative path with `/` between its names, on every system.
pub fn key(path: &Path) -> String {
    Vec::from_iter(path.iter().map(|name| name.to_string_lossy())).join("/")
}

/// `files`, moved into `folder`.
pub fn below(folder: &str, files: Files) -> impl Iterator<Item = (String, Vec<u8>)> {
    files.into_iter().map(move |(name, bytes)| (format!("{folder}/{name}"), bytes))
}
