//! The stream under a writer, gzip or not.

use super::Error;
use std::io::{self, Write};

/// A stream that stays failed once it has failed.
pub(super) struct Output<W: Write> {
    stream: W,
    #[cfg(feature = "gzip")]
    gzip: Option<Box<super::gzip::Gzip>>,
    has_failed: bool,
}

impl<W: Write> Output<W> {
    pub(super) fn new(stream: W) -> Self {
        Self {
            stream,
            #[cfg(feature = "gzip")]
            gzip: None,
            has_failed: false,
        }
    }

    #[cfg(feature = "gzip")]
    pub(super) fn with_gzip(self, gzip: Option<super::gzip::Gzip>) -> Self {
        Self { gzip: gzip.map(Box::new), ..self }
    }

    #[inline]
    pub(super) fn check(&self) -> Result<(), Error> {
        if self.has_failed { Err(Error::AlreadyFailed) } else { Ok(()) }
    }

    fn attempt(&mut self, action: impl FnOnce(&mut Self) -> io::Result<()>) -> Result<(), Error> {
        self.check()?;
        // Set first, so that a stream that panics is not written to again on the way out.
        self.has_failed = true;
        action(self)?;
        self.has_failed = false;
        Ok(())
    }

    pub(super) fn write_all(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.attempt(|this| {
            #[cfg(feature = "gzip")]
            if let Some(gzip) = &mut this.gzip {
                return gzip.write(bytes, &mut this.stream);
            }
            this.stream.write_all(bytes)
        })
    }

    pub(super) fn flush(&mut self) -> Result<(), Error> {
        self.attempt(|this| {
            #[cfg(feature = "gzip")]
            this.gzip.iter_mut().try_for_each(|gzip| gzip.flush(&mut this.stream))?;
            retry(|| this.stream.flush())
        })
    }

    pub(super) fn finish(&mut self) -> Result<(), Error> {
        self.attempt(|this| {
            #[cfg(feature = "gzip")]
            this.gzip.iter_mut().try_for_each(|gzip| gzip.finish(&mut this.stream))?;
            retry(|| this.stream.flush())
        })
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
