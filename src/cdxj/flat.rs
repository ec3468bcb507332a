//! Reads a flat JSON block, whose values are strings and whole numbers, from where its quotes are.
//!
//! Every byte outside the strings is checked, so what passes here is valid JSON, escapes aside.

use crate::value::number;
use std::ops::Range;

#[inline(always)]
fn four_bytes(line: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*line.get(at..)?.first_chunk()?))
}

/// Whether `bytes` begin with a quote, `separator`, perhaps a space, and the next quote.
#[inline(always)]
fn joins_strings(bytes: u32, separator: u8) -> bool {
    bytes == u32::from_le_bytes([b'"', separator, b' ', b'"'])
        || bytes << 8 == u32::from_le_bytes([0, b'"', separator, b'"'])
}

/// Calls `member` with each name and value, both without quotes. `quotes` begin just after the
/// opening brace. `None` leaves the block to the general path.
#[inline(always)]
pub(super) fn walk(line: &[u8], mut quotes: &[u16], mut member: impl FnMut(Range<usize>, Range<usize>)) -> Option<()> {
    let brace = line.len().checked_sub(1).filter(|&last| line[last] == b'}')?;
    loop {
        let (&[open, close], rest) = quotes.split_first_chunk()?;
        let name = usize::from(open) + 1..usize::from(close);
        let after_name = four_bytes(line, name.end)?;
        if joins_strings(after_name, b':') {
            let (&[open, close], rest) = rest.split_first_chunk()?;
            let close = usize::from(close);
            member(name, usize::from(open) + 1..close);
            quotes = rest;
            if quotes.is_empty() {
                return (close + 1 == brace).then_some(());
            }
            joins_strings(four_bytes(line, close)?, b',').then_some(())?;
        } else {
            let [_, b':', next, _] = after_name.to_le_bytes() else {
                return None;
            };
            let start = name.end + 2 + usize::from(next == b' ');
            quotes = rest;
            let end = match quotes.first().map(|&quote| line.get(..usize::from(quote))) {
                None => brace,
                Some(Some([before @ .., b','] | [before @ .., b',', b' '])) => before.len(),
                Some(_) => return None,
            };
            let digits = line.get(start..end)?;
            number::from_window(line[..end].last_chunk()?, digits.len())?;
            if let [b'0', _, ..] = digits {
                return None;
            }
            member(name, start..end);
            if quotes.is_empty() {
                return Some(());
            }
        }
    }
}

/// Leaves out the quotes that a backslash escapes.
pub(super) fn unescaped<'q>(line: &[u8], quotes: &'q mut [u16]) -> &'q [u16] {
    let mut kept = 0;
    for index in 0..quotes.len() {
        let before = line[..usize::from(quotes[index])].iter().rev();
        if before.take_while(|&&byte| byte == b'\\').count() % 2 == 0 {
            quotes[kept] = quotes[index];
            kept += 1;
        }
    }
    &quotes[..kept]
}
