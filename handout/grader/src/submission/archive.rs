//! A zip or tar whose list of files has been checked against the limits.

mod gzip;
mod metered;
mod tars;
mod zips;

use std::io::{self, Read, Seek};
use std::sync::{Mutex, PoisonError};

use super::tree::{NodeKind, printable};
use super::{MAX_UNPACKED_BYTES, MIB, ReadError, names};

/// Room in an archive's index for each entry allowed, in bytes. Real ones take about 150.
const INDEX_BYTES_PER_ENTRY: u64 = 400;

/// How much a zip or tar may hold.
#[derive(Clone, Copy)]
pub struct ZipLimits {
    /// The most files and folders.
    pub entries: usize,
    /// The most that the archive may unpack to, not counting litter.
    pub bytes: u64,
    /// Whether it is the instructor's archive of a whole class, whose faults are no student's.
    pub is_export: bool,
}

impl ZipLimits {
    pub(super) fn too_large(shown: &str) -> ReadError {
        Fault::too_large().blame(shown, false)
    }
}

pub trait Source: Read + Seek + Send + 'static {}

impl<T: Read + Seek + Send + 'static> Source for T {}

/// The contents of an archive's files.
trait Contents: Send {
    /// The file that was given `number` in the [`Index`], and the size that the archive declares.
    fn file(&mut self, number: usize) -> io::Result<(Box<dyn Read + '_>, u64)>;
}

pub struct Archive {
    contents: Mutex<Box<dyn Contents>>,
    /// Each file's path with `/` between folders, its kind and its number, in order of path.
    files: Vec<(String, NodeKind, usize)>,
    pub unpacked: u64,
    pub is_export: bool,
}

impl Archive {
    /// Opens a zip or a tar. Its first bytes say which, since a download may have been renamed.
    pub fn open(source: impl Source, shown: &str, limits: ZipLimits) -> Result<Self, ReadError> {
        let mut index = Index { limits, files: Vec::new(), unpacked: 0 };
        let contents = open_either(Box::new(source), &mut index)
            .map_err(|fault| fault.blame(shown, limits.is_export))?;
        index.files.sort_unstable();
        let (contents, files) = (Mutex::new(contents), index.files);
        Ok(Self { contents, files, unpacked: index.unpacked, is_export: limits.is_export })
    }

    /// The name, kind and number of everything directly under `prefix`, which is empty or ends in `/`.
    pub fn children(&self, prefix: &str) -> impl Iterator<Item = (&str, NodeKind, usize)> {
        let start = self.files.partition_point(|(path, ..)| path.as_str() < prefix);
        let mut last_folder = None;
        self.files[start..]
            .iter()
            .map_while(move |(path, kind, index)| Some((path.strip_prefix(prefix)?, *kind, *index)))
            .filter_map(move |(rest, kind, index)| match rest.split_once('/') {
                Some((folder, _)) => (last_folder.replace(folder) != Some(folder)).then_some((
                    folder,
                    NodeKind::Folder,
                    index,
                )),
                None => Some((rest, kind, index)),
            })
            .filter(|(name, ..)| !name.is_empty())
    }

