//! What can go wrong with a table.

use std::{fmt, io};

/// Why a table cannot be written or read, and where.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    file: Option<String>,
    row: Option<u64>,
}

/// The cause of an [`Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or a stream failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The input is not Parquet, or its columns are not those of an index.
    #[error("not a table of captures: {0}")]
    Unrelated(String),
    /// The file is damaged.
    #[error("damaged Parquet: {0}")]
    Corrupt(String),
    /// The file is valid, but uses a part of Parquet that is not read here; or a compression has no such name.
    #[error("{0} is not supported")]
    Unsupported(String),
    /// More memory is needed than [`Limits::table_memory`](crate::Limits::table_memory) allows.
    #[error("{what} would pass the table memory limit of {limit} bytes")]
    #[non_exhaustive]
    Limit {
        /// What needs it.
        what: &'static str,
        /// The limit, in bytes.
        limit: usize,
    },
    /// A value means nothing in its column. Only its row is left out.
    #[error("column {column}: {reason}")]
    #[non_exhaustive]
    Value {
        /// The name of the column.
        column: String,
        /// What is wrong with the value.
        reason: String,
    },
    /// A column of one batch or page would have more than 2 GiB.
    #[error("a column would have more than 2 GiB at once")]
    TooLarge,
    /// An earlier write failed.
    #[error("an earlier write failed, so the output is incomplete")]
    AlreadyFailed,
    /// Rows were encoded for other columns than the writer has.
    #[error("the rows were encoded with other options than the writer has")]
    OtherOptions,
}

impl Error {
    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.kind
    }

    /// The name of the file that was being read.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The row of that file or batch, counted from 1.
    pub fn row(&self) -> Option<u64> {
        self.row
    }

    /// Whether more than one row is lost: the rest of the file, or the whole batch.
    pub fn is_fatal(&self) -> bool {
        !matches!(self.kind, ErrorKind::Value { .. })
    }

    pub(super) fn at(kind: ErrorKind, file: Option<&str>, row: Option<u64>) -> Self {
        Self { kind, file: file.map(Into::into), row }
    }
}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        Self::at(kind, None, None)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.file.iter().try_for_each(|file| write!(f, "{file}: "))?;
        self.row.iter().try_for_each(|row| write!(f, "row {row}: "))?;
        self.kind.fmt(f)
    }
}

impl std::error::Error for Error {}
