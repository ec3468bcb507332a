//! A block of whole lines: a piece of a plain file, or an inflated ZipNum block.

use crate::index::key_layout::KeyLayout;
use std::ops::Range;

pub(crate) struct LineBlock {
    text: Vec<u8>,
    /// The lines that are meant as records, without their line ends.
    lines: Vec<Range<usize>>,
    /// The places that the block covers: byte offsets in a plain file, or block numbers in a ZipNum set.
    pub(crate) places: Range<u64>,
    /// The place at which the text begins.
    origin: u64,
    /// The first line that is out of order.
    pub(crate) disorder: Option<usize>,
    pub(super) lines_out_of_order: usize,
}

impl LineBlock {
    /// The lines of `text` from `start` on.
    pub(super) fn new(
        text: Vec<u8>,
        mut start: usize,
        origin: u64,
        places: Range<u64>,
        key_layout: &KeyLayout,
    ) -> Self {
        let mut lines: Vec<Range<usize>> = Vec::with_capacity((text.len() / 128).min(1024));
        let (first, mut disorder, mut lines_out_of_order) = (start, None, 0);
        for end in memchr::memchr_iter(b'\n', &text[first..]).map(|end| first + end).chain([text.len()]) {
            let Some(line) = key_layout.record_span(&text, std::mem::replace(&mut start, end + 1)..end) else {
                continue;
            };
            // A server's reply may end in a resume key, which is no part of the order.
            if end + 1 >= text.len() && key_layout.is_one_word(&text[line.clone()]) {
                continue;
            }
            if lines.last().is_some_and(|last| !key_layout.is_in_order(&text[last.clone()], &text[line.clone()])) {
                disorder.get_or_insert(lines.len());
                lines_out_of_order += 1;
            }
            lines.push(line);
        }
        Self { text, lines, places, origin, disorder, lines_out_of_order }
    }

    pub(crate) fn len(&self) -> usize {
        self.lines.len()
    }

    pub(crate) fn line(&self, index: usize) -> Option<&[u8]> {
        self.lines.get(index).map(|line| &self.text[line.clone()])
    }

    pub(crate) fn last_line(&self) -> Option<&[u8]> {
        self.line(self.len().checked_sub(1)?)
    }

    /// How many lines are below `target`.
    pub(crate) fn count_below(&self, target: &[u8]) -> usize {
        self.lines.partition_point(|line| &self.text[line.clone()] < target)
    }

    /// Where a line is, for [`SortedFile::error`](super::SortedFile::error).
    pub(crate) fn position(&self, index: usize) -> (u64, usize) {
        (self.origin, self.lines.get(index).map_or(0, |line| line.start))
    }

    pub(super) fn text(&self) -> &[u8] {
        &self.text
    }

    pub(crate) fn memory(&self) -> usize {
        // The struct counts twice, to allow for the cache's own entries for this block.
        2 * size_of::<Self>() + self.text.capacity() + self.lines.capacity() * size_of::<Range<usize>>()
    }
}
