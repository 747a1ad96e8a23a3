//! Builds folders and archives for the tests.

use std::fs;
use std::io::{Cursor, Write};

use tempfile::TempDir;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::Submission;

pub const PARTS: &[&str] = &["mutex", "rwlock"];

/// A part as it is handed out.
pub const STUB: &str = "/// Like `fn lock() { spin() }`.
impl<T> Lock<T> { pub fn new(value: [T; 2]) -> Self where T: Send { todo!(\"lock: new\") } }
impl Default for Lock<u8> { fn default() -> Self { Self::new([0; 2]) } }
impl<T> Drop for Lock<T> { fn drop(&mut self) { /* TODO */ } }
";

pub fn folder(files: &[(&str, impl AsRef<[u8]>)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (path, bytes) in files {
        let path = folder.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    folder
}

pub fn zip(files: &[(&str, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (path, bytes) in files {
        zip.start_file(*path, SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub fn tar(files: &[(&str, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut tar = tar::Builder::new(Vec::new());
    for (path, bytes) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.as_ref().len() as u64);
        tar.append_data(&mut header, path, bytes.as_ref()).unwrap();
    }
    tar.into_inner().unwrap()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

pub fn read_zip(bytes: &[u8]) -> anyhow::Result<Submission> {
    Submission::read(&folder(&[("work.zip", bytes)]).path().join("work.zip"), PARTS)
}

/// The same files, read once from a folder and once from a zip.
pub fn read_both(files: &[(&str, impl AsRef<[u8]>)]) -> [Submission; 2] {
    [Submission::read(folder(files).path(), PARTS).unwrap(), read_zip(&zip(files)).unwrap()]
}

#[track_caller]
pub fn text<'a>(submission: &'a Submission, part: &str) -> Option<&'a str> {
    submission.part(part).map(|file| file.as_ref().unwrap().text.as_str())
}

#[track_caller]
pub fn problem<'a>(submission: &'a Submission, part: &str) -> &'a str {
    submission.part(part).unwrap().as_ref().unwrap_err()
}
