//! The order of `closest`. As in pywb, distances are in whole seconds, and captures at the same one keep their order.

use crate::index::{Error, Search};
use crate::{Record, Timestamp};

/// The most captures at one distance that are put back in the order of an exact search.
const MOST_TIES: usize = 4096;

/// A capture with no valid timestamp is the furthest.
pub(super) fn distance(record: &Record<'_>, target: Timestamp) -> u64 {
    record.timestamp().map_or(u64::MAX, |time| time.unix_seconds().abs_diff(target.unix_seconds()))
}

/// Reorders a search that measures in fractions of a second.
pub(super) struct Ties {
    target: Timestamp,
    held: Vec<Record<'static>>,
    held_bytes: usize,
    ready: std::vec::IntoIter<Record<'static>>,
}

impl Ties {
    pub(super) fn new(target: Timestamp) -> Self {
        Self { target, held: Vec::new(), held_bytes: 0, ready: Vec::new().into_iter() }
    }

    /// What the search has to measure from. From just before the middle of the second, the captures at one distance
    /// in whole seconds come one after the other.
    pub(super) fn origin(&self) -> Timestamp {
        let second = self.target.to_w3cdtf();
        format!("{second:.19}.499999999Z").parse().unwrap_or(self.target)
    }

    /// After an error, nothing is lost.
    pub(super) fn next(&mut self, search: &mut Search, memory: usize) -> Result<Option<Record<'static>>, Error> {
        while self.ready.len() == 0 {
            let record = search.next().transpose()?;
            let [this, last] = [record.as_ref(), self.held.last()].map(|it| it.map(|it| distance(it, self.target)));
            if this != last || self.held.len() == MOST_TIES || self.held_bytes > memory / 2 {
                self.held.sort_by(|a, b| (a.timestamp(), a).cmp(&(b.timestamp(), b)));
                (self.ready, self.held_bytes) = (std::mem::take(&mut self.held).into_iter(), 0);
            }
            let Some(record) = record else { break };
            self.held_bytes += record.as_bytes().len();
            self.held.push(record);
        }
        Ok(self.ready.next())
    }
}
