//! Folders on disk and folders in archives, seen as one tree that is listed only where it is visited.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::str::Utf8Chunk;
use std::sync::Arc;

use tempfile::SpooledTempFile;

use super::archive::{Archive, ZipLimits};
use super::{MAX_UNPACKED_BYTES, MIB, ReadError};

/// What must be copied out of an archive goes to memory up to this size, or else to a file.
pub const MOST_IN_MEMORY: usize = 4 << 20;
const MAX_UPLOAD_BYTES: u64 = 4096 * MIB;

/// What a [`Node`] is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum NodeKind {
    /// A folder.
    Folder,
    /// A regular file.
    File,
    /// A symbolic link.
    Link,
    /// A pipe, a socket or a device.
    Special,
}

#[derive(Clone)]
enum Storage {
    Disk(PathBuf),
    /// A folder in an archive, by the prefix that its entries share.
    ArchiveFolder(Arc<Archive>, String),
    /// Any other entry of an archive, by its number.
    ArchiveEntry(Arc<Archive>, usize),
}

/// A file or a folder, on the disk or in an archive.
#[derive(Clone)]
pub struct Node {
    /// Its own name, without its folder's.
    pub name: String,
    /// The path to show the user, free of control characters.
    pub shown: String,
    /// What it is.
    pub kind: NodeKind,
    storage: Storage,
}

impl Node {
    /// The path that the user named. It alone may be a link.
    pub fn root(path: &Path) -> Result<Self, ReadError> {
        let shown = printable(&path.to_string_lossy());
        let kind = match fs::metadata(path) {
            Ok(metadata) => kind_of(metadata.file_type()),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                return Err(ReadError::Unreadable(format!("{shown}: no such folder or zip")));
            }
            Err(error) => return Err(ReadError::Unreadable(format!("{shown}: {error}"))),
        };
        if kind == NodeKind::Special {
            return Err(ReadError::Unreadable(format!("{shown} is neither a folder nor a zip")));
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let is_here =
            path == Path::new(".") || std::env::current_dir().is_ok_and(|current| current == path);
        let shown = if is_here { String::new() } else { shown };
        Ok(Self { name, shown, kind, storage: Storage::Disk(path.to_owned()) })
    }

    /// Its path on the disk, unless it is in an archive.
    pub fn path(&self) -> Option<&Path> {
        if let Storage::Disk(path) = &self.storage { Some(path) } else { None }
    }

    /// What is in this folder, in order of name.
    pub fn children(&self) -> Result<Vec<Self>, ReadError> {
        let mut children = match &self.storage {
            Storage::Disk(path) => self.list(path).map_err(|error| self.unreadable(&error))?,
            Storage::ArchiveFolder(archive, prefix) => (archive.children(prefix))
                .map(|(name, kind, index)| {
                    let storage = match kind {
                        NodeKind::Folder => {
                            Storage::ArchiveFolder(archive.clone(), format!("{prefix}{name}/"))
                        }
                        _ => Storage::ArchiveEntry(archive.clone(), index),
                    };
                    self.child(name, kind, storage)
                })
                .collect(),
            Storage::ArchiveEntry(..) => Vec::new(),
        };
        children.sort_by(|one, other| one.name.cmp(&other.name));
        Ok(children)
    }

    fn list(&self, path: &Path) -> io::Result<Vec<Self>> {
        let child = |entry: io::Result<fs::DirEntry>| {
            let entry = entry?;
            let (name, kind) = (entry.file_name(), kind_of(entry.file_type()?));
            Ok(self.child(&name_of(&name), kind, Storage::Disk(entry.path())))
        };
        fs::read_dir(path)?.map(child).collect()
    }

    fn child(&self, name: &str, kind: NodeKind, storage: Storage) -> Self {
        let is_joined = self.shown.is_empty() || self.shown.ends_with(std::path::is_separator);
        let shown =
            format!("{}{}{}", self.shown, if is_joined { "" } else { "/" }, printable(name));
        Self { name: name.to_owned(), shown, kind, storage }
    }

