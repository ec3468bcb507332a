//! Seeks a line in a ZipNum set.
//!
//! The simple algorithm is a binary search of the summary, and then one block is inflated. But published summaries
//! have short or wrong keys, and `Summary` shortens them too. So:
//!
//! - The summary gives only the first guess, and the lines of the inflated block decide. A right guess costs one
//!   block, or two when the target falls between blocks.
//! - After a wrong guess, the search moves on by a stride that doubles, and bisects once it overshoots. So even a
//!   useless summary costs only a logarithmic number of blocks.
//! - Inflated blocks are cached, since inflating is most of the cost of a lookup.

use super::block::LineBlock;
use super::cache::Cache;
use super::recent::RecentBlocks;
use super::settings::Settings;
use crate::Limits;
use crate::index::key_layout::KeyLayout;
use crate::index::zipnum::{EMPTY_BLOCK, Shards, Summary, inflate_block};
use crate::index::{Error, ErrorKind};
use std::sync::Arc;

pub(super) struct ZipNumSet {
    pub(super) summary: Summary,
    pub(super) shards: Shards,
    limits: Limits,
    cache: Arc<Cache>,
    number: usize,
}

impl ZipNumSet {
    pub(super) fn new(summary: Summary, shards: Shards, settings: &Settings) -> Self {
        Self { summary, shards, limits: settings.limits, cache: settings.cache.clone(), number: settings.files }
    }

    pub(super) fn blocks(&self) -> u64 {
        self.summary.entries().len() as u64
    }

    pub(super) fn error(&self, block: u64, kind: ErrorKind) -> Error {
        let entry = &self.summary.entries()[block as usize];
        Error::new(&self.shards.display_name(entry.shard), entry.offset, kind)
    }

    /// An error if the summary leaves out a part of a shard just before the block with this number, or if
    /// the look at that part would block.
    pub(super) fn gap_before(&self, number: u64) -> Option<Error> {
        let entries = self.summary.entries();
        let (before, after) = (entries.get((number as usize).wrapping_sub(1)), entries.get(number as usize));
        let tail = before.and_then(|before| {
            let next = after.filter(|after| after.shard == before.shard).map(|after| after.offset);
            Some((
                before.shard,
                before.offset.saturating_add(before.length.into()),
                next.or(self.shards.size(before.shard))?,
            ))
        });
        let head = after
            .filter(|after| before.is_none_or(|before| before.shard != after.shard))
            .map(|after| (after.shard, 0, after.offset));
        let mut spaces =
            tail.into_iter().chain(head).filter(|(_, start, end)| end.saturating_sub(*start) > EMPTY_BLOCK);
        spaces.find_map(|(shard, start, end)| {
            let (start, kind) = match self.shards.first_gap(shard, start..end).transpose()? {
                Ok(gap) => {
                    let size = gap.end - gap.start;
                    let cause = format!("the summary leaves out the {size} bytes from here, so captures may be missed");
                    (gap.start, ErrorKind::Corrupt(cause))
                }
                Err(error) => (start, error.into()),
            };
            Some(Error::new(&self.shards.display_name(shard), start, kind))
        })
    }

    /// A block that does not go into the cache, for a sample that is read before the key layout is known.
    pub(super) fn read_block(&self, number: u64, key_layout: &KeyLayout) -> Result<Arc<LineBlock>, Error> {
        let text = inflate_block(&self.summary, &self.shards, number as usize, &self.limits)?;
        let limit = self.limits.block_size;
        // Each line takes 16 bytes in the block's list, so very short lines could take more memory than the limit
        // allows.
        if text.len() > limit / 16 && memchr::memchr_iter(b'\n', &text).count() > limit / 16 {
            return Err(
                self.error(number, ErrorKind::Limit { what: "the list of a block's lines", name: "block size", limit })
            );
        }
        Ok(Arc::new(LineBlock::new(text, 0, number, number..number + 1, key_layout)))
    }

    pub(super) fn block(
        &self,
        number: u64,
        key_layout: &KeyLayout,
        recent: &mut RecentBlocks,
    ) -> Result<Arc<LineBlock>, Error> {
        let key = (self.number, number);
        recent.block(key, || self.cache.block(key, || self.read_block(number, key_layout)))
    }

    pub(super) fn seek(
        &self,
        target: &[u8],
        key_layout: &KeyLayout,
        recent: &mut RecentBlocks,
    ) -> Result<Arc<LineBlock>, Error> {
        // Blocks before `low` are below the target, and those from `high` on are not.
        let (mut low, mut high) = (0, self.blocks());
        let hinted = self.summary.entries().partition_point(|entry| self.summary.hint(entry) < target);
        let (mut probe, mut stride) = (hinted.saturating_sub(1) as u64, 1);
        while low < high {
            if !(low..high).contains(&probe) {
                probe = low + (high - low) / 2;
            }
            let mut block = self.block(probe, key_layout, recent)?;
            while block.len() == 0 && block.places.end < high {
                block = self.block(block.places.end, key_layout, recent)?;
            }
            // Each wrong guess doubles the stride.
            match block.count_below(target) {
                0 => (high, probe) = (probe, probe.wrapping_sub(stride)),
                below if below == block.len() => {
                    (low, probe) = (block.places.end, block.places.start.saturating_add(stride))
                }
                _ => return Ok(block),
            }
            if low == high {
                return Ok(block);
            }
            stride = stride.saturating_mul(2);
        }
        Ok(Arc::new(LineBlock::new(Vec::new(), 0, 0, 0..0, key_layout)))
    }
}
