//! A record or its payload as a stream.

use super::other_length::OtherLength;
use super::read_ahead::ReadAhead;
use super::stored::{SourceStream, Stored};
use crate::archive::error::{Error, ErrorKind};
use crate::archive::format::chunks::{ChunkDecoder, Verdict};
use std::collections::VecDeque;
use std::fmt;
use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;

/// The payload or all the bytes of a [`Fetched`](crate::archive::Fetched) record.
///
/// Damage may show only at the end, where the checksum and the record's length are checked. The
/// `io::Error` then holds an [`Error`]. A read that fails because the storage did can be made again.
pub struct Body {
    pub(super) record: Arc<Stored>,
    is_payload: bool,
    /// What is given out before the content, and then what is given out after it.
    around: VecDeque<u8>,
    stream: Option<SourceStream>,
    chunks: Option<ChunkDecoder>,
    length: Option<u64>,
    is_checked: bool,
    /// Checking the end consumes a member's line ends, so a second check would not see this.
    has_wrong_length: bool,
    other_length: Option<Box<OtherLength>>,
    /// The part of the payload that is given out, and how much of the payload has been passed.
    range: Range<u64>,
    position: u64,
}

impl Body {
    /// A range of the payload, or else the whole record. Bytes that the source wants are asked for by the first read.
    pub(super) fn new(record: Arc<Stored>, range: Option<Range<u64>>) -> Result<Self, Error> {
        let (is_payload, range) = (range.is_some(), range.unwrap_or(0..u64::MAX));
        let around = if is_payload { VecDeque::new() } else { record.header_bytes.clone().into() };
        let mut body = Self {
            record,
            is_payload,
            around,
            stream: None,
            chunks: None,
            length: None,
            is_checked: false,
            has_wrong_length: false,
            other_length: None,
            range,
            position: 0,
        };
        match body.open().map_err(|kind| body.error(kind)) {
            Err(error) if error.wanted().is_none() => Err(error),
            _ => Ok(body),
        }
    }

    /// The size of all the bytes that it gives. It is `None` only until a [`Deferred`](crate::source::Deferred) source has
    /// been given what the first read wants.
    pub fn length(&self) -> Option<u64> {
        self.length.map(|length| self.range.end.min(length).saturating_sub(self.range.start))
    }

    pub(super) fn error(&self, kind: ErrorKind) -> Error {
        Error::at(&self.record.place.location, kind)
    }

    pub(super) fn is_chunked(&self) -> bool {
        self.chunks.is_some()
    }

    pub(super) fn open(&mut self) -> Result<(), ErrorKind> {
        if self.stream.is_some() {
            return Ok(());
        }
        let framing = self.is_payload.then(|| self.record.framing()).transpose()?;
        let mut stream = self.record.stream(if self.is_payload { self.record.body_start } else { 0 })?;
        let whole = stream.left().saturating_add((self.record.header.size + stream.ending().len()) as u64);
        self.chunks = framing.filter(|it| it.is_chunked).map(|_| ChunkDecoder::default());
        if self.is_payload && self.chunks.is_none() && !stream.is_compressed() {
            // The last byte is read, since the check of the record's end looks at it.
            self.position = self.range.start.min(stream.left().saturating_sub(1));
            let needed = self.range.end.min(stream.left()).saturating_sub(self.position);
            if needed < stream.left() {
                stream.skip(self.position, needed, ReadAhead::skip);
            }
        }
        (self.length, self.stream) = (Some(framing.map_or(whole, |it| it.length)), Some(stream));
        Ok(())
    }

    /// Shows `each` up to `most` of the next stored bytes, and whether they are served. Returns false at the
    /// end, once that has been checked.
    pub(super) fn step(&mut self, most: usize, each: impl FnOnce(&[u8], bool)) -> Result<bool, ErrorKind> {
        self.open()?;
        let Some(stream) = self.stream.as_mut().filter(|_| !self.is_checked) else {
            return Ok(false);
        };
        if stream.left() > 0 {
            let bytes = stream.content(1)?;
            let bytes = &bytes[..bytes.len().min(most)];
            let (count, is_served) = self.chunks.as_mut().map_or((bytes.len(), true), |chunks| chunks.take(bytes));
            each(&bytes[..count], is_served);
            stream.consume(count);
            return Ok(true);
        }
        if self.other_length.is_none() && !self.has_wrong_length {
            let ending = stream.finish()?;
            stream.check_overrun(self.record.header.content_length)?;
            if !self.is_payload {
                self.around.extend(stream.ending());
            } else if ending.check(|| self.record.excess()).is_err() {
                self.has_wrong_length = true;
            } else if self.chunks.is_none() {
                self.other_length = OtherLength::of(&self.record, ending).map(Box::new);
            }
        }
        if let Some(other_length) = &mut self.other_length {
            self.has_wrong_length = other_length.fits(&self.record)?;
        }
        if self.has_wrong_length {
            return Err(ErrorKind::WrongLength);
        }
        // The chunks were sound when the framing was decided, but the file may have changed since.
        if self.chunks.is_some_and(|it| it.verdict() == Verdict::Broken || Some(it.length) != self.length) {
            return Err(ErrorKind::BrokenChunks);
        }
        self.is_checked = true;
        Ok(false)
    }

    fn fill(&mut self, buffer: &mut [u8]) -> Result<usize, ErrorKind> {
        self.open()?;
        let (Range { start, end }, mut count) = (self.range.clone(), 0);
        // A range that reaches the end of the payload goes on to the checks there.
        let end = if self.length.is_some_and(|length| end < length) { end } else { u64::MAX };
        while count == 0 && self.position < end && start < end {
            let (is_before, mut passed) = (self.position < start, 0);
            let most = if is_before { start - self.position } else { (end - self.position).min(buffer.len() as u64) };
            let has_more = self.step(most.try_into().unwrap_or(usize::MAX), |bytes, is_served| {
                passed = if is_served { bytes.len() } else { 0 };
                count = if is_before { 0 } else { passed };
                buffer[..count].copy_from_slice(&bytes[..count]);
            })?;
            self.position += passed as u64;
            if !has_more {
                break;
            }
        }
        if count > 0 { Ok(count) } else { self.around.read(buffer).map_err(ErrorKind::Io) }
    }
}

impl Read for Body {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() || !self.around.is_empty() {
            return self.around.read(buffer);
        }
        self.fill(buffer).map_err(|kind| self.error(kind).into())
    }
}

impl fmt::Debug for Body {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Body").field("location", &self.record.place.location).finish_non_exhaustive()
    }
}
