//! From a stream that may be gzip, Zstandard or UTF-16 to its text.

pub(crate) mod foreign;
#[cfg(feature = "gzip")]
pub(crate) mod gzip;
#[cfg(feature = "index")]
pub(crate) mod gzip_ahead;
#[cfg(feature = "zstd")]
mod zstd;

use super::ErrorKind;
use crate::{Limits, text};
use std::io::{self, Read};

/// A fault of the bytes, as opposed to one of the stream that brings them.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Corrupt(String);

fn corrupt(message: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, Corrupt(message.into()))
}

/// A stream whose first bytes can be looked at.
struct Peeked<R> {
    inner: R,
    head: [u8; 4],
    /// How much of `head` has been filled, and how much of that given out.
    filled: usize,
    given: usize,
    failure: Option<io::ErrorKind>,
    /// What the last failure wanted, since the Zstandard decoder does not pass on the error itself.
    #[cfg(feature = "zstd")]
    wanted: Option<crate::source::Wanted>,
}

impl<R: Read> Peeked<R> {
    fn new(inner: R) -> Self {
        Self {
            inner,
            head: [0; 4],
            filled: 0,
            given: 0,
            failure: None,
            #[cfg(feature = "zstd")]
            wanted: None,
        }
    }

    /// Waits for no more bytes than it takes to tell the wrapping, since the writer may be waiting for an answer.
    fn peek(&mut self) -> io::Result<&[u8]> {
        while text::may_be_wrapped(&self.head[..self.filled]) {
            match self.inner.read(&mut self.head[self.filled..])? {
                0 => break,
                count => self.filled += count,
            }
        }
        Ok(&self.head[..self.filled])
    }
}

impl<R: Read> Read for Peeked<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.given < self.filled {
            let count = (&self.head[self.given..self.filled]).read(out)?;
            self.given += count;
            return Ok(count);
        }
        loop {
            match self.inner.read(out) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    self.failure = Some(error.kind());
                    #[cfg(feature = "zstd")]
                    {
                        self.wanted = crate::source::Wanted::of(&error).cloned();
                    }
                    return Err(error);
                }
                result => return result,
            }
        }
    }
}

enum Inflated<R> {
    /// Before the first read. The stream is `None` only while this turns into another variant.
    Unknown {
        stream: Option<Peeked<R>>,
        #[cfg_attr(not(feature = "zstd"), allow(dead_code))]
        zstd_window: usize,
        #[cfg(feature = "index")]
        inflaters: Option<gzip_ahead::Inflaters>,
    },
    Plain(Peeked<R>),
    #[cfg(feature = "gzip")]
    Gzip(Box<gzip::Members<Peeked<R>>>),
    #[cfg(feature = "index")]
    GzipAhead(Box<gzip_ahead::MembersAhead<Peeked<R>>>),
    #[cfg(feature = "zstd")]
    Zstd(Box<zstd::Frames<Peeked<R>>>),
}

impl<R: Read> Inflated<R> {
    /// Tells the compression by the first bytes, unless it is known.
    fn start(&mut self) -> io::Result<()> {
        let Self::Unknown { stream, .. } = self else { return Ok(()) };
        let head = stream.as_mut().map(Peeked::peek).transpose()?.unwrap_or_default();
        let (is_gzip, is_zstd) = (head.starts_with(text::GZIP_MAGIC), text::is_zstd(head));
        let Some(stream) = stream.take() else { return Ok(()) };
        *self = match self {
            #[cfg(feature = "index")]
            Self::Unknown { inflaters: Some(inflaters), .. } if is_gzip => {
                Self::GzipAhead(Box::new(gzip_ahead::MembersAhead::new(stream, inflaters.clone())))
            }
            #[cfg(feature = "gzip")]
            _ if is_gzip => Self::Gzip(Box::new(gzip::Members::new(stream))),
            #[cfg(feature = "zstd")]
            Self::Unknown { zstd_window, .. } if is_zstd => {
                Self::Zstd(Box::new(zstd::Frames::new(stream, *zstd_window)))
            }
            _ if is_gzip => return Err(io::Error::other("the input is gzip, which needs the `gzip` feature")),
            _ if is_zstd => return Err(io::Error::other("the input is Zstandard, which needs the `zstd` feature")),
            _ => Self::Plain(stream),
        };
        Ok(())
    }
}

#[cfg(feature = "gzip")]
fn gzip_error(error: io::Error, has_stream_failed: bool) -> io::Error {
    match error.kind() {
        _ if has_stream_failed => error,
        io::ErrorKind::UnexpectedEof => corrupt("the gzip stream is truncated"),
        _ => corrupt(format!("the gzip stream is corrupt: {error}")),
    }
}

impl<R: Read> Read for Inflated<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.start()?;
        match self {
            Self::Plain(plain) => plain.read(out),
            #[cfg(feature = "gzip")]
            Self::Gzip(gzip) => gzip.read(out).map_err(|error| gzip_error(error, gzip.get_mut().failure.is_some())),
            #[cfg(feature = "index")]
            Self::GzipAhead(gzip) => gzip.read(out).map_err(|error| gzip_error(error, gzip.has_stream_failed)),
            #[cfg(feature = "zstd")]
            Self::Zstd(frames) => frames.read(out).map_err(|error| match frames.get_mut().failure {
                Some(kind) => match frames.get_mut().wanted.take() {
                    Some(wanted) => io::Error::new(kind, wanted),
                    None => io::Error::new(kind, error),
                },
                None if error.kind() == io::ErrorKind::OutOfMemory => corrupt(error.to_string()),
                None => corrupt(format!("the Zstandard stream is truncated or corrupt: {error}")),
            }),
            Self::Unknown { .. } => Ok(0),
        }
    }
}

