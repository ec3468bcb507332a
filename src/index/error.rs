//! What went wrong in opening or searching an index, and where.

use crate::read;
use crate::source::{Interruption, Wanted};
use std::{fmt, io};

/// A failure to open an index, or a fault that a search met. `Display` writes the file, the offset
/// and the cause.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    file: String,
    offset: Option<u64>,
    kind: ErrorKind,
}

/// The cause of an [`Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The storage failed, or a file is missing.
    #[error("{0}")]
    Io(#[from] io::Error),
    /// The file cannot be searched as it is. The text says what to do about it.
    #[error("{0}")]
    NotSearchable(String),
    /// A ZipNum block or summary is corrupt.
    #[error("{0}")]
    Corrupt(String),
    /// Lines are not in byte order, so the search may miss captures. It goes on as well as it can.
    #[error("the lines are out of order, so a search can miss captures; sort the index in byte order")]
    Unsorted,
    /// Keys do not agree with their URLs, so the search may miss captures. It goes on as well as it can.
    #[error("{0}")]
    UnreliableKeys(String),
    /// A line that the search needs cannot be read. It goes on with the next.
    #[error("{cause}")]
    #[non_exhaustive]
    BadLine {
        /// What is wrong with the line.
        cause: read::ErrorKind,
        /// The line, or its start if it is past the length limit.
        bytes: Vec<u8>,
    },
    /// Something is larger than one of the [`Limits`](crate::Limits).
    #[error("{what} is larger than the {name} limit of {limit} bytes")]
    #[non_exhaustive]
    Limit {
        /// What is too large.
        what: &'static str,
        /// The name of the limit.
        name: &'static str,
        /// The limit in force.
        limit: usize,
    },
}

impl Error {
    #[cold]
    pub(crate) fn new(file: &str, offset: impl Into<Option<u64>>, kind: impl Into<ErrorKind>) -> Self {
        Self(Box::new(Details { file: file.into(), offset: offset.into(), kind: kind.into() }))
    }

    /// The name of the file. An entry of a WACZ is named after the package and a `/`.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// Where in the file the fault is. In a ZipNum shard, it is where the block begins.
    pub fn offset(&self) -> Option<u64> {
        self.0.offset
    }

    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// The bytes to supply before trying again, if a [`Deferred`](crate::source::Deferred) source
    /// is the cause.
    pub fn wanted(&self) -> Option<&Wanted> {
        match &self.0.kind {
            ErrorKind::Io(error) => Wanted::of(error),
            _ => None,
        }
    }

    /// What a search says of a file that was refused with this error.
    pub(crate) fn as_left_out(&self) -> Self {
        let cause = format!("left out of the search: {}", self.cause());
        Self::new(&self.0.file, self.0.offset, ErrorKind::NotSearchable(cause))
    }

    fn cause(&self) -> String {
        let cause = self.0.kind.to_string();
        // An error from opening a file names it already.
        cause.strip_prefix(&self.0.file).and_then(|rest| rest.strip_prefix(": ")).unwrap_or(&cause).into()
    }

    /// Whether the same call can succeed later.
    pub(crate) fn would_block(&self) -> bool {
        matches!(&self.0.kind, ErrorKind::Io(error) if error.kind() == io::ErrorKind::WouldBlock)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Details { file, offset, .. }, cause) = (&*self.0, self.cause());
        match offset {
            Some(offset) => write!(f, "{file}: offset {offset}: {cause}"),
            None => write!(f, "{file}: {cause}"),
        }
    }
}

impl std::error::Error for Error {}

impl Interruption for Error {
    fn io_error(&mut self) -> Option<&mut io::Error> {
        if let ErrorKind::Io(error) = &mut self.0.kind { Some(error) } else { None }
    }
}
