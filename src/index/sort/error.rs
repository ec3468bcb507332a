//! Why a sort or a merge ended early.

use crate::index::zipnum;
use crate::{Format, read};
use std::io;
use std::path::PathBuf;

/// Why a sort or a merge ended early. No file has then appeared; a stream may hold some of the lines.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input cannot be opened, the output or a temporary file failed, or there is less memory than the budget.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// An input cannot be read to its end.
    #[error("{input}: {error}")]
    #[non_exhaustive]
    Read {
        /// The name of the input.
        input: String,
        /// An error that [is fatal](read::Error::is_fatal).
        error: read::Error,
    },
    /// Lines have different formats or legends.
    #[error("{input}: line {line}: this is {found}, but {first} began as {expected}; convert them to one format first")]
    #[non_exhaustive]
    MixedFormats {
        /// The name of the input that differs.
        input: String,
        /// The first line of it that differs.
        line: u64,
        /// The format of that line.
        found: Box<Format>,
        /// The name of the input that set the format, which may be the same one.
        first: String,
        /// The format that it set.
        expected: Box<Format>,
    },
    /// A stream is the summary of a ZipNum set, whose shards can be found only from its path.
    #[error("{input}: this is a ZipNum summary, not an index; its shards hold the lines")]
    #[non_exhaustive]
    IsSummary {
        /// The name of the input.
        input: String,
    },
    /// An input of a merge is not sorted.
    #[error("{input}: line {line}: the line is out of order; sort the input instead of merging it")]
    #[non_exhaustive]
    OutOfOrder {
        /// The name of the input.
        input: String,
        /// The first line that sorts below the record before it.
        line: u64,
    },
    /// An input of a merge has a new header below a record, too late for the top of the output.
    #[error("{input}: a header after line {line} is out of order; sort the input instead of merging it")]
    #[non_exhaustive]
    LateHeader {
        /// The name of the input.
        input: String,
        /// The last record before the header.
        line: u64,
    },
    /// The headers of all inputs together are larger than [`Limits::index_headers`](crate::Limits::index_headers).
    #[error("{input}: the header lines of the inputs are larger than the index header limit of {limit} bytes")]
    #[non_exhaustive]
    HeadersTooLarge {
        /// The name of the input that passed the limit.
        input: String,
        /// The limit in force.
        limit: usize,
    },
    /// The output would replace a file that may hold the only copy of lines that could not be read.
    #[error(
        "{} is left as it was: replacing it could destroy the lines of {input} that cannot be read; \
         mend them, or write to another name",
        path.display()
    )]
    #[non_exhaustive]
    WouldLoseLines {
        /// The name of the input with bad lines: that file, or a stream, which may come from it.
        input: String,
        /// The file that was not replaced.
        path: PathBuf,
    },
    /// The ZipNum set cannot be written.
    #[error(transparent)]
    ZipNum(#[from] zipnum::Error),
    /// An input is of a known other type, has no index in it, or has a summary that cannot be loaded.
    #[error(transparent)]
    Open(crate::index::Error),
    /// The output would replace the WACZ, or a file of the ZipNum set, that its lines come from.
    #[error("{} is left as it was: it is a WACZ or a part of a ZipNum set; write to another name", path.display())]
    #[non_exhaustive]
    WouldReplaceContainer {
        /// The file that was not replaced.
        path: PathBuf,
    },
}
