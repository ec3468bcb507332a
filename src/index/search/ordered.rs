//! Merges cursors that all run in one direction.

use super::cursor::Cursor;
use super::query::Options;
use crate::Record;
use crate::index::Error;
use std::collections::BTreeMap;

pub(super) struct OrderedMerge {
    /// The cursors whose next record has yet to be read into `heads`.
    waiting: Vec<Cursor>,
    /// The other cursors, ordered by their next record: by time if `is_by_time`, by line, and then by arrival.
    heads: BTreeMap<(Option<i128>, Record<'static>, u64), Box<Cursor>>,
    arrivals: u64,
    is_by_time: bool,
    is_reverse: bool,
}

impl OrderedMerge {
    pub(super) fn new(cursors: Vec<Cursor>, is_by_time: bool, is_reverse: bool) -> Self {
        Self { waiting: cursors, heads: BTreeMap::new(), arrivals: 0, is_by_time, is_reverse }
    }

    pub(super) fn next(&mut self, options: &Options) -> Result<Option<Record<'static>>, Error> {
        while let Some(cursor) = self.waiting.last_mut() {
            let record = cursor.next(options)?;
            if record.is_some() && self.waiting.len() == 1 && self.heads.is_empty() {
                return Ok(record);
            }
            if let Some((cursor, record)) = self.waiting.pop().zip(record) {
                let time = record.timestamp().filter(|_| self.is_by_time).map(|time| time.instant());
                self.arrivals += 1;
                self.heads.insert((time, record, self.arrivals), Box::new(cursor));
            }
        }
        let head = if self.is_reverse { self.heads.pop_last() } else { self.heads.pop_first() };
        Ok(head.map(|((_, record, _), cursor)| {
            self.waiting.push(*cursor);
            record
        }))
    }
}
