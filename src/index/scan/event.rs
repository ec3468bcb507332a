//! What a scan tells its caller.

use crate::{index, read};

/// A step of a scan. All but `Reading` come in the order of the input, and do not depend on the number of threads.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<'a, T> {
    /// What the caller's function made of a batch. The errors for the batch's bad lines come next.
    Batch(T),
    /// An index has been read to its end.
    #[non_exhaustive]
    Finished {
        /// Its name.
        index: &'a str,
        /// As [`Reader::headers`](crate::Reader::headers).
        headers: &'a [String],
        /// As [`Reader::resume_key`](crate::Reader::resume_key).
        resume_key: Option<&'a str>,
    },
    /// More of the input has been read.
    #[non_exhaustive]
    Reading {
        /// The bytes so far, of all indexes: as they are stored, or of a ZipNum set as they are inflated.
        bytes: u64,
    },
}

/// Input that a scan leaves out. The scan goes on unless the caller ends it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A line cannot be read. If the error [is fatal](read::Error::is_fatal), nor can the rest of its index.
    #[error("{index}: {error}")]
    #[non_exhaustive]
    Read {
        /// The name of the index.
        index: String,
        /// The line and the cause.
        error: read::Error,
    },
    /// An error that the scan was given in place of an index, as for a file of a folder that was refused.
    #[error(transparent)]
    Skipped(index::Error),
    /// An index cannot be opened, or a shard of it is missing.
    #[error(transparent)]
    Open(index::Error),
}
