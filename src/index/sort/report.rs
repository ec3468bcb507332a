//! What a sorter tells its caller, on the way and at the end.

use crate::{Format, read};

/// What a [`Sorter`](super::Sorter) tells while it works. It does so on the thread that called it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A line cannot be read, and is left out of the output.
    #[non_exhaustive]
    BadLine {
        /// The name of its input.
        input: &'a str,
        /// Its number, its bytes and the cause.
        error: &'a read::Error,
    },
    /// More of the inputs has been read.
    #[non_exhaustive]
    Reading {
        /// The bytes so far, of all inputs, as they are stored.
        bytes: u64,
    },
    /// All inputs have been read, and more of the output has been written.
    #[non_exhaustive]
    Writing {
        /// The records so far, with the duplicates that were removed.
        records: u64,
        /// What `records` will be at the end.
        total: u64,
    },
    /// A refused file of a folder or a WACZ is left out, or a part of a ZipNum shard that no summary lists.
    #[non_exhaustive]
    Skipped {
        /// Which file, and why.
        error: &'a crate::index::Error,
    },
}

/// What a sort or a merge has done.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub(super) records: u64,
    pub(super) duplicates: u64,
    pub(super) bad_lines: u64,
    pub(super) format: Option<Format>,
}

impl Report {
    /// How many lines were written, headers aside.
    pub fn records(&self) -> u64 {
        self.records
    }

    /// How many lines [`unique`](super::Sorter::unique) removed.
    pub fn duplicates(&self) -> u64 {
        self.duplicates
    }

    /// How many lines could not be read, and are not in the output.
    pub fn bad_lines(&self) -> u64 {
        self.bad_lines
    }

    /// The format of the lines. `None` if no input had a record or a header that tells.
    pub fn format(&self) -> Option<&Format> {
        self.format.as_ref()
    }
}
