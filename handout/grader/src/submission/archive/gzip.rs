//! Reads a gzip file, which may be several compressed members, one after another.

use flate2::bufread::GzDecoder;
use std::io::{self, BufRead, BufReader, Read};

/// The contents of all the members. Unlike `MultiGzDecoder`, it passes over padding at the end.
pub struct Members<R>(Option<GzDecoder<BufReader<R>>>);

impl<R: Read> Members<R> {
    pub fn new(source: R) -> Self {
        Self(Some(GzDecoder::new(BufReader::new(source))))
    }
}

impl<R: Read> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let has_another = member.get_mut().fill_buf()?.first() == Some(&0x1f);
            self.0 =
                self.0.take().filter(|_| has_another).map(|it| GzDecoder::new(it.into_inner()));
        }
        Ok(0)
    }
}
