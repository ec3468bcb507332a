//! Cuts bytes in memory into parts for threads.

use super::Records;
use super::earlier_parts::{EarlierParts, Part};
use crate::row::Dialect;
use crate::text;
use std::sync::{Arc, OnceLock};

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
            let earlier =
                EarlierParts { parts: parts.clone(), count, lines_before_all, owes_legend: true, was_classic };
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
