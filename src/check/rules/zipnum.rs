//! The rules for a ZipNum summary against its blocks, applied as the blocks are streamed.

use crate::Limits;
use crate::check::code::Code;
use crate::check::sink::{Quoted, Sink};
use crate::index::key_layout::KeyLayout;
use crate::index::zipnum::{Shards, Summary, inflate_block};
use std::io::{self, Read};

/// The most findings queued at once. A series of unreadable blocks yields no line, so the driver gets no turn to
/// empty the queue.
const MAX_WAITING: usize = 10_000;

/// Streams the text of all blocks, each ending in a line feed, and checks each against the summary.
pub(crate) struct CheckedBlocks {
    summary: Summary,
    shards: Shards,
    limits: Limits,
    next: usize,
    text: io::Cursor<Vec<u8>>,
    pub(crate) sink: Sink,
}

impl CheckedBlocks {
    pub(crate) fn new(summary: Summary, shards: Shards, limits: Limits, sink: Sink) -> Self {
        Self { summary, shards, limits, next: 0, text: io::Cursor::default(), sink }
    }

    fn check_block(&mut self, number: usize) -> Vec<u8> {
        self.sink.line = self.summary.first_line + number as u64;
        if self.sink.queue.len() >= MAX_WAITING {
            self.sink.repeats = 0;
        }
        let inflated = inflate_block(&self.summary, &self.shards, number, &self.limits);
        self.check_coverage(number);
        let mut text = match inflated {
            Ok(text) => text,
            Err(error) => {
                self.sink.add(Code::BadBlock, error);
                return Vec::new();
            }
        };
        let key_layout = KeyLayout::default();
        match text.split(|&byte| byte == b'\n').find_map(|line| line.get(key_layout.record_span(line, 0..line.len())?))
        {
            Some(line) => self.check_key(number, line),
            None => self.sink.add(Code::OddBlock, "the block has no records"),
        }
        if text.last().is_some_and(|&last| last != b'\n') {
            self.sink
                .add(Code::OddBlock, "the block does not end in a line feed, so the shard cannot be read as one file");
            text.push(b'\n');
        }
        text
    }

    fn check_key(&mut self, number: usize, line: &[u8]) {
        let hint = self.summary.hint(&self.summary.entries()[number]);
        let is_whole =
            |rest: &[u8]| hint.contains(&b' ') && matches!(rest, [] | [b' ', ..]) || hint.len() == Summary::LONGEST_KEY;
        let (hint_text, line_text) = (Quoted(hint), Quoted(line));
        match line.strip_prefix(hint) {
            Some(rest) if is_whole(rest) => {}
            Some(_) => {
                self.sink.add(Code::ShortSummaryKey, format_args!("the summary has only {hint_text} of {line_text}"))
            }
            None => self
                .sink
                .add(Code::SummaryKey, format_args!("the summary has {hint_text}, but the block begins {line_text}")),
        }
    }

    fn check_coverage(&mut self, number: usize) {
        let entries = self.summary.entries();
        let (entry, name) = (&entries[number], self.shards.display_name(entries[number].shard));
        let end = |at: usize| entries[at].offset.saturating_add(entries[at].length.into());
        let is_beside = |at: usize| entries.get(at).is_some_and(|other| other.shard == entry.shard);
        let expected = if is_beside(number.wrapping_sub(1)) { end(number - 1) } else { 0 };
        let has_gap = |between| !matches!(self.shards.first_gap(entry.shard, between), Ok(None));
        if entry.offset < expected || has_gap(expected..entry.offset) {
            self.sink.add(
                Code::SummaryGap,
                format_args!("the block begins at {} in {name}, but should at {expected}", entry.offset),
            );
        }
        if let Some(size) =
            self.shards.size(entry.shard).filter(|&size| !is_beside(number + 1) && has_gap(end(number)..size))
        {
            self.sink
                .add(Code::SummaryGap, format_args!("the last block ends at {}, but {name} at {size}", end(number)));
        }
        if !is_beside(number + 1) {
            self.shards.close(entry.shard);
        }
    }
}

impl Read for CheckedBlocks {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.text.position() == self.text.get_ref().len() as u64 && self.next < self.summary.entries().len() {
            self.next += 1;
            self.text = io::Cursor::new(self.check_block(self.next - 1));
        }
        self.text.read(buffer)
    }
}
