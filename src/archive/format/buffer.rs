//! Buffered reading of an archive's stored bytes.

use crate::archive::error::ErrorKind;
use std::io::{self, Read};

/// The most that is read or inflated at once.
pub(in crate::archive) const STEP: usize = 128 << 10;
/// The smallest read, in bytes, when the end of the record is not known.
const SMALL_STEP: u64 = 2 << 10;

/// Bytes that have been read or inflated and not yet consumed.
#[derive(Default)]
pub(in crate::archive) struct Buffer {
    bytes: Vec<u8>,
    start: usize,
    end: usize,
}

impl Buffer {
    pub(in crate::archive) fn data(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    pub(in crate::archive) fn consume(&mut self, count: usize) {
        self.start += count;
        if self.start == self.end {
            (self.start, self.end) = (0, 0);
        }
    }

    /// Room for `size` more bytes, which [`extend`](Self::extend) then adds to the data.
    pub(in crate::archive) fn room(&mut self, size: usize) -> &mut [u8] {
        if self.bytes.len() - self.end < size && self.start > 0 {
            self.bytes.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        if self.bytes.len() - self.end < size {
            self.bytes.resize(self.end + size, 0);
        }
        &mut self.bytes[self.end..][..size]
    }

    pub(in crate::archive) fn extend(&mut self, count: usize) {
        self.end += count;
    }
}

/// The bytes of an archive as they are stored.
pub(in crate::archive) struct Input<R> {
    reader: R,
    pub(in crate::archive) buffer: Buffer,
    read: u64,
    /// How many bytes the caller is known to need. Reads beyond that start small and grow with what has been read.
    needed: u64,
    is_at_end: bool,
}

impl<R: Read> Input<R> {
    pub(in crate::archive) fn new(reader: R, needed: u64) -> Self {
        Self { reader, buffer: Buffer::default(), read: 0, needed, is_at_end: false }
    }

    /// How many bytes have been consumed.
    pub(in crate::archive) fn position(&self) -> u64 {
        self.read - self.buffer.data().len() as u64
    }

    /// Reads more into the buffer. Returns false at the end of the input.
    pub(in crate::archive) fn more(&mut self) -> Result<bool, ErrorKind> {
        let size = match self.needed.saturating_sub(self.read) {
            0 => ((self.read - self.needed) / 4).max(SMALL_STEP),
            rest => rest,
        };
        while !self.is_at_end {
            match self.reader.read(self.buffer.room(size.min(STEP as u64) as usize)) {
                Ok(0) => self.is_at_end = true,
                Ok(count) => {
                    self.buffer.extend(count);
                    self.read += count as u64;
                    return Ok(true);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(ErrorKind::Io(error)),
            }
        }
        Ok(false)
    }

    /// The buffer, with at least `count` bytes in it unless the input ends first.
    pub(in crate::archive) fn peek(&mut self, count: usize) -> Result<&[u8], ErrorKind> {
        while self.buffer.data().len() < count && self.more()? {}
        Ok(self.buffer.data())
    }
}
