//! Finds the kit's crates that cargo takes for up to date, though their text has changed.
//!
//! Cargo goes by dates, so it overlooks a file that is put back with its old one. A stamp beside
//! each built crate therefore records the text that it was built from.

use crate::files::{self, Files, fingerprint, read_tree};
use anyhow::Result;
use fs_err as fs;
use serde::{Deserialize, Serialize};
use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

/// A crate, as `cargo build --message-format=json` reports it.
#[derive(Deserialize)]
pub struct Artifact {
    manifest_path: PathBuf,
    /// The last of these stays where it is, whatever else cargo builds.
    pub filenames: Vec<PathBuf>,
    /// Whether cargo saw no need to compile it.
    fresh: bool,
}

/// The kit's text, as it was before cargo ran.
pub struct Sources {
    folder: PathBuf,
    files: Files,
}

#[derive(Serialize, Deserialize)]
struct Stamp {
    /// The fingerprint of the crate's `src`.
    text: String,
    /// Which build it is for, by its date and size. The date is in whole seconds, because archives
    /// and container images may keep no more.
    build: (u64, u64),
}

impl Sources {
    pub fn read(handout: &Path) -> Result<Self> {
        let folder = handout.join("kit");
        Ok(Self { files: read_tree(&folder, "")?, folder })
    }

    pub fn fingerprint(&self) -> String {
        fingerprint::of_files(&self.files)
    }

    /// Stamps `artifact` if it is a crate of the kit's and was built from this text. If it was
    /// built from another, deletes it, so that cargo builds it again. Tells whether it was deleted.
    pub fn stamp_or_delete(&self, artifact: &Artifact) -> Result<bool> {
        let (Some(source), Some(built)) = (self.source_of(artifact), artifact.filenames.last())
        else {
            return Ok(false);
        };
        let files = Vec::from_iter(self.files.iter().filter(|(name, _)| name.starts_with(&source)));
        let text = fingerprint::of_files(files.iter().copied());
        let metadata = fs::metadata(built)?;
        let build = (metadata.modified()?.duration_since(UNIX_EPOCH)?.as_secs(), metadata.len());

        let stamp = built.with_extension("stamp");
        let is_older = |file: &String| {
            self.folder.join(file).metadata().is_ok_and(|file| came_before(&file, &metadata))
        };
        let is_current = !artifact.fresh
            || match files::load::<Stamp>(&stamp) {
                Ok(stamp) if stamp.build == build => stamp.text == text,
                // Another run of cargo built it, such as the one that starts `cargo grade`.
                _ => files.iter().all(|(name, _)| is_older(name)),
            };
        if is_current {
            files::store(&stamp, Stamp { text, build })?;
        } else {
            artifact.filenames.iter().try_for_each(fs::remove_file)?;
        }
        Ok(!is_current)
    }

    /// How the names of `artifact`'s source files begin, if it is a crate of the kit's.
    fn source_of(&self, artifact: &Artifact) -> Option<String> {
        let package = artifact.manifest_path.parent()?;
        let name = package.file_name()?.to_str()?;
        files::is_within(package, &self.folder).then(|| format!("{name}/src/"))
    }
}

/// Compares the times of the last change of status, which no program can set back.
#[cfg(unix)]
fn came_before(source: &Metadata, built: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    (source.ctime(), source.ctime_nsec()) <= (built.ctime(), built.ctime_nsec())
}

/// Elsewhere `std` offers no such time, so cargo is taken at its word.
#[cfg(not(unix))]
fn came_before(_: &Metadata, _: &Metadata) -> bool {
    true
}
