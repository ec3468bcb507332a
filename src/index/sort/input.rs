//! What is to be sorted.

use crate::index::open::Stream;
use crate::index::{self, Indexes, Opener};
use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};

/// Indexes for a [`Sorter`](super::Sorter) to read: anything that an [`Opener`] opens.
///
/// ```
/// use cdxkit::index::sort::Input;
///
/// let inputs = [Input::file("crawl.cdx.gz"), Input::stream("-", std::io::stdin())];
/// assert_eq!(inputs.each_ref().map(Input::name), ["crawl.cdx.gz", "-"]);
/// ```
pub struct Input<'a> {
    name: String,
    origin: Origin<'a>,
}

enum Origin<'a> {
    File(PathBuf),
    Stream(Stream<'a>),
}

impl<'a> Input<'a> {
    /// The file, ZipNum set, WACZ or folder at `path`. A file is open only while it is read, so there may be any
    /// number of them.
    pub fn file(path: impl AsRef<Path>) -> Self {
        Self { name: path.as_ref().display().to_string(), origin: Origin::File(path.as_ref().into()) }
    }

    /// A stream, and what messages are to call it.
    pub fn stream(name: impl Into<String>, stream: impl Read + Send + 'a) -> Self {
        Self { name: name.into(), origin: Origin::Stream(Box::new(stream)) }
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::File(path) => Some(path),
            Origin::Stream(_) => None,
        }
    }

    pub(super) fn open(self, opener: &Opener) -> Result<Indexes<'a>, index::Error> {
        match self.origin {
            Origin::File(path) => opener.path(path),
            Origin::Stream(stream) => opener.stream(self.name, stream),
        }
    }
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").field("name", &self.name).finish_non_exhaustive()
    }
}
