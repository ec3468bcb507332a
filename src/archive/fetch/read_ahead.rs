//! The stored bytes of one record as a stream, which asks a deferred source for more than each read needs.

use crate::source::{Hold, Source, Window};
use std::io::{self, Read};
use std::sync::Arc;

/// A want is at most this many times what has been read, so that a look at the headers fetches little.
const GROWTH: u64 = 8;

pub(super) struct ReadAhead {
    window: Window<Arc<dyn Source>>,
    hold: Hold,
    read: u64,
    /// How many bytes the caller is known to need, counted as `read` is.
    needed: u64,
}

impl ReadAhead {
    pub(super) fn new(window: Window<Arc<dyn Source>>, needed: u64) -> Self {
        Self { window, hold: Hold::default(), read: 0, needed }
    }

    /// Passes over `count` bytes, after which `needed` are going to be read.
    pub(super) fn skip(&mut self, count: u64, needed: u64) {
        self.window.skip(count);
        self.read = self.read.saturating_add(count);
        self.needed = self.read.saturating_add(needed);
    }
}

impl Read for ReadAhead {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let ahead = match self.needed.saturating_sub(self.read) {
            // The end is not known, so wants double.
            0 => self.read - self.needed,
            rest => rest.min(self.read.saturating_mul(GROWTH)),
        };
        let count = self.hold.walk(ahead.saturating_sub(buffer.len() as u64), self.window.read(buffer))?;
        self.read = self.read.saturating_add(count as u64);
        Ok(count)
    }
}
