//! Writes files as a zip. The same files always give the same bytes.

use anyhow::{Result, ensure};
use std::io::{Cursor, Write};
use std::path::Path;
use synclab_grader::files::{self, Files};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

/// Marks a zip as ours to replace.
const COMMENT: &str = "Written by synclab.";

/// Writes `files` to `path`, which may be an earlier zip of ours but no other file.
pub fn write_zip(path: &Path, files: &Files) -> Result<()> {
    if path.exists() {
        let old = ZipArchive::new(Cursor::new(fs_err::read(path)?));
        let is_ours = old.is_ok_and(|zip| zip.comment() == COMMENT.as_bytes());
        ensure!(is_ours, "{} is in the way. Move it, or choose another name.", path.display());
    }
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    zip.set_comment(COMMENT)?;
    for (name, bytes) in files {
        let mode = if bytes.starts_with(b"#!/") { 0o755 } else { 0o644 };
        zip.start_file(name, SimpleFileOptions::DEFAULT.unix_permissions(mode))?;
        zip.write_all(bytes)?;
    }
    files::write(path, zip.finish()?.get_ref())
}
