//! Why a ZipNum set cannot be written.

use crate::Format;
use std::io;
use std::path::PathBuf;

/// Why a ZipNum set cannot be written or joined.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or a stream failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// Text names no [`Layout`](super::Layout).
    #[error("unknown layout `{0}`; the layouts are wacz and cluster")]
    UnknownLayout(String),
    /// The name of the set would not stay in its folder, or would break a summary.
    #[error("{0:?} cannot name a ZipNum set; use letters, digits, `-`, `_` and, after the first character, `.`")]
    Name(String),
    /// Lines of this format could not be searched by a summary.
    #[error("ZipNum lines begin with a key, a space and a timestamp, and those of {0} do not; convert them first")]
    Unsearchable(Format),
    /// Records or shards have different formats or legends.
    #[error("{found} cannot follow {expected} in a ZipNum set; convert them to one format first")]
    #[non_exhaustive]
    MixedFormats {
        /// The format that differs.
        found: Box<Format>,
        /// The format of the first record.
        expected: Box<Format>,
    },
    /// A record sorts below the one before it.
    #[error("record {record} is out of order; sort the lines before they go into a ZipNum set")]
    #[non_exhaustive]
    OutOfOrder {
        /// Its number among those written, from 1.
        record: u64,
    },
    /// A record does not fit a block of [`Limits::block_size`](crate::Limits::block_size).
    #[error("record {record} does not fit the block size limit of {limit} bytes")]
    #[non_exhaustive]
    TooLarge {
        /// Its number among those written, from 1.
        record: u64,
        /// The limit in force.
        limit: usize,
    },
    /// A shard begins below the end of the one before it.
    #[error("{} begins below the last line of {}; shards must not overlap", later.display(), earlier.display())]
    #[non_exhaustive]
    Overlap {
        /// The shard with the lower number.
        earlier: PathBuf,
        /// The shard with the higher number.
        later: PathBuf,
    },
    /// A shard or its part of the summary is not fit to be joined.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Shard {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// An earlier call failed.
    #[error("an earlier write failed, so the ZipNum set is incomplete")]
    AlreadyFailed,
}
