//! Reads one block of a shard, verifies it and inflates it.

use super::shards::{Opened, Shards};
use super::summary::Summary;
use crate::Limits;
use crate::index::{Error, ErrorKind};
use crate::read::Members;
use crate::source::read_exactly;
use crate::threads::{Pool, Ticket};
use crate::value::Hasher;
use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::Arc;

/// A gzip member no larger than this has no record in it. The one that ends a BGZF file has this size.
pub(crate) const EMPTY_BLOCK: u64 = 28;

/// The text of a block, from one read, with its digest verified.
pub(crate) fn inflate_block(
    summary: &Summary,
    shards: &Shards,
    number: usize,
    limits: &Limits,
) -> Result<Vec<u8>, Error> {
    let entry = &summary.entries()[number];
    let text =
        shards.open(entry.shard).map_err(Into::into).and_then(|shard| read_block(summary, shard, number, limits));
    text.map_err(|kind| Error::new(&shards.display_name(entry.shard), entry.offset, kind))
}

fn read_block(summary: &Summary, shard: &Opened, number: usize, limits: &Limits) -> Result<Vec<u8>, ErrorKind> {
    let entry = &summary.entries()[number];
    if entry.offset.checked_add(entry.length.into()).is_none_or(|end| end > shard.size) {
        let (length, size) = (entry.length, shard.size);
        return Err(ErrorKind::Corrupt(format!(
            "the summary has a block of {length} bytes here, but the shard ends at {size}"
        )));
    }
    let mut bytes = vec![0; entry.length as usize];
    read_exactly(&shard.source, entry.offset, &mut bytes)?;
    // An MD5 digest is not verified, since `Hasher` lacks MD5. Gzip's own checksum still applies.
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
}

/// A block that is larger is left to the reader's own thread, so that only one such is in memory at a time.
const LARGEST_AHEAD: usize = 8 << 20;

/// The text of all blocks of a set, each ending in a line feed. Only the shards that are being read are open.
pub(crate) struct Blocks {
    summary: Arc<Summary>,
    shards: Shards,
    limits: Limits,
    next: usize,
    text: io::Cursor<Vec<u8>>,
    pool: Option<Arc<Pool>>,
    /// The jobs for the blocks from `next` on. A block whose job gives no text is read again, for its error.
    ahead: VecDeque<Option<Ticket<Option<Vec<u8>>>>>,
}

impl Blocks {
    /// With a pool, blocks are inflated on it ahead of the reader, and the first one from now.
    pub(crate) fn new(summary: Summary, shards: Shards, limits: Limits, pool: Option<Arc<Pool>>) -> Self {
        let (text, ahead) = Default::default();
        let mut blocks = Self { summary: Arc::new(summary), shards, limits, next: 0, text, pool, ahead };
        blocks.look_ahead(1);
        blocks
    }

    fn look_ahead(&mut self, count: usize) {
        let Some(pool) = &self.pool else { return };
        let limits = self.limits.block_size(self.limits.block_size.min(LARGEST_AHEAD));
        for number in self.next + self.ahead.len()..(self.next + count).min(self.summary.entries().len()) {
            let (entry, summary) = (&self.summary.entries()[number], self.summary.clone());
            let shard = self.shards.open(entry.shard).ok().filter(|_| entry.length as usize <= LARGEST_AHEAD).cloned();
            self.ahead
                .push_back(shard.map(|shard| pool.submit(move || read_block(&summary, &shard, number, &limits).ok())));
        }
    }

    fn next_block(&mut self) -> Result<Vec<u8>, Error> {
        self.look_ahead(self.pool.as_ref().map_or(0, |pool| pool.window()));
        let job = self.ahead.front_mut().and_then(Option::take);
        let text = match self.pool.as_ref().zip(job).and_then(|(pool, job)| pool.wait(job)) {
            Some(text) => text,
            None => inflate_block(&self.summary, &self.shards, self.next, &self.limits)?,
        };
        let entries = self.summary.entries();
        let shard = entries[self.next].shard;
        self.ahead.pop_front();
        self.next += 1;
        if entries.get(self.next).is_none_or(|next| next.shard != shard) {
            self.shards.close(shard);
        }
        Ok(text)
    }
}

impl Read for Blocks {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.text.position() == self.text.get_ref().len() as u64 && self.next < self.summary.entries().len() {
            self.text = io::Cursor::default();
            let mut text = self.next_block().map_err(|error| {
                let kind =
                    if let ErrorKind::Io(cause) = error.kind() { cause.kind() } else { io::ErrorKind::InvalidData };
                io::Error::new(kind, error)
            })?;
            if text.last().is_some_and(|&last| last != b'\n') {
                text.push(b'\n');
            }
            self.text = io::Cursor::new(text);
        }
        self.text.read(buffer)
    }
}

fn inflate(gzip: impl Read, expected: usize, what: &'static str, limits: &Limits) -> Result<Vec<u8>, ErrorKind> {
    let (mut decoder, limit) = (Members::new(gzip), limits.block_size);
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
