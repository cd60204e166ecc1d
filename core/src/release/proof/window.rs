//! One rule's proof file within a release proof.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

/// Part of a file that several threads read.
pub struct Window<'a, R> {
    reader: &'a Mutex<R>,
    place: Range<u64>,
    position: u64,
}

impl<'a, R> Window<'a, R> {
    pub fn new(reader: &'a Mutex<R>, place: Range<u64>) -> Self {
        Self { reader, place, position: 0 }
    }
}

impl<R: Read + Seek> Read for Window<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (start, mut reader) = (
            self.place.start.saturating_add(self.position),
            self.reader.lock().unwrap_or_else(PoisonError::into_inner),
        );
        reader.seek(SeekFrom::Start(start))?;
        let length = reader.by_ref().take(self.place.end.saturating_sub(start)).read(buffer)?;
        self.position += length as u64;
        Ok(length)
    }
}

impl<R> Seek for Window<'_, R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let (from, by) = match to {
            SeekFrom::Start(position) => (position, 0),
            SeekFrom::End(by) => (self.place.end - self.place.start, by),
            SeekFrom::Current(by) => (self.position, by),
        };
        self.position = from.checked_add_signed(by).ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
