//! What a deferred source asks for.

use super::supplied::{Answer, Remote};
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::{fmt, io};

/// The bytes that a [`Deferred`](super::Deferred) source wants, or the size that a
/// [`DeferredStorage`](super::DeferredStorage) does.
///
/// What is supplied for it is not forgotten while it or a clone of it lives.
#[derive(Clone)]
pub struct Wanted {
    pub(super) remote: Arc<Remote>,
    /// It is empty if the size is wanted.
    pub(super) range: Range<u64>,
    #[cfg_attr(not(feature = "index"), expect(dead_code, reason = "it keeps the answer alive"))]
    pub(super) answer: Arc<Mutex<Answer>>,
}

impl Wanted {
    pub(super) fn error(remote: &Arc<Remote>, range: Range<u64>) -> io::Error {
        let answer = remote.expect(range.clone());
        io::Error::new(io::ErrorKind::WouldBlock, Self { remote: remote.clone(), range, answer })
    }

    /// What is wanted, if that is why `error` came about.
    pub fn of(error: &io::Error) -> Option<&Self> {
        error.get_ref()?.downcast_ref()
    }

    /// The name of the source.
    pub fn name(&self) -> &str {
        &self.remote.name
    }

    /// The positions of the bytes, which are within the source. It is empty if the size is wanted.
    pub fn range(&self) -> Range<u64> {
        self.range.clone()
    }

    /// Whether a [`DeferredStorage`](super::DeferredStorage) wants to know the size, and not any bytes.
    pub fn is_size(&self) -> bool {
        self.range.is_empty()
    }
}

impl PartialEq for Wanted {
    fn eq(&self, other: &Self) -> bool {
        (self.name(), &self.range) == (other.name(), &other.range)
    }
}

impl Eq for Wanted {}

impl Hash for Wanted {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.name(), &self.range).hash(hasher);
    }
}

impl fmt::Debug for Wanted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Wanted").field("name", &self.name()).field("range", &self.range).finish()
    }
}

impl fmt::Display for Wanted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_size() {
            true => write!(f, "the size of {} has to be supplied first", self.name()),
            false => write!(f, "bytes {:?} of {} have to be supplied first", self.range, self.name()),
        }
    }
}

impl std::error::Error for Wanted {}
