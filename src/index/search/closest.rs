//! Orders the records of cursors by their distance from one instant, or from either end of time.
//!
//! The simple way is to read every record and sort by distance. But a cursor over one key runs away from the
//! instant, so its last record gives the least distance that its other records can have. The cursor with the lowest
//! such bound is read next, and a record is returned once it is nearer than every bound. So an exact search reads
//! little more than it returns.

use super::cursor::{Cursor, memory_of};
use super::query::Options;
use crate::Record;
use crate::index::{Error, ErrorKind};
use crate::value::Timestamp;
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

/// Beyond this many records at the very same distance, they are given out as they come.
const MAX_TIES: usize = 4096;

/// Where distances are measured from.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Instant(Timestamp),
    /// Before all time, so that the earliest record comes first.
    Past,
    /// After all time, so that the latest record comes first.
    Future,
}

/// A record, ordered as it is among those at the same distance.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Tied {
    Forward(Record<'static>),
    Backward(Reverse<Record<'static>>),
}

impl Tied {
    fn into_record(self) -> Record<'static> {
        let (Self::Forward(record) | Self::Backward(Reverse(record))) = self;
        record
    }
}

pub(super) struct ClosestMerge {
    origin: Origin,
    target: i128,
    cursors: Vec<Cursor>,
    /// The least distance that each unfinished cursor can still give, and its index.
    bounds: BinaryHeap<Reverse<(i128, usize)>>,
    /// The records read but not yet returned, ordered by distance, by line, and then by arrival.
    pool: BTreeSet<(i128, Tied, u64)>,
    arrivals: u64,
    ties: usize,
    memory: usize,
}

impl ClosestMerge {
    pub(super) fn new(cursors: Vec<Cursor>, origin: Origin) -> Self {
        let target = match origin {
            Origin::Instant(target) => target.instant(),
            Origin::Past => i128::MIN / 4,
            Origin::Future => i128::MAX / 4,
        };
        let bounds = (0..cursors.len()).map(|index| Reverse((i128::MIN, index))).collect();
        Self { origin, target, cursors, bounds, pool: BTreeSet::new(), arrivals: 0, ties: 0, memory: 0 }
    }

    /// The nearest remaining record. The caller will ask for at most `wanted` more, so others can be dropped.
    pub(super) fn next(&mut self, options: &Options, wanted: usize) -> Result<Option<Record<'static>>, Error> {
        while let Some(&Reverse((least_distance, index))) = self.bounds.peek() {
            let cursor = &mut self.cursors[index];
            let nearest = self.pool.first().map_or(i128::MAX, |entry| entry.0);
            self.ties = if nearest == least_distance { self.ties + 1 } else { 0 };
            if nearest < least_distance || self.ties > MAX_TIES {
                break;
            }
            let Some(record) = cursor.next(options)? else {
                self.bounds.pop();
                continue;
            };
            let after = record.timestamp().map(|time| time.instant() - self.target);
            if let Some(after) = after.filter(|_| cursor.range.is_by_time) {
                let distance = if cursor.range.is_backward { -after } else { after };
                self.bounds.pop();
                self.bounds.push(Reverse((distance - cursor.file.key_layout.slack(), index)));
            }
            self.arrivals += 1;
            self.memory += memory_of(&record);
            let (undated, record) = match self.origin {
                Origin::Instant(_) => (i128::MAX, Tied::Forward(record)),
                Origin::Past => (0, Tied::Forward(record)),
                Origin::Future => (i128::MAX, Tied::Backward(Reverse(record))),
            };
            self.pool.insert((after.map_or(undated, i128::abs), record, self.arrivals));
            if self.pool.len() > wanted && options.collapse.is_none() {
                self.memory -= self.pool.pop_last().map_or(0, |entry| memory_of(&entry.1.into_record()));
            }
            let limit = cursor.file.parser.limits.summary_size;
            if self.memory > limit {
                let kind = ErrorKind::Limit { what: "the range to be ordered by time", name: "summary size", limit };
                let error = Error::new(&cursor.file.name, None, kind);
                (self.cursors, self.bounds, self.pool) = Default::default();
                return Err(error);
            }
        }
        let nearest = self.pool.pop_first().map(|(_, record, _)| record.into_record());
        self.memory = self.memory.saturating_sub(nearest.as_ref().map_or(0, memory_of));
        Ok(nearest)
    }
}
