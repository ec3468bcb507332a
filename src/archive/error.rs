//! What went wrong in an archive, and where.

use crate::source::{Interruption, Wanted};
use crate::value::Location;
use std::io;
use std::ops::Range;

/// A record that cannot be fetched or indexed. `Display` writes `FILE: offset N: cause`.
///
/// ```
/// use cdxkit::archive::{ErrorKind, Indexer};
///
/// let error = Indexer::new().index("a.warc", &b"WARC/1.1\r\nWARC-Ty"[..]).next().unwrap().unwrap_err();
/// assert!(matches!(error.kind(), ErrorKind::Truncated));
/// assert!(error.to_string().starts_with("a.warc: offset 0: the record is truncated"));
/// assert_eq!(error.skipped(), Some(0..17));
/// ```
#[derive(Debug, thiserror::Error)]
#[error("{}{}{}", .0.place(), .0.kind, .0.loss())]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    location: Option<Location<'static>>,
    kind: ErrorKind,
    skipped: Option<Range<u64>>,
}

/// The cause of an [`Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The archive cannot be opened or read, or its name leads outside the storage.
    #[error("{0}")]
    Io(io::Error),
    /// The index line lacks a file name or an offset.
    #[error("the index line has no file name or no offset")]
    NoLocation,
    /// What stands at the offset is not the start of a record.
    #[error("no WARC or ARC record begins here; the offset is stale, or the file is damaged or no archive")]
    NoRecord,
    /// The offset is not within the file.
    #[error("the offset is past the end of the file; it is stale, or the file is truncated")]
    PastEnd,
    /// The record at the offset is not the one that the index line describes.
    #[error("the offset is stale: another record begins here, {found}")]
    #[non_exhaustive]
    OtherRecord {
        /// The type, the URL and the date of the record that is there.
        found: String,
    },
    /// The file ends inside the record's header or its gzip member.
    #[error("the record is truncated: the file ends inside it")]
    Truncated,
    /// A plain file ends inside the record's content.
    #[error("the file ends inside the record: it is truncated, or the Content-Length is wrong")]
    CutShort,
    /// The gzip member or Zstandard frame does not decompress, or does not match its checksum.
    #[error("the gzip member or Zstandard frame is corrupt")]
    Corrupt,
    /// The record has no length, or does not end where its length says.
    #[error("the Content-Length is wrong or missing: the record does not end where it says")]
    WrongLength,
    /// A gzip member or Zstandard frame holds several records, so that no offset leads to one of them.
    #[error(
        "several records are in one single gzip member or Zstandard frame; decompress the archive, or compress each record on its own"
    )]
    SingleMember,
    /// The record has no date that can be read.
    #[error("the record has no readable date")]
    NoDate,
    /// The payload begins in chunked transfer coding, and does not keep to it or lacks its last chunk.
    #[error("the chunked transfer coding of the payload is broken, or lacks its last chunk")]
    BrokenChunks,
    /// The headers of the record or of its HTTP message are larger than
    /// [`Limits::archive_header`](crate::Limits::archive_header).
    #[error("the headers are larger than the archive header limit of {limit} bytes")]
    #[non_exhaustive]
    HeadersTooLarge {
        /// The limit in force.
        limit: usize,
    },
    /// The body of a request is larger than [`Limits::request_body`](crate::Limits::request_body).
    /// Its response is indexed with the key of its URL alone.
    #[error("the body of the request is larger than the request body limit of {limit} bytes")]
    #[non_exhaustive]
    RequestTooLarge {
        /// The limit in force.
        limit: usize,
    },
    /// The record is one segment of several, which are not put together.
    #[error("the record is one segment of several, so it does not hold the whole payload")]
    Segmented,
    /// The index has no original for this revisit.
    #[error(
        "the revisit is unresolved: the index has no original with its digest, or at the URL and date it refers to"
    )]
    Unresolved,
    /// The search for the original of this revisit failed.
    #[error("the revisit is unresolved: {0}")]
    Index(crate::index::Error),
    /// The search for the captures of a URL failed, or met a bad line.
    #[error("{0}")]
    Search(crate::index::Error),
    /// A response or a revisit does not say what was captured.
    #[error("the record has no WARC-Target-URI")]
    NoUrl,
    /// The `WARC-Profile` of a revisit is none that is known, so its meaning is not either.
    #[error("the revisit has the unknown profile {profile:.200}")]
    #[non_exhaustive]
    UnknownProfile {
        /// The value of the field.
        profile: String,
    },
    /// The body has a transfer coding other than chunked, or a `Content-Encoding` that cannot be removed.
    #[error("the body has the coding {coding:.40}, which cannot be removed")]
    #[non_exhaustive]
    UnsupportedCoding {
        /// The name of the coding.
        coding: String,
    },
    /// The payload has the `Content-Encoding` that it claims, but is damaged or cut short.
    #[error("the Content-Encoding of the payload is damaged or cut short")]
    BrokenEncoding,
    /// The decoded payload is larger than [`Limits::decoded_payload`](crate::Limits::decoded_payload).
    #[error("the decoded payload is larger than the decoded payload limit of {limit} bytes")]
    #[non_exhaustive]
    PayloadTooLarge {
        /// The limit in force.
        limit: u64,
    },
    /// A Zstandard frame asks for more than [`Limits::zstd_window`](crate::Limits::zstd_window).
    #[error("the frame's window is larger than the zstd window limit of {limit} bytes")]
    #[non_exhaustive]
    WindowTooLarge {
        /// The limit in force.
        limit: usize,
    },
    /// The archive's dictionary is larger than [`Limits::zstd_dictionary`](crate::Limits::zstd_dictionary).
    #[error("the dictionary is larger than the zstd dictionary limit of {limit} bytes")]
    #[non_exhaustive]
    DictionaryTooLarge {
        /// The limit in force.
        limit: usize,
    },
    /// A Zstandard frame needs a dictionary that the archive does not begin with.
    #[error("the Zstandard dictionary is missing or damaged")]
    NoDictionary,
    /// The capture redirects to the very URL that was asked for.
    #[error("the capture redirects to the URL that was asked for")]
    SelfRedirect,
    /// The capture is a 304 with no original, or a 206 that holds only a part of the page.
    #[error("the capture has the status {status}, and does not hold the whole page")]
    #[non_exhaustive]
    PartialResponse {
        /// The HTTP status.
        status: u16,
    },
    /// The payload was to be verified, and the index has no digest of a known algorithm.
    #[error("the index has no digest to verify the payload with")]
    NoDigest,
    /// The payload does not have the digest that the index states.
    #[error("the payload does not have the digest {digest}")]
    #[non_exhaustive]
    WrongDigest {
        /// The digest in the index.
        digest: crate::value::Digest<'static>,
    },
}

