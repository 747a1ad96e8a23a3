//! Reads a zip's index. Its files are unpacked only on demand.

use std::io::{self, Read, Seek, SeekFrom};

use zip::ZipArchive;
use zip::result::ZipError;

use super::metered::{Allowance, Metered};
use super::{Contents, Fault, INDEX_BYTES_PER_ENTRY, Index, NodeKind, Source};

type Zip = ZipArchive<Metered<Box<dyn Source>>>;

pub fn open(source: Box<dyn Source>, index: &mut Index) -> Result<Box<dyn Contents>, Fault> {
    let limits = index.limits;
    // The count is known only once the whole index is in memory, so bound the index as well.
    let allowance = Allowance::default();
    allowance.set(limits.entries as u64 * INDEX_BYTES_PER_ENTRY);
    let zip = ZipArchive::new(Metered(source, allowance.clone()));
    let mut zip = zip.map_err(|error| match allowance.left() {
        0 => Fault::Content(format!("is no zip, or holds over {} files", limits.entries)),
        _ => error.into(),
    })?;
    allowance.set(u64::MAX);
    if zip.has_duplicate_names() {
        return Err(Fault::Content("holds two files with the same path".to_owned()));
    }
    if limits.is_export {
        zip = with_index_checked(zip)?;
    }
    for number in 0..zip.len() {
        let entry = zip.by_index_data(number)?;
        // Many tools write UTF-8 without saying so.
        let name = match str::from_utf8(entry.name_raw()) {
            Ok(name) => name.into(),
            Err(_) => entry.name()?,
        };
        let kind = if entry.is_symlink() { NodeKind::Link } else { NodeKind::File };
        index.add(&name, kind, entry.size(), number)?;
    }
    Ok(Box::new(zip))
}

/// Looks for damage to the index, which has no checksum, and would lose or rename a student's files.
///
/// The `zip` crate's own check also compares sizes and flags, and refuses the whole zip for them.
/// Damage to those shows when the one file is read.
fn with_index_checked(zip: Zip) -> Result<Zip, Fault> {
    // A download that was cut short has no index. The one that was found is a student's zip's.
    if zip.offset() != 0 {
        return Err(Fault::damaged("it is cut short, or has other data in front"));
    }
    let (listed, mut end) = (zip.metadata(), zip.central_directory_start());
    let mut source = zip.into_inner();
    let mut read = |at, length| -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        source.seek(SeekFrom::Start(at))?;
        source.read_exact(&mut bytes)?;
        Ok(bytes)
    };
    let length_at = |header: &[u8], at: usize| u16::from_le_bytes([header[at], header[at + 1]]);
    let mut last = None;
    for number in 0..listed.len() {
        // The name is also written in front of the file, after 30 bytes that end with two lengths.
        let entry = listed.entry(number)?;
        let (name, header) = (entry.name_raw(), read(entry.header_start(), 30)?);
        // Damage to those bytes concerns this file alone, and shows when it is read.
        if header.starts_with(b"PK\x03\x04") {
            let first = read(entry.header_start() + 30, length_at(&header, 26).into())?;
            let slash = |&byte: &u8| if byte == b'\\' { b'/' } else { byte };
            // The index may have the Unicode form of a name that is written here in a code page.
            let is_recoded = !name.is_ascii() && name.len() != first.len();
            if !is_recoded && !name.iter().map(slash).eq(first.iter().map(slash)) {
                let name = String::from_utf8_lossy(&first[..first.len().min(name.len())]);
                return Err(Fault::damaged(format!("its index has another name for `{name}`")));
            }
        }
        last = last.max(Some(entry.central_header_start()));
    }
    // A record of the index has 46 bytes, and then three fields whose lengths it gives.
    if let Some(start) = last {
        let record = read(start, 46)?;
        end = start
            + 46
            + [28, 30, 32].map(|at| u64::from(length_at(&record, at))).iter().sum::<u64>();
    }
    if read(end, 4)? == b"PK\x01\x02" {
        return Err(Fault::damaged("its index counts too few files"));
    }
    // SAFETY: the index was read from this same source. Reading it again would take more memory.
    Ok(unsafe { ZipArchive::unsafe_new_with_metadata(source, listed) })
}

impl Contents for Zip {
    fn file(&mut self, number: usize) -> io::Result<(Box<dyn Read + '_>, u64)> {
        let file = self.by_index(number).map_err(|error| match error {
            ZipError::Io(error) => error,
            error => io::Error::other(error),
        })?;
        let size = file.size();
        Ok((Box::new(file), size))
    }
}

impl From<ZipError> for Fault {
    fn from(error: ZipError) -> Self {
        match error {
            ZipError::Io(error) => error.into(),
            error => Self::damaged(error),
        }
    }
}
