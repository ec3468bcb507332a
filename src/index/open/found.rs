//! An index that the catalog has found, and the way to its bytes.

use crate::Limits;
use crate::index::zipnum::{Shards, Summary};
use crate::index::{Error, ErrorKind};
use crate::source::{Source, Wacz, Window};
use std::io::{self, Read};
use std::sync::Arc;

/// An index whose kind is known, but whose lines have not been read.
pub(crate) struct FoundIndex {
    pub(crate) name: String,
    pub(crate) kind: IndexKind,
    /// The caller named a folder and not this file, so its failure must not stop the rest.
    pub(crate) is_in_folder: bool,
    /// Its package has other indexes, which a fault in its content must not stop.
    pub(crate) has_siblings: bool,
    /// The package that holds the index, and should hold its archives.
    pub(crate) package: Option<Wacz>,
}

impl FoundIndex {
    /// Fails for a ZipNum set none of whose shards can be opened.
    pub(super) fn find_any_shard(&mut self) -> Result<(), Error> {
        let IndexKind::ZipNum(_, shards) = &mut self.kind else { return Ok(()) };
        let mut results = (0..shards.count()).map(|shard| shards.find(shard));
        match results.next() {
            Some(Err(error)) if !results.any(|result| result.is_ok()) => Err(lacks_shard(&self.name, &error)),
            _ => Ok(()),
        }
    }

    /// The lines as a stream, without compression and in UTF-8. Not for a ZipNum set.
    pub(crate) fn text(&self, limits: &Limits) -> io::Result<Box<dyn Read + Send>> {
        match &self.kind {
            IndexKind::Lines { bytes, .. } => Ok(Box::new(crate::read::Unwrapped::within(bytes.stream()?, limits))),
            IndexKind::ZipNum(..) => Err(io::Error::other("a ZipNum set is read block by block")),
        }
    }
}

/// Whether an index is faulty in itself. A failure of the storage, or a limit that is met, bears on a whole package.
pub(crate) fn is_fault_of_content(error: &Error) -> bool {
    match error.kind() {
        ErrorKind::Io(cause) => cause.kind() == io::ErrorKind::InvalidData,
        kind => !matches!(kind, ErrorKind::Limit { .. }),
    }
}

/// The error of a summary for a shard that cannot be opened.
pub(super) fn lacks_shard(name: &str, error: &io::Error) -> Error {
    let cause = format!("this is a ZipNum summary, whose shards hold the lines, but {error}");
    Error::new(name, None, io::Error::new(error.kind(), cause))
}

pub(crate) enum IndexKind {
    /// `is_gzip` is set for Zstandard too.
    Lines {
        bytes: IndexBytes,
        is_gzip: bool,
    },
    ZipNum(Summary, Shards),
}

#[derive(Clone)]
pub(crate) enum IndexBytes {
    Source(Arc<dyn Source>),
    Entry(Wacz, String),
}

impl IndexBytes {
    pub(crate) fn stream(&self) -> io::Result<Box<dyn Read + Send>> {
        match self {
            Self::Source(source) => Ok(Box::new(Window::whole(source.clone())?)),
            Self::Entry(package, name) => package.stream(name),
        }
    }
}
