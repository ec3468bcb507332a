//! Looks at the first bytes of a stream, and remembers how it failed.

use crate::text;
use std::io::{self, Read};

/// A stream whose first bytes can be looked at.
pub(super) struct Peeked<R> {
    pub(super) inner: R,
    head: [u8; 4],
    /// How much of `head` has been filled, and how much of that given out.
    filled: usize,
    given: usize,
    pub(super) failure: Option<io::ErrorKind>,
    /// What the last failure wanted, since the Zstandard decoder does not pass on the error itself.
    #[cfg(feature = "zstd")]
    pub(super) wanted: Option<crate::source::Wanted>,
}

impl<R: Read> Peeked<R> {
    pub(super) fn new(inner: R) -> Self {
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
    pub(super) fn peek(&mut self) -> io::Result<&[u8]> {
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
