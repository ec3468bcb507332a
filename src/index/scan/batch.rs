//! The records that a thread is given at once.

use crate::Record;
use std::fmt;

/// Records that follow each other in one index, and at least one. Bad lines may have stood between them.
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    pub(super) index: &'a str,
    pub(super) records: &'a [Record<'a>],
    pub(super) lines: &'a [u64],
}

impl<'a> Batch<'a> {
    /// The [name](crate::index::NamedIndex::name) of the index.
    pub fn index(&self) -> &'a str {
        self.index
    }

    /// The records, in order.
    pub fn records(&self) -> &'a [Record<'a>] {
        self.records
    }

    /// For each of the records, what [`Reader::line`](crate::Reader::line) says after it.
    pub fn lines(&self) -> &'a [u64] {
        self.lines
    }
}

impl fmt::Debug for Batch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batch").field("index", &self.index).field("records", &self.records.len()).finish()
    }
}
