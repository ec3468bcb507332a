//! One source that asks for its bytes.

use super::supplied::{Budget, Remote};
use super::wanted::Wanted;
use crate::source::Source;
use std::sync::Arc;
use std::{fmt, io};

/// A source for async code: it never waits, but says which bytes it wants.
///
/// A read of bytes that have not been supplied fails with [`io::ErrorKind::WouldBlock`], and the
/// error names the range. Fetch that range, or a wider one, [`supply`](Self::supply) it, and make
/// the same call again. Clones share their bytes. The oldest are forgotten beyond 128 MiB or 4,096
/// ranges. For another budget, or one that many sources share, use a [`DeferredStorage`](super::DeferredStorage).
///
/// ```
/// use cdxkit::source::{Deferred, Source, Wanted};
///
/// let source = Deferred::new("index.cdxj", 1000);
/// let error = source.read_at(100, &mut [0; 4]).unwrap_err();
/// assert_eq!(Wanted::of(&error).map(Wanted::range), Some(100..104));
/// source.supply(100, *b"org,");
/// assert_eq!(source.read_at(100, &mut [0; 4])?, 4);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone)]
pub struct Deferred {
    pub(super) remote: Arc<Remote>,
    pub(super) size: u64,
}

impl Deferred {
    /// A source of `size` bytes, none of them supplied. `name` tells its wants from other sources'.
    pub fn new(name: &str, size: u64) -> Self {
        let remote = Remote::new(name, Budget::new(128 << 20));
        remote.size.get_or_init(|| Some(size));
        Self { remote, size }
    }

    /// Hands over the bytes that begin at `offset`.
    pub fn supply(&self, offset: u64, bytes: impl Into<Vec<u8>>) {
        self.remote.supply(offset, bytes.into());
    }
}

impl Source for Deferred {
    fn size(&self) -> io::Result<u64> {
        Ok(self.size)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let range = offset..offset.saturating_add(buffer.len() as u64).min(self.size);
        if range.is_empty() {
            return Ok(0);
        }
        match self.remote.piece_at(offset) {
            Some((start, bytes)) => bytes.read_at(offset - start, &mut buffer[..(range.end - offset) as usize]),
            None => Err(Wanted::error(&self.remote, range)),
        }
    }
}

impl fmt::Debug for Deferred {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Deferred").field("name", &self.remote.name).field("size", &self.size).finish_non_exhaustive()
    }
}