impl Details {
    fn place(&self) -> String {
        self.location.as_ref().map(|it| format!("{}: offset {}: ", it.filename(), it.offset())).unwrap_or_default()
    }

    fn loss(&self) -> String {
        self.skipped.as_ref().map(|it| format!("; skipped from offset {} to {}", it.start, it.end)).unwrap_or_default()
    }
}

impl Error {
    #[cold]
    pub(super) fn new(filename: &str, offset: u64, kind: ErrorKind) -> Self {
        Self(Box::new(Details { location: Some(Location::new(filename.to_owned(), offset)), kind, skipped: None }))
    }

    pub(super) fn at(location: &Location<'_>, kind: ErrorKind) -> Self {
        Self::new(location.filename(), location.offset(), kind)
    }

    pub(super) fn nowhere(kind: ErrorKind) -> Self {
        Self(Box::new(Details { location: None, kind, skipped: None }))
    }

    pub(super) fn skipping_to(mut self, end: u64) -> Self {
        self.0.skipped = self.location().map(|start| start.offset()..end);
        self
    }

    /// Whether the storage is at fault rather than what it holds, so that another attempt may succeed.
    pub(super) fn is_failure(&self) -> bool {
        use io::ErrorKind::{InvalidData, NotFound, PermissionDenied};
        let cause = match self.kind() {
            ErrorKind::Io(cause) => cause,
            ErrorKind::Index(error) | ErrorKind::Search(error) => match error.kind() {
                crate::index::ErrorKind::Io(cause) => return cause.kind() != InvalidData,
                _ => return false,
            },
            _ => return false,
        };
        !matches!(cause.kind(), NotFound | InvalidData | PermissionDenied)
    }

    /// The bytes of the archive that indexing passed over because of this error.
    pub fn skipped(&self) -> Option<Range<u64>> {
        self.0.skipped.clone()
    }

    /// The file, and the offset at which the record begins. [`ErrorKind::NoLocation`] and [`ErrorKind::Search`]
    /// have none.
    pub fn location(&self) -> Option<&Location<'static>> {
        self.0.location.as_ref()
    }

    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// The bytes to supply to a [`Deferred`](crate::source::Deferred) source before the call is made again.
    pub fn wanted(&self) -> Option<&Wanted> {
        match &self.0.kind {
            ErrorKind::Io(error) => Wanted::of(error),
            ErrorKind::Index(error) | ErrorKind::Search(error) => error.wanted(),
            _ => None,
        }
    }
}

impl Interruption for ErrorKind {
    fn io_error(&mut self) -> Option<&mut io::Error> {
        if let Self::Io(error) = self { Some(error) } else { None }
    }
}

impl Interruption for Error {
    fn io_error(&mut self) -> Option<&mut io::Error> {
        self.0.kind.io_error()
    }
}

/// The [`Error`] is the inner error, except where bytes are wanted: [`Wanted::of`] finds those.
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        if let Some(wanted) = error.wanted() {
            return Self::new(io::ErrorKind::WouldBlock, wanted.clone());
        }
        let kind = match error.kind() {
            ErrorKind::Io(cause) => cause.kind(),
            ErrorKind::Truncated | ErrorKind::CutShort => io::ErrorKind::UnexpectedEof,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