fn error_kind(error: io::Error) -> ErrorKind {
    error.downcast().map_or_else(ErrorKind::Io, |Corrupt(it)| ErrorKind::Corrupt(it))
}

/// The text of a stream.
pub(crate) struct Input<R> {
    stream: Peeked<Inflated<R>>,
    is_known: bool,
    utf16: Option<Utf16>,
}

impl<R: Read> Input<R> {
    pub(crate) fn new(stream: R) -> Self {
        let unknown = Inflated::Unknown {
            stream: Some(Peeked::new(stream)),
            zstd_window: Limits::new().zstd_window,
            #[cfg(feature = "index")]
            inflaters: None,
        };
        Self { stream: Peeked::new(unknown), is_known: false, utf16: None }
    }

    #[cfg(feature = "index")]
    pub(crate) fn within(stream: R, limits: &Limits) -> Self {
        let mut input = Self::new(stream);
        input.set_limits(limits);
        input
    }

    /// It has no effect after the first read.
    pub(super) fn set_limits(&mut self, limits: &Limits) {
        if let Inflated::Unknown { zstd_window, .. } = &mut self.stream.inner {
            *zstd_window = limits.zstd_window;
        }
    }

    #[cfg(feature = "index")]
    pub(super) fn inflate_on(&mut self, others: Option<gzip_ahead::Inflaters>) {
        if let Inflated::Unknown { inflaters, .. } = &mut self.stream.inner {
            *inflaters = others;
        }
    }

    /// Sets the inflating going, and waits for no text.
    #[cfg(feature = "index")]
    pub(super) fn start(&mut self) -> Result<(), ErrorKind> {
        self.stream.inner.start().map_err(error_kind)
    }

    #[cfg(feature = "check")]
    pub(super) fn stream_mut(&mut self) -> Option<&mut R> {
        Some(match &mut self.stream.inner {
            Inflated::Unknown { stream, .. } => &mut stream.as_mut()?.inner,
            Inflated::Plain(stream) => &mut stream.inner,
            Inflated::Gzip(gzip) => &mut gzip.get_mut().inner,
            Inflated::GzipAhead(gzip) => &mut gzip.get_mut().inner,
            #[cfg(feature = "zstd")]
            Inflated::Zstd(frames) => &mut frames.get_mut().inner,
        })
    }

    #[cfg(feature = "check")]
    pub(super) fn is_utf16(&self) -> bool {
        self.utf16.is_some()
    }

    pub(super) fn read(&mut self, out: &mut [u8]) -> Result<usize, ErrorKind> {
        loop {
            match self.try_read(out) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result.map_err(error_kind),
            }
        }
    }

    fn try_read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if !self.is_known {
            self.utf16 = match self.stream.peek()? {
                [0xFF, 0xFE, ..] => Some(Utf16::new(u16::from_le_bytes)),
                [0xFE, 0xFF, ..] => Some(Utf16::new(u16::from_be_bytes)),
                _ => None,
            };
            self.is_known = true;
        }
        match &mut self.utf16 {
            Some(utf16) => utf16.read(&mut self.stream, out),
            None => self.stream.read(out),
        }
    }
}

#[cfg(feature = "index")]
impl<R: Read> Read for Input<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.try_read(out)
    }
}

struct Utf16 {
    unit: fn([u8; 2]) -> u16,
    /// Bytes that are not yet a whole character.
    raw: Vec<u8>,
    text: io::Cursor<Vec<u8>>,
}

impl Utf16 {
    fn new(unit: fn([u8; 2]) -> u16) -> Self {
        Self { unit, raw: Vec::new(), text: io::Cursor::default() }
    }

    fn read(&mut self, stream: &mut impl Read, out: &mut [u8]) -> io::Result<usize> {
        while self.text.position() == self.text.get_ref().len() as u64 {
            let count = stream.read(out)?;
            match count {
                0 if self.raw.is_empty() => return Ok(0),
                0 => return Err(corrupt("the UTF-16 text ends in the middle of a character")),
                _ => self.raw.extend_from_slice(&out[..count]),
            }
            self.decode();
        }
        self.text.read(out)
    }

    fn decode(&mut self) {
        let mut units = self.raw.as_chunks().0;
        if let Some((_, whole)) = units.split_last().filter(|(last, _)| (0xD800..0xDC00).contains(&(self.unit)(**last)))
        {
            units = whole;
        }
        self.text.set_position(0);
        let text = self.text.get_mut();
        text.clear();
        for character in char::decode_utf16(units.iter().map(|&pair| (self.unit)(pair))) {
            match character.map_err(|fault| fault.unpaired_surrogate()) {
                Ok(character) => text.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
                // Half a pair stays in its line as three bytes that are not UTF-8.
                Err(half) => text.extend([0xED, 0x80 | (half >> 6) as u8 & 0x3F, 0x80 | half as u8 & 0x3F]),
            }
        }
        self.raw.drain(..units.len() * 2);
    }
}
