//! Reads a tar. It has no index and can be read only from its start, so its files are copied, one
//! after another, into a single temporary file that has no name.

use std::collections::HashMap;
use std::io::{self, Read, Seek, SeekFrom};

use tar::EntryType;
use tempfile::SpooledTempFile;

use super::metered::{Allowance, Metered};
use super::{Contents, Fault, INDEX_BYTES_PER_ENTRY, Index, MIB, NodeKind};
use crate::submission::decode;
use crate::submission::tree::MOST_IN_MEMORY;

/// The size of a header, and of the run of zeros that ends a tar.
pub const BLOCK: u64 = 512;
/// The most that may stand between two files: a header, a long name and attributes.
const MAX_HEADER_BYTES: u64 = MIB;
/// Litter is not kept, but it must be unpacked to get past it. So many bytes of it count as one.
const LITTER_DISCOUNT: u64 = 16;

/// Whether `head`, the start of a file, is a tar's header.
pub fn is_header(head: &[u8]) -> bool {
    head.len() as u64 == BLOCK && {
        let mut header = tar::Header::from_byte_slice(head).clone();
        let declared = header.cksum().ok();
        header.set_cksum();
        // A damaged header must not pass for a zip's, or a zip inside the tar would be opened.
        declared == header.cksum().ok() || head[257..].starts_with(b"ustar")
    }
}

pub fn open(source: Box<dyn Read>, index: &mut Index) -> Result<Box<dyn Contents>, Fault> {
    let allowance = Allowance::default();
    let mut tar = tar::Archive::new(Metered(source, allowance.clone()));
    let mut copy = Unpacked { bytes: SpooledTempFile::new(MOST_IN_MEMORY), files: Vec::new() };
    let mut room_for_names = index.limits.entries as u64 * INDEX_BYTES_PER_ENTRY;
    let mut listed = HashMap::new();
    let mut entries = tar.entries()?;
    loop {
        allowance.set(MAX_HEADER_BYTES);
        let entry = entries.next().transpose()?;
        let header_bytes = MAX_HEADER_BYTES - allowance.left();
        let Some(mut entry) = entry else {
            if header_bytes < BLOCK {
                return Err(Fault::damaged("it is cut short"));
            }
            break;
        };
        allowance.set(u64::MAX);

        let name = text(&entry.path_bytes());
        room_for_names = (room_for_names.checked_sub(name.len() as u64))
            .ok_or_else(|| Fault::too_many(index.limits))?;
        let own = |kind| (kind, copy.files.len());
        let (kind, number) = match entry.header().entry_type() {
            EntryType::Regular | EntryType::Continuous | EntryType::GNUSparse => {
                own(NodeKind::File)
            }
            EntryType::Directory => own(NodeKind::Folder),
            EntryType::Symlink => own(NodeKind::Link),
            // A hard link is how a tar stores a file that it already holds.
            EntryType::Link => {
                (entry.link_name_bytes().and_then(|it| listed.get(&text(&it)).copied()))
                    .unwrap_or(own(NodeKind::Link))
            }
            _ => own(NodeKind::Special),
        };
        // `git archive` begins with a header that names the commit, and is no file.
        let is_file = !entry.header().entry_type().is_pax_global_extensions();
        let (start, size) = (copy.bytes.stream_position()?, entry.size());
        let is_kept = is_file && index.add(&name, kind, size, number)?;
        let skipped = header_bytes.saturating_add(if is_kept { 0 } else { size });
        index.charge(skipped / LITTER_DISCOUNT)?;
        let copied = match is_kept {
            true => io::copy(&mut entry, &mut copy.bytes)?,
            false => io::copy(&mut entry, &mut io::sink())?,
        };
        if copied != size {
            return Err(Fault::damaged("it is cut short"));
        }
        listed.insert(name, (kind, number));
        copy.files.push(is_kept.then_some((start, size)));
    }
    // Only zeros may follow. Reading them also reaches the checksum that gzip keeps at its end.
    let mut rest = Vec::new();
    tar.into_inner().0.take(16 * MIB).read_to_end(&mut rest)?;
    if rest.iter().any(|&byte| byte != 0) {
        return Err(Fault::damaged("it goes on after its end"));
    }
    Ok(Box::new(copy))
}

/// A tar does not say how its names are encoded.
fn text(name: &[u8]) -> String {
    decode(name).unwrap_or_else(|| String::from_utf8_lossy(name).into_owned())
}

struct Unpacked {
    bytes: SpooledTempFile,
    /// Where each file starts and how long it is, unless it is litter.
    files: Vec<Option<(u64, u64)>>,
}

impl Contents for Unpacked {
    fn file(&mut self, number: usize) -> io::Result<(Box<dyn Read + '_>, u64)> {
        let (start, size) = self.files[number].ok_or(io::Error::other("it links to litter"))?;
        self.bytes.seek(SeekFrom::Start(start))?;
        Ok((Box::new((&mut self.bytes).take(size)), size))
    }
}
