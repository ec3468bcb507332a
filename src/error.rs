//! The error that wraps those of all layers.

use crate::source::Wanted;

/// Any error of this crate, so that `?` works across its layers.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or a stream failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// Text is not a timestamp, a digest, a location or a record type.
    #[error(transparent)]
    Value(#[from] crate::value::Error),
    /// A URL has no key.
    #[error(transparent)]
    Surt(#[from] crate::surt::Error),
    /// A legend or a line of classic CDX is faulty.
    #[error(transparent)]
    Cdx(#[from] crate::cdx::Error),
    /// A line of CDXJ is faulty.
    #[error(transparent)]
    Cdxj(#[from] crate::cdxj::Error),
    /// Text names no format.
    #[error(transparent)]
    Format(#[from] crate::UnknownFormat),
    /// An index cannot be read.
    #[error(transparent)]
    Read(#[from] crate::read::Error),
    /// An index cannot be written.
    #[error(transparent)]
    Write(#[from] crate::write::Error),
    /// An index cannot be opened or searched.
    #[cfg(feature = "index")]
    #[error(transparent)]
    Index(#[from] crate::index::Error),
    /// A scan left out a line or an index.
    #[cfg(feature = "index")]
    #[error(transparent)]
    Scan(#[from] crate::index::scan::Error),
    /// Indexes cannot be sorted or merged.
    #[cfg(feature = "index")]
    #[error(transparent)]
    Sort(#[from] crate::index::sort::Error),
    /// A ZipNum set cannot be written.
    #[cfg(feature = "index")]
    #[error(transparent)]
    ZipNum(#[from] crate::index::zipnum::Error),
    /// A request to the CDX server API has no whole reply.
    #[cfg(feature = "api")]
    #[error(transparent)]
    Api(#[from] crate::api::Error),
    /// A record of an archive cannot be fetched or indexed.
    #[cfg(feature = "archive")]
    #[error(transparent)]
    Archive(#[from] crate::archive::Error),
    /// A table cannot be written or read.
    #[cfg(feature = "arrow")]
    #[error(transparent)]
    Table(#[from] crate::table::Error),
}

impl Error {
    /// What to supply to a [`Deferred`](crate::source::Deferred) source before the call is made again.
    ///
    /// Opening, searching, replying and fetching go on after that. Reading a whole index as a stream does not, so its
    /// errors want nothing.
    pub fn wanted(&self) -> Option<&Wanted> {
        match self {
            Self::Io(error) => Wanted::of(error),
            #[cfg(feature = "index")]
            Self::Index(error) => error.wanted(),
            #[cfg(feature = "api")]
            Self::Api(error) => error.wanted(),
            #[cfg(feature = "archive")]
            Self::Archive(error) => error.wanted(),
            _ => None,
        }
    }
}
