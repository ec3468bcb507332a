//! Removes gzip or Zstandard from a stream, whichever its first bytes show.

#[cfg(any(feature = "gzip", feature = "zstd"))]
use super::fault::corrupt;
#[cfg(feature = "gzip")]
use super::gzip;
#[cfg(feature = "index")]
use super::gzip_ahead;
use super::peeked::Peeked;
#[cfg(feature = "zstd")]
use super::zstd;
use crate::text;
use std::io::{self, Read};

pub(super) enum Inflated<R> {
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
    pub(super) fn start(&mut self) -> io::Result<()> {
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
