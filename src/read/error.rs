//! What went wrong in an index, and where.

use crate::{cdx, cdxj};
use std::{fmt, io};

/// A line that cannot be read, or a failure that ends the reading. `Display` writes `line N: cause`.
///
/// ```
/// let index = " CDX N b a\norg,example)/ 20240102030405\n";
/// let error = cdxkit::records(index).next().unwrap().unwrap_err();
/// assert_eq!(error.to_string(), "line 2: the legend has 3 fields, but the line has 2");
/// assert_eq!((error.offset(), error.bytes()), (11, &b"org,example)/ 20240102030405"[..]));
/// assert!(!error.is_fatal());
/// ```
#[derive(thiserror::Error)]
#[error("line {}: {}", .0.line, .0.kind)]
pub struct Error(Box<Details>);

struct Details {
    line: u64,
    offset: u64,
    bytes: Vec<u8>,
    kind: ErrorKind,
}

/// The cause of an [`Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The stream failed. Nothing more is read.
    #[error("{0}")]
    Io(io::Error),
    /// The compression or UTF-16 around the text is truncated or corrupt, a line never ends, or the input is a file of
    /// another type. Nothing more is read.
    #[error("{0}")]
    Corrupt(String),
    /// A legend or a line of classic CDX is faulty.
    #[error(transparent)]
    Cdx(#[from] cdx::Error),
    /// A header or a line of CDXJ is faulty.
    #[error(transparent)]
    Cdxj(#[from] cdxj::Error),
    /// A row of the Wayback server's JSON is faulty.
    #[error("{0}")]
    Row(String),
    /// The line has no known format. The text says what it looks like instead.
    #[error("{0}")]
    Unrecognized(&'static str),
    /// A header stands after a record of OpenWayback CDXJ.
    #[error("a header line stands after a record; headers belong at the top")]
    MisplacedHeader,
    /// The line is longer than [`Limits::line_length`](crate::Limits::line_length).
    #[error("the line is longer than the line length limit of {limit} bytes")]
    #[non_exhaustive]
    LineTooLong {
        /// The limit in force.
        limit: usize,
    },
    /// The headers are larger than [`Limits::index_headers`](crate::Limits::index_headers).
    #[error("the header lines are larger than the index header limit of {limit} bytes")]
    #[non_exhaustive]
    HeadersTooLarge {
        /// The limit in force.
        limit: usize,
    },
}

/// How much is kept of a line that is too long.
const EXCERPT: usize = 1024;

impl ErrorKind {
    /// What an error of this kind keeps of its line.
    pub(crate) fn excerpt<'l>(&self, line: &'l [u8]) -> &'l [u8] {
        match self {
            Self::LineTooLong { .. } => &line[..line.len().min(EXCERPT)],
            _ => crate::text::without_line_end(line),
        }
    }
}

impl Error {
    #[cold]
    pub(super) fn new(line: u64, offset: u64, bytes: &[u8], kind: ErrorKind) -> Self {
        Self(Box::new(Details { line, offset, bytes: kind.excerpt(bytes).into(), kind }))
    }

    pub(super) fn after_lines(mut self, lines: u64) -> Self {
        self.0.line += lines;
        self
    }

    /// The number of the line, from 1.
    pub fn line(&self) -> u64 {
        self.0.line
    }

    /// Where the line begins, in bytes of the text once it is inflated and in UTF-8.
    pub fn offset(&self) -> u64 {
        self.0.offset
    }

    /// The line without its line end. Of a line past the length limit, this is the first 1,024 bytes.
    pub fn bytes(&self) -> &[u8] {
        &self.0.bytes
    }

    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// Whether the reading has ended, so that the rest of the input is missing.
    pub fn is_fatal(&self) -> bool {
        matches!(self.0.kind, ErrorKind::Io(_) | ErrorKind::Corrupt(_) | ErrorKind::Cdxj(cdxj::Error::MajorVersion(_)))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { line, offset, bytes, kind } = &*self.0;
        let bytes = crate::text::to_text(&bytes[..bytes.len().min(EXCERPT)]);
        f.debug_struct("Error")
            .field("line", line)
            .field("offset", offset)
            .field("kind", kind)
            .field("bytes", &bytes)
            .finish()
    }
}
