//! An index that the catalog has found, and the way to its bytes.

use crate::index::zipnum::{Shards, Summary};
use crate::source::{Source, Wacz, Window};
use std::io::{self, Read};
use std::sync::Arc;

/// An index whose kind is known, but whose lines have not been read.
pub(crate) struct FoundIndex {
    pub(crate) name: String,
    pub(crate) kind: IndexKind,
}

pub(crate) enum IndexKind {
    Lines { bytes: IndexBytes, is_gzip: bool },
    ZipNum(Summary, Shards),
}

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
