//! Search in a ZipNum set. The summary is a hint, since published ones are faulty: the lines decide.

use super::{Block, Cache, Settings, Shape, Shards, Summary};
use crate::Limits;
use crate::index::{Error, ErrorKind};
use crate::source::read_exactly;
use crate::value::Hasher;
use std::io::{self, Read};
use std::sync::Arc;

/// A gzip member no larger than this has no line in it.
pub(in crate::index) const EMPTY_BLOCK: u64 = 24;

pub(super) struct ZipNum {
    pub(super) summary: Summary,
    shards: Shards,
    limits: Limits,
    cache: Arc<Cache>,
    number: usize,
}

impl ZipNum {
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

    /// An error if the summary leaves out a part of a shard just before the block with this number.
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
        let (shard, start, end) =
            tail.into_iter().chain(head).find(|(_, start, end)| end.saturating_sub(*start) > EMPTY_BLOCK)?;
        let cause = format!("the summary leaves out the {} bytes from here, so captures may be missed", end - start);
        Some(Error::new(&self.shards.display_name(shard), start, ErrorKind::Corrupt(cause)))
    }

    /// A block that does not go into the cache, for a sample that is read before the shape is known.
    pub(super) fn read_block(&self, number: u64, shape: &Shape) -> Result<Arc<Block>, Error> {
        let text = inflate_block(&self.summary, &self.shards, number as usize, &self.limits)?;
        let limit = self.limits.block_size;
        // The list of very short lines takes more than their text.
        if text.len() > limit / 16 && memchr::memchr_iter(b'\n', &text).count() > limit / 16 {
            return Err(
                self.error(number, ErrorKind::Limit { what: "the list of a block's lines", name: "block size", limit })
            );
        }
        Ok(Arc::new(Block::new(text, 0, number, number..number + 1, shape)))
    }

    pub(super) fn block(&self, number: u64, shape: &Shape) -> Result<Arc<Block>, Error> {
        self.cache.block((self.number, number), || self.read_block(number, shape))
    }

    pub(super) fn seek(&self, target: &[u8], shape: &Shape) -> Result<Arc<Block>, Error> {
        // Blocks before `low` are below the target, and those from `high` on are not.
        let (mut low, mut high) = (0, self.blocks());
        let hinted = self.summary.entries().partition_point(|entry| self.summary.hint(entry) < target);
        let (mut probe, mut stride) = (hinted.saturating_sub(1) as u64, 1);
        while low < high {
            if !(low..high).contains(&probe) {
                probe = low + (high - low) / 2;
            }
            let mut block = self.block(probe, shape)?;
            while block.len() == 0 && block.places.end < high {
                block = self.block(block.places.end, shape)?;
            }
            // Each wrong guess doubles the stride, so that a useless summary costs a logarithm.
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
        Ok(Arc::new(Block::new(Vec::new(), 0, 0, 0..0, shape)))
    }
}

/// The text of a block, from one read, with its digest verified.
pub(crate) fn inflate_block(
    summary: &Summary,
    shards: &Shards,
    number: usize,
    limits: &Limits,
) -> Result<Vec<u8>, Error> {
    let entry = &summary.entries()[number];
    let read = || {
        let shard = shards.open(entry.shard)?;
        if entry.offset.checked_add(entry.length.into()).is_none_or(|end| end > shard.size) {
            let (length, size) = (entry.length, shard.size);
            return Err(ErrorKind::Corrupt(format!(
                "the summary has a block of {length} bytes here, but the shard ends at {size}"
            )));
        }
        let mut bytes = vec![0; entry.length as usize];
        read_exactly(&shard.source, entry.offset, &mut bytes)?;
        // MD5 cannot be computed, and gzip has a checksum of its own.
        if let Some((Ok(mut hasher), expected)) =
            summary.digest(entry).map(|(algorithm, hash)| (Hasher::new(algorithm), hash))
        {
            hasher.update(&bytes);
            if hasher.finish().to_bytes() != expected {
                return Err(ErrorKind::Corrupt(
                    "the block is corrupt: it does not have the digest that the summary states".into(),
                ));
            }
        }
        // A gzip member ends with its inflated size.
        let expected =
            bytes.last_chunk().map_or(0, |&size| u32::from_le_bytes(size) as usize).min(bytes.len().saturating_mul(64));
        if bytes.is_empty() { Ok(bytes) } else { inflate(&bytes[..], expected, "the inflated block", limits) }
    };
    read().map_err(|kind| Error::new(&shards.display_name(entry.shard), entry.offset, kind))
}

pub(super) fn inflate(
    gzip: impl Read,
    expected: usize,
    what: &'static str,
    limits: &Limits,
) -> Result<Vec<u8>, ErrorKind> {
    let (mut decoder, limit) = (flate2::read::MultiGzDecoder::new(gzip), limits.block_size);
    let (mut text, mut room) = (Vec::new(), expected.max(1024) + 1);
    loop {
        room = room.min(limit.saturating_add(1) - text.len());
        text.reserve_exact(room);
        match decoder.by_ref().take(room as u64).read_to_end(&mut text) {
            Ok(_) if text.len() > limit => return Err(ErrorKind::Limit { what, name: "block size", limit }),
            Ok(count) if count < room => return Ok(text),
            Ok(_) => room = text.len(),
            Err(error)
                if matches!(
                    error.kind(),
                    io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof
                ) =>
            {
                return Err(ErrorKind::Corrupt(format!("the gzip data is truncated or corrupt: {error}")));
            }
            Err(error) => return Err(error.into()),
        }
    }
}