    /// The bytes of this file, or `None` if there are more than `limit`.
    pub fn bytes(&self, limit: u64) -> Result<Option<Vec<u8>>, ReadError> {
        let bytes = self.head(limit.saturating_add(1))?;
        Ok((bytes.len() as u64 <= limit).then_some(bytes))
    }

    /// The first `length` bytes of this file, or all of them if it has fewer.
    pub fn head(&self, length: u64) -> Result<Vec<u8>, ReadError> {
        let mut bytes = Vec::new();
        self.read(|file| file.take(length).read_to_end(&mut bytes))?;
        Ok(bytes)
    }

    fn read<T>(&self, read: impl FnOnce(&mut dyn Read) -> io::Result<T>) -> Result<T, ReadError> {
        match &self.storage {
            Storage::Disk(path) => (File::open(path).and_then(|mut file| read(&mut file)))
                .map_err(|error| self.unreadable(&error)),
            Storage::ArchiveEntry(archive, index) => archive.read(*index, &self.shown, read),
            Storage::ArchiveFolder(..) => Err(self.unreadable(&io::ErrorKind::IsADirectory.into())),
        }
    }

    /// Opens this file as a zip or tar, and gives its top folder and the bytes that it unpacks to.
    pub fn unzip(&self, limits: ZipLimits) -> Result<(Self, u64), ReadError> {
        let archive = match &self.storage {
            Storage::Disk(path) => {
                let file = File::open(path).map_err(|error| self.unreadable(&error))?;
                Archive::open(io::BufReader::new(file), &self.shown, limits)?
            }
            // This is the upload itself, so its litter may be as large as it could be on a disk.
            Storage::ArchiveEntry(export, _) if export.is_export => {
                let mut copy = SpooledTempFile::new(MOST_IN_MEMORY);
                let size = self.read(|zip| io::copy(&mut zip.take(MAX_UPLOAD_BYTES), &mut copy))?;
                if size == MAX_UPLOAD_BYTES {
                    return Err(self.unreadable(&io::ErrorKind::FileTooLarge.into()));
                }
                Archive::open(io::BufReader::new(copy), &self.shown, limits)?
            }
            _ => {
                let limit = limits.bytes.min(MAX_UNPACKED_BYTES);
                let bytes = self.bytes(limit)?.ok_or_else(|| ZipLimits::too_large(&self.shown))?;
                Archive::open(Cursor::new(bytes), &self.shown, limits)?
            }
        };
        let unpacked = archive.unpacked;
        let storage = Storage::ArchiveFolder(Arc::new(archive), String::new());
        Ok((Self { kind: NodeKind::Folder, storage, ..self.clone() }, unpacked))
    }

    fn unreadable(&self, error: &io::Error) -> ReadError {
        let shown = if self.shown.is_empty() { "." } else { &self.shown };
        ReadError::Unreadable(format!("{shown}: {error}"))
    }
}

/// `name` with `%` and its value for each byte that is not UTF-8, so that two names stay two.
fn name_of(name: &OsStr) -> String {
    let piece = |chunk: Utf8Chunk| {
        chunk
            .invalid()
            .iter()
            .fold(chunk.valid().to_owned(), |text, byte| format!("{text}%{byte:02X}"))
    };
    name.as_encoded_bytes().utf8_chunks().map(piece).collect()
}

fn kind_of(file_type: fs::FileType) -> NodeKind {
    if file_type.is_dir() {
        NodeKind::Folder
    } else if file_type.is_file() {
        NodeKind::File
    } else if file_type.is_symlink() {
        NodeKind::Link
    } else {
        NodeKind::Special
    }
}

/// `name` as it can safely go in a message.
pub fn printable(name: &str) -> String {
    name.replace(char::is_control, "\u{fffd}")
}
