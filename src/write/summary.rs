//! What a writer wrote, and what it could not.

use std::collections::BTreeMap;

/// Names come from the input, so their number and length have to be bounded.
const MAX_NAMES: usize = 256;
const MAX_NAME_LENGTH: usize = 256;

/// Counts an offset that was not written, because `V` and `v` differ in a compressed archive.
pub(super) const COMPRESSED_OFFSET: &str = "compressed offset";

/// Counts digits of a second that were cut.
pub(super) const FRACTION: &str = "timestamp fraction";

/// What a [`Writer`](super::Writer) wrote, and what it could not.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    pub(super) records: u64,
    pub(super) is_out_of_order: bool,
    pub(super) not_rekeyed: u64,
    dropped: BTreeMap<String, u64>,
    /// It is for some lines only, and the whole that it is added to decides which names have room.
    pub(super) is_part: bool,
}

impl Summary {
    /// How many records were written.
    pub fn records(&self) -> u64 {
        self.records
    }

    /// Whether the lines are in byte order, which a search needs.
    pub fn is_sorted(&self) -> bool {
        !self.is_out_of_order
    }

    /// Each value that the format could not hold, by its name in CDXJ, and how many records lost it.
    ///
    /// Digits of a second that were cut count as `timestamp fraction`. A line that is left with no offset,
    /// because `V` and `v` differ in a compressed archive, counts as `compressed offset`. After 256 names, the rest
    /// count as `other members`.
    pub fn dropped(&self) -> impl Iterator<Item = (&str, u64)> {
        self.dropped.iter().map(|(name, &count)| (&**name, count))
    }

    /// How many records kept their stored key though a new one was asked for, because they have no URL.
    pub fn not_rekeyed(&self) -> u64 {
        self.not_rekeyed
    }

    pub(super) fn add(&mut self, part: &Self) {
        self.records += part.records;
        self.not_rekeyed += part.not_rekeyed;
        part.dropped().for_each(|(name, count)| self.add_dropped(name, count));
    }

    pub(super) fn count_dropped(&mut self, name: &str) {
        self.add_dropped(name, 1);
    }

    pub(super) fn add_dropped(&mut self, name: &str, more: u64) {
        if more == 0 {
            return;
        }
        let has_room = (self.is_part || self.dropped.len() < MAX_NAMES) && name.len() <= MAX_NAME_LENGTH;
        let name = if has_room || self.dropped.contains_key(name) { name } else { "other members" };
        match self.dropped.get_mut(name) {
            Some(count) => *count += more,
            None => _ = self.dropped.insert(name.into(), more),
        }
    }
}
