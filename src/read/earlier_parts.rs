//! What a part of split input needs from the parts before it: the legend in force, and its first line number.
//!
//! Both are worked out only when they are needed, on the part's own thread, and once for each earlier part.

use super::decoder::{Decoder, read_legend};
use crate::cdx::Legend;
use crate::row::Dialect;
use crate::text;
use std::sync::{Arc, OnceLock};

pub(super) struct Part<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) lines: OnceLock<u64>,
    /// The last legend line, which may be faulty.
    pub(super) legend: OnceLock<Option<Option<Legend>>>,
}

/// What stands before a part.
pub(super) struct EarlierParts<'a> {
    pub(super) parts: Arc<[Part<'a>]>,
    pub(super) count: usize,
    pub(super) lines_before_all: u64,
    pub(super) owes_legend: bool,
    pub(super) was_classic: bool,
}

impl EarlierParts<'_> {
    pub(super) fn lines(&self) -> u64 {
        let count = |part: &Part| *part.lines.get_or_init(|| memchr::memchr_iter(b'\n', part.bytes).count() as u64);
        self.lines_before_all + self.parts[..self.count].iter().rev().map(count).sum::<u64>()
    }

    /// Gives `decoder` the legend in force, unless `rest` begins with a line that needs none.
    pub(super) fn hand_down_legend(&mut self, rest: &[u8], decoder: &mut Decoder) {
        if !self.owes_legend || text::fields_before_block(text::first_line(rest)).is_some() {
            return;
        }
        self.owes_legend = false;
        let dialect = decoder.parser.dialect.or(self.was_classic.then_some(Dialect::Cdx));
        let mut parts = self.parts[..self.count].iter().rev();
        if let Some(legend) = parts.find_map(|part| part.legend.get_or_init(|| last_legend(part.bytes)).clone()) {
            decoder.parser.state_legend(legend);
        }
        if decoder.line > 0 || decoder.parser.dialect.is_none() {
            decoder.parser.dialect = dialect;
        }
    }
}

fn last_legend(bytes: &[u8]) -> Option<Option<Legend>> {
    let legends = memchr::memmem::find_iter(bytes, b"CDX").filter_map(|at| {
        // Before it there can only be a byte-order mark and the delimiter.
        let near = at.saturating_sub(text::UTF8_MARK.len() + 2);
        let start = memchr::memrchr(b'\n', &bytes[near..at]).map(|end| near + end + 1).or((near == 0).then_some(0))?;
        let line = text::first_line(&bytes[start..]);
        let line = text::trim_end(line.strip_prefix(text::UTF8_MARK).unwrap_or(line));
        text::split_legend(line).filter(|_| !line.contains(&b'\r')).map(|_| line)
    });
    legends.last().map(|line| read_legend(line).ok())
}
