//! Cuts bytes in memory into parts for threads.
//!
//! A part's legend and first line number depend on all that stands before it. Both are worked out
//! only when they are needed, on the threads, and once for each part.

use super::Records;
use super::decoder::{Decoder, read_legend};
use crate::cdx::Legend;
use crate::row::Dialect;
use crate::text;
use std::sync::{Arc, OnceLock};

struct Part<'a> {
    bytes: &'a [u8],
    lines: OnceLock<u64>,
    /// The last legend line, which may be faulty.
    legend: OnceLock<Option<Option<Legend>>>,
}

/// What stands before a part.
pub(super) struct Earlier<'a> {
    parts: Arc<[Part<'a>]>,
    count: usize,
    lines_before_all: u64,
    owes_legend: bool,
    was_classic: bool,
}

impl<'a> Records<'a> {
    /// Cuts what is left into at most `count` parts of whole lines, for as many threads.
    ///
    /// Each part knows the legend in force, and reports lines and offsets as the whole would.
    /// Gzip, UTF-16 and the Wayback server's JSON cannot be cut, and give one part.
    ///
    /// ```
    /// let index = " CDX N b S\norg,example)/a 2024 100\norg,example)/b 2024 20\norg,example)/c 2024 3\n";
    /// let total: u64 = std::thread::scope(|scope| {
    ///     let sum = |part: cdxkit::Records| part.filter_map(|record| record.ok()?.length()).sum::<u64>();
    ///     let parts = cdxkit::records(index).split(2);
    ///     let threads: Vec<_> = parts.into_iter().map(|part| scope.spawn(move || sum(part))).collect();
    ///     threads.into_iter().map(|thread| thread.join().unwrap()).sum()
    /// });
    /// assert_eq!(total, 123);
    /// ```
    pub fn split(mut self, count: usize) -> Vec<Self> {
        if let Some(earlier) = &mut self.earlier {
            earlier.hand_down_legend(b"", &mut self.decoder);
        }
        let lines_before_all = self.line();
        // The headers, and the first record that settles the format, stay in the first part.
        let mut scout = Records::new(self.rest, self.decoder.clone(), None);
        if !scout.by_ref().take(1000).any(|record| record.is_ok()) || !scout.decoder.is_in_lines() {
            return vec![self];
        }
        let whole = self.rest;
        let pieces = cut(whole, whole.len() - scout.rest.len(), count);
        let parts: Arc<[Part]> =
            pieces.iter().map(|&bytes| Part { bytes, lines: OnceLock::new(), legend: OnceLock::new() }).collect();

        let mut offset = self.decoder.offset;
        self.rest = pieces[0];
        let later = (1..pieces.len()).map(|count| {
            offset += pieces[count - 1].len() as u64;
            let mut decoder = scout.decoder.clone();
            (decoder.line, decoder.offset) = (0, offset);
            // Until the legend has been handed down, no line may take the quick path for CDX.
            let was_classic = decoder.parser.dialect.take_if(|dialect| *dialect == Dialect::Cdx).is_some();
            let earlier = Earlier { parts: parts.clone(), count, lines_before_all, owes_legend: true, was_classic };
            Records::new(pieces[count], decoder, Some(earlier))
        });
        std::iter::once(self).chain(later).collect()
    }
}

/// At least one piece. None ends before `first`.
fn cut(mut rest: &[u8], mut first: usize, count: usize) -> Vec<&[u8]> {
    let mut pieces = Vec::new();
    for left in (1..=count.max(1)).rev() {
        let mut end = (rest.len() / left).max(std::mem::take(&mut first)).saturating_sub(1);
        end += text::first_line(&rest[end..]).len();
        // A resume key is known by the blank line before it, so no piece ends in one.
        if rest[..end].iter().rev().skip(1).take_while(|&&byte| byte != b'\n').all(u8::is_ascii_whitespace) {
            end = rest.len() - rest[end..].trim_ascii_start().len();
            end += text::first_line(&rest[end..]).len();
        }
        pieces.push(&rest[..end]);
        rest = &rest[end..];
        if rest.is_empty() {
            break;
        }
    }
    pieces
}

impl Earlier<'_> {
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
