//! A source that asks for its bytes instead of waiting for them.

use super::Source;
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fmt, io};

/// How much is kept, the newest range aside.
const CAPACITY: usize = 128 << 20;
const MAX_RANGES: usize = 4096;

/// A source for async code: it never waits, but says which bytes it wants.
///
/// A read of bytes that have not been supplied fails with [`io::ErrorKind::WouldBlock`], and the
/// error names the range. Fetch that range, or a wider one, [`supply`](Self::supply) it, and make
/// the same call again. Clones share their bytes. The oldest are forgotten beyond 128 MiB or 4,096
/// ranges.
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
    name: Arc<str>,
    size: u64,
    supplied: Arc<Mutex<Supplied>>,
}

#[derive(Default)]
struct Supplied {
    ranges: VecDeque<(u64, Vec<u8>)>,
    total: usize,
}

/// The bytes that a [`Deferred`] source wants.
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[error("bytes {range:?} of {name} have to be supplied first")]
pub struct Wanted {
    name: Arc<str>,
    range: Range<u64>,
}

impl Deferred {
    /// A source of `size` bytes, none of them supplied. `name` tells its wants from other sources'.
    pub fn new(name: &str, size: u64) -> Self {
        Self { name: name.into(), size, supplied: Arc::default() }
    }

    /// Hands over the bytes that begin at `offset`.
    pub fn supply(&self, offset: u64, bytes: impl Into<Vec<u8>>) {
        let (bytes, mut supplied) = (bytes.into(), self.lock());
        while supplied.total > CAPACITY || supplied.ranges.len() >= MAX_RANGES {
            supplied.total -= supplied.ranges.pop_back().map_or(0, |(_, oldest)| oldest.len());
        }
        supplied.total += bytes.len();
        supplied.ranges.push_front((offset, bytes));
    }

    fn lock(&self) -> MutexGuard<'_, Supplied> {
        self.supplied.lock().unwrap_or_else(PoisonError::into_inner)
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
        let supplied = self.lock();
        let mut holding =
            supplied.ranges.iter().filter(|(start, bytes)| offset.wrapping_sub(*start) < bytes.len() as u64);
        match holding.find(|(start, _)| *start <= offset) {
            Some((start, bytes)) => bytes.read_at(offset - start, &mut buffer[..(range.end - offset) as usize]),
            None => Err(io::Error::new(io::ErrorKind::WouldBlock, Wanted { name: self.name.clone(), range })),
        }
    }
}

impl fmt::Debug for Deferred {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Deferred").field("name", &self.name).field("size", &self.size).finish_non_exhaustive()
    }
}

impl Wanted {
    /// What is wanted, if that is why `error` came about.
    pub fn of(error: &io::Error) -> Option<&Self> {
        error.get_ref()?.downcast_ref()
    }

    /// The name of the source.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The positions of the bytes.
    pub fn range(&self) -> Range<u64> {
        self.range.clone()
    }
}
