//! Which files may leave the instructor's repository. The build script uses this too.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

/// The contents of files, by their relative paths with `/` between the names.
pub type Files = BTreeMap<String, Vec<u8>>;

/// What `grade` and `bench` need of a handout. It leaves out `src`, which may hold somebody's answers.
pub const CHECKS: [&str; 5] = ["Cargo.toml", "Cargo.lock", "benches", "kit", "tests"];

/// Any other file may be an editor's backup or a report, and those quote the source.
const EXTENSIONS: [&str; 12] =
    ["css", "jpg", "js", "lock", "md", "pdf", "png", "rs", "sh", "svg", "toml", "yml"];
const DOT_NAMES: [&str; 2] = [".config", ".rustfmt.toml"];

/// A workspace that builds the kit and holds the checks of `handout`, and has no parts.
pub fn checks(handout: &Path) -> io::Result<Files> {
    // A course need not have figures.
    let is_wanted = |name: &&str| *name != "benches" || handout.join(name).exists();
    let mut files = read(handout, &Vec::from_iter(CHECKS.into_iter().filter(is_wanted)))?;
    files.insert("src/lib.rs".to_owned(), b"//! The parts come from a submission.\n".to_vec());
    Ok(files)
}

/// The files at or below `names` in `root`. The empty name stands for all of `root`.
///
/// It passes over links, litter, and the tests of the kit's own crates.
pub fn read(root: &Path, names: &[&str]) -> io::Result<Files> {
    let mut files = Files::new();
    for name in names {
        add(root, name, &mut files)?;
    }
    Ok(files)
}

/// `files`, moved into `folder`.
pub fn below(folder: &str, files: Files) -> impl Iterator<Item = (String, Vec<u8>)> {
    files.into_iter().map(move |(name, bytes)| (format!("{folder}/{name}"), bytes))
}

fn add(root: &Path, name: &str, files: &mut Files) -> io::Result<()> {
    let path = root.join(name);
    let blame = |error: io::Error| {
        io::Error::new(error.kind(), format!("cannot read {}: {error}", path.display()))
    };
    let kind = fs::symlink_metadata(&path).map_err(blame)?;
    if kind.is_dir() {
        for entry in fs::read_dir(&path).map_err(blame)? {
            let child = entry.map_err(blame)?.file_name().to_string_lossy().into_owned();
            let is_litter = child == "target" || child.starts_with('.');
            let is_kit_test = child == "tests" && name.starts_with("kit/");
            if DOT_NAMES.contains(&&*child) || !(is_litter || is_kit_test) {
                add(root, format!("{name}/{child}").trim_start_matches('/'), files)?;
            }
        }
    } else if kind.is_file() && EXTENSIONS.iter().any(|&e| path.extension() == Some(e.as_ref())) {
        files.insert(name.to_owned(), fs::read(&path).map_err(blame)?);
    }
    Ok(())
}
