//! What a writer wrote.

/// What a [`Writer`](super::Writer) wrote.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub(super) records: u64,
    pub(super) blocks: u64,
}

impl Report {
    /// How many records were written.
    pub fn records(&self) -> u64 {
        self.records
    }

    /// How many blocks hold them, each with a line in the summary.
    pub fn blocks(&self) -> u64 {
        self.blocks
    }
}
