//! Divides the lines of a query into blocks without reading them, for the pages of a CDX server.
//!
//! The blocks of one ZipNum set are its own. Otherwise the files' shares of the query are added up, and the largest
//! share is cut into that many blocks of equal size.

use super::file::{LineBlock, PAGE, RecentBlocks, SortedFile};
use super::index::Index;
use super::plan::Plan;
use super::query::Query;
use crate::index::Error;
use crate::index::key_layout::AFTER_ALL;
use crate::source::Hold;
use crate::surt::Profile;
use std::ops::Range;
use std::sync::Arc;

/// The usual number of lines in a ZipNum block, which clients count on.
pub(crate) const LINES_IN_BLOCK: u64 = 3000;
/// The bytes of a plain file that count as a block.
const BLOCK: u64 = LINES_IN_BLOCK * 200;

pub(crate) struct QueryBlocks {
    index: Index,
    query: Query,
    pywb_lines: Option<Range<Vec<u8>>>,
    /// The shares of the files that have been measured so far.
    shares: Vec<Share>,
    hold: Hold,
}

#[derive(Default)]
struct Share {
    places: Range<u64>,
    /// The size as a plain file, roughly.
    bytes: u64,
}

/// What a ZipNum summary says of a block.
pub(crate) struct BlockEntry {
    /// The key and the timestamp of its first line.
    pub(crate) start: Vec<u8>,
    pub(crate) shard: String,
    pub(crate) offset: u64,
    pub(crate) length: u64,
    /// From 1.
    pub(crate) number: u64,
}

impl QueryBlocks {
    /// In a file with pywb's keys alone, only `pywb_lines` are measured.
    pub(crate) fn new(index: &Index, query: Query, pywb_lines: Option<Range<Vec<u8>>>) -> Self {
        Self { index: index.clone(), query, pywb_lines, shares: Vec::new(), hold: Hold::default() }
    }

    /// The number of blocks. After a read that would block, it goes on with the same file.
    pub(crate) fn count(&mut self) -> Result<u64, Error> {
        while let Some(file) = self.index.sorted_files().get(self.shares.len()) {
            let share = self.measure(file);
            self.shares.push(self.hold.walk(0, share)?);
        }
        Ok(self.total())
    }

    fn total(&self) -> u64 {
        self.shares.iter().fold(0, |sum: u64, share| sum.saturating_add(share.bytes)).div_ceil(BLOCK)
    }

    fn measure(&self, file: &Arc<SortedFile>) -> Result<Share, Error> {
        let cursors = Plan::new(std::slice::from_ref(file), &[], &self.query)?.cursors;
        let has_pywb_keys =
            file.profiles.contains(&Profile::Pywb) && file.respelled.is_empty() && file.key_layout.is_spaced();
        let ranges = cursors.iter().map(|cursor| (&cursor.range.lower, &cursor.range.upper));
        let all_ranges = ranges.reduce(|all, range| (all.0.min(range.0), all.1.max(range.1)));
        let pywb_lines = self.pywb_lines.as_ref().filter(|_| has_pywb_keys).map(|lines| (&lines.start, &lines.end));
        // A file with no cursor is not read, except that pywb lists the block of a ZipNum set where the lines would be.
        let Some((lower, upper)) = pywb_lines.filter(|_| all_ranges.is_some() || self.has_summary()).or(all_ranges)
        else {
            return Ok(Share::default());
        };
        let mut recent = RecentBlocks::default();
        let (first, last) = (file.seek(lower, &mut recent)?, file.seek(upper, &mut recent)?);
        let (before, within) = (first.count_below(lower), last.count_below(upper));
        if !file.is_zipnum() {
            let offset = |block: &LineBlock, line| match block.position(line) {
                (origin, at) if line < block.len() => origin + at as u64,
                _ => block.places.end,
            };
            let places = offset(&first, before)..offset(&last, within);
            return Ok(Share { bytes: places.end.saturating_sub(places.start), places });
        }
        // As in pywb, the block before the first line counts, since a summary cannot tell where a block ends.
        let start = first.places.start.saturating_sub(u64::from(before == 0));
        let places = start..if within == 0 { last.places.start } else { last.places.end };
        let bytes = match first.places == last.places && !self.has_summary() {
            // Many sets with a few lines each do not make many blocks.
            true => within.saturating_sub(before) as u64 * (BLOCK / LINES_IN_BLOCK),
            false => places.end.saturating_sub(places.start) * BLOCK,
        };
        Ok(Share { places, bytes })
    }

    /// The bound on lines between a block that has been counted and the one before it. Lines with the same key and
    /// timestamp stay together, since they may be in any order.
    pub(crate) fn start_of(&mut self, block: u64) -> Result<Vec<u8>, Error> {
        let start = self.read_start(block);
        self.hold.walk(0, start)
    }

    fn read_start(&self, block: u64) -> Result<Vec<u8>, Error> {
        let shares = self.index.sorted_files().iter().zip(&self.shares);
        let Some((file, Share { places, .. })) = shares.max_by_key(|(_, share)| share.bytes) else {
            return Ok(AFTER_ALL.into());
        };
        let length = u128::from(places.end.saturating_sub(places.start));
        let (distance, total) = (u128::from(block) * length, u128::from(self.total().max(1)));
        let mut place = places.start + (distance / total) as u64;
        // A place in a ZipNum set is a whole block, so the remainder picks one of its lines.
        let mut remainder = if file.is_zipnum() { distance % total } else { 0 };
        while place < file.places().end {
            let lines = file.block_from(place, 8 * PAGE, &mut RecentBlocks::default())?;
            if let Some(line) = lines.line((remainder * lines.len() as u128 / total) as usize) {
                return Ok(file.key_layout.key_and_time(line).into());
            }
            (place, remainder) = (lines.places.end, 0);
        }
        Ok(AFTER_ALL.into())
    }

    /// Whether the index is one ZipNum set.
    pub(crate) fn has_summary(&self) -> bool {
        matches!(self.index.sorted_files(), [file] if file.is_zipnum())
    }

    /// The entry for a block that has been counted, if the index is one ZipNum set.
    pub(crate) fn entry(&mut self, block: u64) -> Result<Option<BlockEntry>, Error> {
        let ([file], [share]) = (self.index.sorted_files(), &self.shares[..]) else { return Ok(None) };
        let place = share.places.start + block;
        let Some((summary, entry)) = file.summary().and_then(|it| Some((it, it.entries().get(place as usize)?))) else {
            return Ok(None);
        };
        // A loaded summary keeps only the start of a long key.
        let lines = self.hold.walk(0, file.block_from(place, 1, &mut RecentBlocks::default()))?;
        let start = lines.line(0).map_or(summary.hint(entry), |line| file.key_layout.key_and_time(line));
        Ok(Some(BlockEntry {
            start: start.trim_ascii_end().into(),
            shard: summary.shard_names[entry.shard as usize].clone(),
            offset: entry.offset,
            length: entry.length.into(),
            number: place + 1,
        }))
    }
}
