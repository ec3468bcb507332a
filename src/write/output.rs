//! The stream under a writer, gzip or not.

use super::Error;
use std::io::{self, Write};

enum Stream<W: Write> {
    Plain(W),
    #[cfg(feature = "gzip")]
    Gzip(Box<flate2::write::GzEncoder<W>>),
}

/// A stream that stays failed once it has failed.
pub(super) struct Output<W: Write> {
    stream: Stream<W>,
    has_failed: bool,
}

impl<W: Write> Output<W> {
    pub(super) fn plain(stream: W) -> Self {
        Self { stream: Stream::Plain(stream), has_failed: false }
    }

    #[cfg(feature = "gzip")]
    pub(super) fn gzip(stream: W) -> Self {
        let encoder = flate2::write::GzEncoder::new(stream, flate2::Compression::default());
        Self { stream: Stream::Gzip(Box::new(encoder)), has_failed: false }
    }

    #[inline]
    pub(super) fn check(&self) -> Result<(), Error> {
        if self.has_failed { Err(Error::AlreadyFailed) } else { Ok(()) }
    }

    fn attempt(&mut self, action: impl FnOnce(&mut Stream<W>) -> io::Result<()>) -> Result<(), Error> {
        self.check()?;
        // Set first, so that a stream that panics is not written to again on the way out.
        self.has_failed = true;
        action(&mut self.stream)?;
        self.has_failed = false;
        Ok(())
    }

    pub(super) fn write_all(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.attempt(|stream| stream.as_write().write_all(bytes))
    }

    pub(super) fn flush(&mut self) -> Result<(), Error> {
        self.attempt(|stream| retry(|| stream.as_write().flush()))
    }

    pub(super) fn finish(&mut self) -> Result<(), Error> {
        self.attempt(|stream| match stream {
            Stream::Plain(plain) => retry(|| plain.flush()),
            #[cfg(feature = "gzip")]
            Stream::Gzip(gzip) => retry(|| gzip.try_finish()).and_then(|()| retry(|| gzip.get_mut().flush())),
        })
    }
}

impl<W: Write> Stream<W> {
    fn as_write(&mut self) -> &mut dyn Write {
        match self {
            Self::Plain(plain) => plain,
            #[cfg(feature = "gzip")]
            Self::Gzip(gzip) => gzip,
        }
    }
}

fn retry(mut action: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    loop {
        match action() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
