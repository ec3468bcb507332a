//! Whole ranges and streams from a source.

use super::Source;
use std::io::{self, Read};
use std::ops::Range;

/// Fills `buffer` as far as the source goes, and says how far that was.
pub(crate) fn read_up_to(source: &dyn Source, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match source.read_at(offset.saturating_add(filled as u64), &mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled = (filled + count).min(buffer.len()),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

/// Fills all of `buffer`, from a range that is known to lie within the source's size.
pub(crate) fn read_exactly(source: &dyn Source, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
    match read_up_to(source, offset, buffer)? == buffer.len() {
        true => Ok(()),
        false => {
            Err(io::Error::new(io::ErrorKind::UnexpectedEof, "the file is shorter than it was when it was opened"))
        }
    }
}

/// A range of a source, as a source and as a stream. The range must lie within the source.
pub(crate) struct Window<S> {
    source: S,
    range: Range<u64>,
}

impl<S: Source> Window<S> {
    pub(crate) fn new(source: S, range: Range<u64>) -> Self {
        Self { source, range }
    }

    pub(crate) fn whole(source: S) -> io::Result<Self> {
        Ok(Self { range: 0..source.size()?, source })
    }

    #[cfg(feature = "archive")]
    pub(crate) fn skip(&mut self, count: u64) {
        self.range.start = self.range.start.saturating_add(count);
    }
}

impl<S: Source> Source for Window<S> {
    fn size(&self) -> io::Result<u64> {
        Ok(self.range.end.saturating_sub(self.range.start))
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.size()?.saturating_sub(offset).min(buffer.len() as u64) as usize;
        read_exactly(&self.source, self.range.start.saturating_add(offset), &mut buffer[..length]).map(|()| length)
    }
}

/// Reading moves the start of the range.
impl<S: Source> Read for Window<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.read_at(0, buffer)?;
        self.range.start += count as u64;
        Ok(count)
    }
}
