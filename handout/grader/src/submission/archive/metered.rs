//! Bounds how much a library reads of an archive, and so how much memory it takes.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// How many more bytes a [`Metered`] may give. It can be changed while a library owns the reader.
#[derive(Clone, Default)]
pub struct Allowance(Arc<AtomicU64>);

impl Allowance {
    pub fn set(&self, bytes: u64) {
        self.0.store(bytes, Relaxed);
    }

    pub fn left(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

/// A reader that fails once it has given as many bytes as it is allowed.
pub struct Metered<R>(pub R, pub Allowance);

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self(source, allowance) = self;
        if allowance.left() == 0 {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let count = source.read(buffer)?;
        allowance.set(allowance.left().saturating_sub(count as u64));
        Ok(count)
    }
}

impl<R: Seek> Seek for Metered<R> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.0.seek(position)
    }
}
