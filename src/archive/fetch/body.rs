//! A record or its payload as a stream.

use crate::archive::error::{Error, ErrorKind};
use crate::archive::format::chunks::ChunkDecoder;
use crate::archive::format::stream::Stream;
use crate::source::{Source, Window};
use crate::value::Location;
use std::collections::VecDeque;
use std::fmt;
use std::io::{self, Read};
use std::sync::Arc;

pub(super) type SourceStream = Stream<Window<Arc<dyn Source>>>;

/// The payload or all the bytes of a [`Fetched`](crate::archive::Fetched) record.
///
/// Damage may show only at the end, where the gzip checksum and the record's length are checked. The
/// `io::Error` then holds an [`Error`]. A read that fails because the storage did can be made again.
pub struct Body {
    header: VecDeque<u8>,
    stream: SourceStream,
    location: Location<'static>,
    chunks: Option<ChunkDecoder>,
    /// The crawler says that it stopped early, so the last chunk may be incomplete.
    may_stop_early: bool,
    /// The line ends to give out after the content, once the end of the record has been checked.
    ending: &'static [u8],
    is_checked: bool,
}

impl Body {
    /// The whole record: `header`, the content as it is stored, and the line ends that close it.
    pub(super) fn whole(header: Vec<u8>, stream: SourceStream, location: Location<'static>) -> Self {
        Self { header: header.into(), ending: stream.ending(), ..Self::payload(stream, location, false, false) }
    }

    pub(super) fn payload(
        stream: SourceStream,
        location: Location<'static>,
        is_chunked: bool,
        may_stop_early: bool,
    ) -> Self {
        let chunks = is_chunked.then(ChunkDecoder::default);
        Self { header: VecDeque::new(), stream, location, chunks, may_stop_early, ending: b"", is_checked: false }
    }

    fn fill(&mut self, buffer: &mut [u8]) -> Result<usize, ErrorKind> {
        while self.stream.left() > 0 {
            let bytes = self.stream.content(1)?;
            let bytes = &bytes[..bytes.len().min(buffer.len())];
            let (count, is_payload) = self.chunks.as_mut().map_or((bytes.len(), true), |chunks| chunks.take(bytes));
            if is_payload {
                buffer[..count].copy_from_slice(&bytes[..count]);
            }
            self.stream.consume(count);
            if is_payload {
                return Ok(count);
            }
        }
        if !self.is_checked {
            self.stream.finish()?;
            self.is_checked = true;
        }
        match self.chunks {
            Some(ChunkDecoder::Broken) => Err(ErrorKind::BrokenChunks),
            Some(ChunkDecoder::Data(_)) if !self.may_stop_early => Err(ErrorKind::BrokenChunks),
            _ => self.ending.read(buffer).map_err(ErrorKind::Io),
        }
    }
}

impl Read for Body {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() || !self.header.is_empty() {
            return self.header.read(buffer);
        }
        self.fill(buffer).map_err(|kind| Error::at(&self.location, kind).into())
    }
}

impl fmt::Debug for Body {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Body").field("location", &self.location).finish_non_exhaustive()
    }
}