    pub fn read<T>(
        &self,
        number: usize,
        shown: &str,
        read: impl FnOnce(&mut dyn Read) -> io::Result<T>,
    ) -> Result<T, ReadError> {
        let mut contents = self.contents.lock().unwrap_or_else(PoisonError::into_inner);
        let value = contents.file(number).and_then(|(file, size)| {
            // The limits were checked against the declared size, so hold the file to it.
            let mut file = file.take(size.saturating_add(1));
            let value = read(&mut file)?;
            match file.limit() {
                0 => Err(io::Error::other("it is larger than its zip declares")),
                _ => Ok(value),
            }
        });
        value.map_err(|error| Fault::from(error).blame(shown, self.is_export))
    }
}

fn open_either(mut source: Box<dyn Source>, index: &mut Index) -> Result<Box<dyn Contents>, Fault> {
    let mut head = Vec::new();
    source.rewind()?;
    source.by_ref().take(tars::BLOCK).read_to_end(&mut head)?;
    source.rewind()?;
    match head[..] {
        [0x1f, 0x8b, ..] => tars::open(Box::new(gzip::Members::new(source)), index),
        _ if tars::is_header(&head) => tars::open(source, index),
        _ => zips::open(source, index),
    }
}

/// An archive's list of files as it is being read. It holds every kind of archive to the limits.
struct Index {
    limits: ZipLimits,
    files: Vec<(String, NodeKind, usize)>,
    unpacked: u64,
}

impl Index {
    /// Lists an entry, and says whether it may ever be read.
    fn add(&mut self, name: &str, kind: NodeKind, size: u64, number: usize) -> Result<bool, Fault> {
        if self.files.len() == self.limits.entries {
            return Err(Fault::too_many(self.limits));
        }
        // In an export that parts folders with `/`, a `\` is from one student's file name.
        let is_odd = self.limits.is_export && name.contains('/') && enclosed(name).is_none();
        let name = if is_odd { name.replace('\\', "_") } else { name.to_owned() };
        let Some(segments) = enclosed(&name) else {
            return Err(Fault::Content(format!("holds `{name}`, which escapes its folder")));
        };
        // In an export, a folder named like litter may be a student's.
        let is_needed = self.limits.is_export || !segments.iter().any(|it| names::is_litter(it));
        if is_needed {
            self.charge(size)?;
        }
        let is_folder = kind == NodeKind::Folder || name.ends_with(['/', '\\']);
        let mut path = segments.join("/");
        path.extend(is_folder.then_some('/'));
        self.files.push((path, kind, number));
        Ok(is_needed)
    }

    /// Counts `bytes` towards what the archive unpacks to.
    fn charge(&mut self, bytes: u64) -> Result<(), Fault> {
        self.unpacked = self.unpacked.saturating_add(bytes);
        if self.unpacked > self.limits.bytes { Err(Fault::too_large()) } else { Ok(()) }
    }
}

/// The folders and file that `name` passes through, unless it leaves the archive's own folder.
fn enclosed(name: &str) -> Option<Vec<&str>> {
    let has_drive = matches!(name.as_bytes(), [b'a'..=b'z' | b'A'..=b'Z', b':', b'/' | b'\\', ..]);
    // Dropbox begins each of its zips with an entry for `/` itself.
    let is_absolute = has_drive || (name.starts_with(['/', '\\']) && name.len() > 1);
    let segments: Vec<_> =
        name.split(['/', '\\']).filter(|segment| !matches!(*segment, "" | ".")).collect();
    (!is_absolute && !segments.contains(&"..")).then_some(segments)
}

/// Why an archive, or a file in it, cannot be read.
enum Fault {
    /// The disk failed.
    Disk(io::Error),
    /// The archive is damaged or breaks a rule. The text completes a sentence about it.
    Content(String),
}

impl Fault {
    fn too_large() -> Self {
        Self::Content(format!("unpacks to more than the limit of {} MiB", MAX_UNPACKED_BYTES / MIB))
    }

    fn too_many(limits: ZipLimits) -> Self {
        Self::Content(format!("holds more than {} files", limits.entries))
    }

    fn damaged(sign: impl std::fmt::Display) -> Self {
        Self::Content(format!("cannot be unzipped ({sign})"))
    }

    /// Only a fault in a student's own archive is the student's.
    fn blame(self, shown: &str, is_export: bool) -> ReadError {
        match self {
            Self::Disk(error) => ReadError::Unreadable(format!("{shown}: {error}")),
            Self::Content(problem) if is_export => ReadError::Unreadable(printable(&format!(
                "{shown} {problem}. The fault is in the class's archive: download it again."
            ))),
            Self::Content(problem) => ReadError::Refused(printable(&format!(
                "{shown} {problem}. Hand in a plain zip of the `src` folder."
            ))),
        }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        // Seeking to where a damaged zip points is an operating-system error too, but not the disk's.
        match error.raw_os_error().is_some() && error.kind() != io::ErrorKind::InvalidInput {
            true => Self::Disk(error),
            false => Self::damaged(error),
        }
    }
}
