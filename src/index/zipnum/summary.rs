//! The summary of a ZipNum set, in either layout, held compactly.

use super::summary_line::{SummaryLine, shard_of_meta};
use crate::index::{Error, ErrorKind};
use crate::value::Algorithm;
use crate::{Limits, text};
use std::collections::{HashMap, HashSet};
use std::io::{BufRead, Read};
use std::ops::Range;

const CHUNK: usize = 1 << 20;

/// How many bytes of a block's key are kept for searching, beyond those that it shares with the previous key.
const DISTINCT: usize = 48;

pub(crate) struct Summary {
    entries: Vec<Entry>,
    /// Each entry's key and then its digest. In chunks, since one vector would double as it grows.
    chunks: Vec<Vec<u8>>,
    pub(crate) shard_names: Vec<String>,
    /// The number of the first block's line.
    pub(crate) first_line: u64,
    distinct: usize,
}

pub(crate) struct Entry {
    pub(crate) offset: u64,
    pub(crate) length: u32,
    pub(crate) shard: u32,
    text: u32,
    hint_length: u16,
    algorithm: Option<Algorithm>,
}

impl Summary {
    pub(crate) const LONGEST_KEY: usize = 4096;

    pub(crate) fn read(
        name: &str,
        mut stream: impl BufRead,
        limits: &Limits,
        keeps_whole_keys: bool,
    ) -> Result<Self, Error> {
        let distinct = if keeps_whole_keys { Self::LONGEST_KEY } else { DISTINCT };
        let mut summary =
            Self { entries: Vec::new(), chunks: Vec::new(), shard_names: Vec::new(), first_line: 0, distinct };
        let mut buffer = Vec::new();
        let stem = name.rsplit(['/', '\\']).next().unwrap_or(name);
        let mut default_shard = format!("{}.cdx.gz", stem.strip_suffix(".idx").unwrap_or(stem));
        let (mut shards, mut offset, mut memory) = (HashMap::new(), 0, 0);
        for number in 1u64.. {
            offset += buffer.len() as u64;
            buffer.clear();
            let fault = |kind| Error::new(name, offset, kind);
            let most = (limits.line_length as u64).saturating_add(2);
            if stream.by_ref().take(most).read_until(b'\n', &mut buffer).map_err(|it| fault(it.into()))? == 0 {
                break;
            }
            if buffer.len() as u64 == most && !buffer.ends_with(b"\n") {
                return Err(fault(ErrorKind::Limit { what: "a line", name: "line length", limit: limits.line_length }));
            }
            let text = text::trim_end(buffer.strip_prefix(text::UTF8_MARK).unwrap_or(&buffer));
            if text.starts_with(b"!meta ") {
                default_shard = shard_of_meta(text).unwrap_or(default_shard);
                continue;
            }
            let line = match SummaryLine::parse(text) {
                Some(line) => line,
                None if text.is_empty() || text[0] == b'#' => continue,
                None => {
                    return Err(fault(ErrorKind::Corrupt(format!("line {number} is not a line of a ZipNum summary"))));
                }
            };
            let Some(length) = u32::try_from(line.length).ok().filter(|&length| length as usize <= limits.block_size)
            else {
                let limit = limits.block_size.min(u32::MAX as usize);
                return Err(fault(ErrorKind::Limit { what: "a block", name: "block size", limit }));
            };
            let shard_name = line.shard.as_deref().unwrap_or(&default_shard);
            let shard = shards.get(shard_name).copied().unwrap_or_else(|| {
                // A shard's name is stored several times: in the summary, in the map, and in each file name to try.
                memory += 8 * (shard_name.len() + size_of::<String>());
                shards.insert(shard_name.to_owned(), summary.shard_names.len() as u32);
                summary.shard_names.push(shard_name.to_owned());
                shards.len() as u32 - 1
            });
            if summary.entries.is_empty() {
                summary.first_line = number;
            }
            memory += summary.push(&line, length, shard);
            let limit = limits.summary_size.min(u32::MAX as usize / 2);
            if memory > limit {
                return Err(fault(ErrorKind::Limit { what: "the summary", name: "summary size", limit }));
            }
        }
        Ok(summary)
    }

    /// Adds the entry for `line`, and returns how many bytes of memory it took.
    fn push(&mut self, line: &SummaryLine<'_>, length: u32, shard: u32) -> usize {
        let previous = self.entries.last().map_or(&[][..], |entry| self.hint(entry));
        let shared = previous.iter().zip(line.start).take_while(|(a, b)| a == b).count();
        let hint = &line.start[..line.start.len().min(shared + self.distinct).min(Self::LONGEST_KEY)];
        let (algorithm, digest) =
            line.digest.as_ref().map_or((None, Vec::new()), |digest| (Some(digest.algorithm()), digest.to_bytes()));
        let size = hint.len() + digest.len();
        if self.chunks.last().is_none_or(|chunk| chunk.len() + size >= CHUNK) {
            self.chunks.push(Vec::with_capacity(if self.chunks.is_empty() { 0 } else { CHUNK }));
        }
        let last = self.chunks.len() - 1;
        let text = (last * CHUNK + self.chunks[last].len()) as u32;
        self.chunks[last].extend(hint.iter().chain(&digest));
        if self.entries.len() == self.entries.capacity() {
            self.entries.reserve_exact(self.entries.len() / 8 + 64);
        }
        self.entries.push(Entry {
            offset: line.offset,
            length,
            shard,
            text,
            hint_length: hint.len() as u16,
            algorithm,
        });
        size + size_of::<Entry>()
    }

    pub(crate) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// For each shard, the bytes that its blocks take.
    pub(crate) fn listed(&self) -> Vec<Vec<Range<u64>>> {
        let mut by_shard = vec![Vec::<Range<u64>>::new(); self.shard_names.len()];
        for entry in &self.entries {
            let (listed, end) = (&mut by_shard[entry.shard as usize], entry.offset.saturating_add(entry.length.into()));
            match listed.last_mut() {
                Some(last) if last.end == entry.offset => last.end = end,
                _ => listed.push(entry.offset..end),
            }
        }
        by_shard
    }

    /// Leaves the first mention of each block.
    pub(crate) fn drop_repeats(&mut self) {
        let place = |entry: &Entry| (entry.shard, entry.offset, entry.length);
        if !self.entries.is_sorted_by(|earlier, later| place(earlier) < place(later)) {
            let mut seen = HashSet::new();
            self.entries.retain(|entry| seen.insert(place(entry)));
        }
    }

    pub(crate) fn retain(&mut self, keep: impl FnMut(&Entry) -> bool) {
        self.entries.retain(keep);
    }

    fn text(&self, entry: &Entry) -> &[u8] {
        &self.chunks[entry.text as usize / CHUNK][entry.text as usize % CHUNK..]
    }

    /// The key and timestamp that the summary states for a block, possibly shortened.
    pub(crate) fn hint(&self, entry: &Entry) -> &[u8] {
        &self.text(entry)[..entry.hint_length.into()]
    }

    pub(super) fn digest(&self, entry: &Entry) -> Option<(Algorithm, &[u8])> {
        entry.algorithm.map(|algorithm| (algorithm, &self.text(entry)[entry.hint_length.into()..][..algorithm.size()]))
    }
}
