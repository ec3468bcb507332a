//! The text of a stream, without its compression and in UTF-8.

use super::fault::error_kind;
#[cfg(feature = "index")]
use super::gzip_ahead;
use super::inflated::Inflated;
use super::peeked::Peeked;
use super::utf16::Utf16;
use crate::Limits;
use crate::read::ErrorKind;
use std::io::{self, Read};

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
    pub(in crate::read) fn set_limits(&mut self, limits: &Limits) {
        if let Inflated::Unknown { zstd_window, .. } = &mut self.stream.inner {
            *zstd_window = limits.zstd_window;
        }
    }

    #[cfg(feature = "index")]
    pub(in crate::read) fn inflate_on(&mut self, others: Option<gzip_ahead::Inflaters>) {
        if let Inflated::Unknown { inflaters, .. } = &mut self.stream.inner {
            *inflaters = others;
        }
    }

    /// Sets the inflating going, and waits for no text.
    #[cfg(feature = "index")]
    pub(in crate::read) fn start(&mut self) -> Result<(), ErrorKind> {
        self.stream.inner.start().map_err(error_kind)
    }

    #[cfg(feature = "check")]
    pub(in crate::read) fn stream_mut(&mut self) -> Option<&mut R> {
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
    pub(in crate::read) fn is_utf16(&self) -> bool {
        self.utf16.is_some()
    }

    pub(in crate::read) fn read(&mut self, out: &mut [u8]) -> Result<usize, ErrorKind> {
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
