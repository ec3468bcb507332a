//! An index that the catalog has found, and the way to its bytes.

use crate::index::zipnum::{Shards, Summary};
use crate::source::{Source, Wacz, Window};
use std::io::{self, Read};
use std::sync::Arc;

/// An index whose kind is known, but whose lines have not been read.
pub(crate) struct FoundIndex {
    pub(crate) name: String,
    pub(crate) kind: IndexKind,
    /// The caller named a folder and not this file, so its failure must not stop the rest.
    pub(crate) is_in_folder: bool,
    /// The package that holds the index, and should hold its archives.
    pub(crate) package: Option<Wacz>,
}

impl FoundIndex {
    /// The lines as a stream, without compression and in UTF-8. Not for a ZipNum set.
    pub(crate) fn text(&self) -> io::Result<Box<dyn Read + Send>> {
        match &self.kind {
            IndexKind::Lines { bytes, .. } => Ok(Box::new(crate::read::Unwrapped::new(bytes.stream()?))),
            IndexKind::ZipNum(..) => Err(io::Error::other("a ZipNum set is read block by block")),
        }
    }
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
