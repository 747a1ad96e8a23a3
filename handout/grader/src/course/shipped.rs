//! Which files may leave the instructor's repository. The build script uses this too.

use crate::files::{self, Files};
use std::io;
use std::path::Path;
use walkdir::DirEntry;

/// What `grade` and `bench` need of a handout. It leaves out `src`, which may hold somebody's answers.
pub const CHECKS: [&str; 5] = ["Cargo.toml", "Cargo.lock", "benches", "kit", "tests"];
/// The grader's source. Cargo needs it in order to build the kit, whose workspace it is in.
const GRADER: &str = "grader";

/// Any other file may be an editor's backup or a report, and those quote the source.
const EXTENSIONS: [&str; 12] =
    ["css", "jpg", "js", "lock", "md", "pdf", "png", "rs", "sh", "svg", "toml", "yml"];

/// A workspace that builds the kit and holds the checks of `handout`, and has no parts.
pub fn checks(handout: &Path) -> io::Result<Files> {
    let mut files = read(handout, &CHECKS)?;
    // Only a package has a toolchain here.
    files.extend(read(handout, &[GRADER, "rust-toolchain.toml"])?);
    files.insert("src/lib.rs".to_owned(), b"//! The parts come from a submission.\n".to_vec());
    Ok(files)
}

/// The files at or below `names` in `root`, without links and the tests of the kit's own crates.
pub fn read(root: &Path, names: &[&str]) -> io::Result<Files> {
    let mut files = Files::new();
    for name in names {
        files.extend(files::read_some(root, name, may_leave)?);
    }
    Ok(files)
}

fn may_leave(key: &str, entry: &DirEntry) -> bool {
    if entry.path_is_symlink() {
        false
    } else if entry.file_type().is_dir() {
        !(key.starts_with("kit/") && key.ends_with("/tests"))
    } else {
        key.rsplit_once('.').is_some_and(|(_, extension)| EXTENSIONS.contains(&extension))
    }
}
