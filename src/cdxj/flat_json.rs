//! Reads a flat JSON block, whose values are strings and whole numbers, by hopping from quote to quote.
//!
//! Every byte outside the strings is checked, so what passes here is valid JSON, escapes aside.
//! `None` leaves the block to the general path.

use crate::row::{Dialect, Slot};
use crate::scan::{Marked, Span, Spans};
use std::ops::Range;

/// The closing quote of the string in which the first mark is at `at`.
#[inline(always)]
fn string_end<const PLAIN: bool>(marked: &Marked<'_, '_>, at: usize) -> Option<usize> {
    Some(marked.value_end::<PLAIN>(at, b'"')).filter(|&end| marked.input().get(end) == Some(&b'"'))
}

/// The value at `at`, without quotes. `at` moves past it.
#[inline(always)]
fn value<const PLAIN: bool>(marked: &Marked<'_, '_>, at: &mut usize) -> Option<Range<usize>> {
    let line = marked.input();
    let start = *at;
    if *line.get(start)? != b'"' {
        *at += number_length(&line[start..])?;
        return Some(start..*at);
    }
    let end = string_end::<PLAIN>(marked, marked.next(start + 1))?;
    *at = end + 1;
    Some(start + 1..end)
}

#[inline(always)]
fn number_length(rest: &[u8]) -> Option<usize> {
    let length = match rest.first_chunk() {
        Some(window) => crate::value::number::leading_digits(window),
        None => rest.iter().take_while(|byte| byte.is_ascii_digit()).count(),
    };
    (length == 1 || length > 1 && rest[0] != b'0').then_some(length)
}

/// The name and the value, without quotes, after the brace or the comma at `at`, which moves past them.
#[inline(always)]
pub(super) fn member<const PLAIN: bool>(
    marked: &Marked<'_, '_>,
    at: &mut usize,
) -> Option<(Range<usize>, Range<usize>)> {
    let line = marked.input();
    let start = match line.get(*at + 1..)? {
        [b'"', ..] => *at + 2,
        [b' ', b'"', ..] => *at + 3,
        _ => return None,
    };
    let end = string_end::<PLAIN>(marked, marked.next(start))?;
    *at = match line.get(end + 1..)? {
        [b':', b' ', ..] => end + 3,
        [b':', ..] => end + 2,
        _ => return None,
    };
    Some((start..end, value::<PLAIN>(marked, at)?))
}

/// Takes the members that follow the string ending at `end`, as far as they are strings in pywb's order.
///
/// Each is matched with its name and punctuation at once, from the quote before them to the quote
/// after. The last value is taken to end at its first mark, which is given back and may be a space.
#[inline(always)]
fn members_in_pywb_order(marked: &Marked<'_, '_>, mut end: usize, mut take: impl FnMut(Slot, Range<usize>)) -> usize {
    let line = marked.input();
    macro_rules! members {
        ($space:literal) => {
            members!($space, Mime "mime", Status "status", Digest "digest", Length "length", Offset "offset", Filename "filename")
        };
        ($space:literal, $($slot:ident $name:literal),*) => {{$(
            let lead = concat!("\",", $space, "\"", $name, "\":", $space, "\"").as_bytes();
            if line.get(end..end + 16).is_some_and(|ahead| ahead[..lead.len()] == *lead) {
                let start = end + lead.len();
                end = if Slot::$slot == Slot::Status { marked.next_likely::<3>(start) } else { marked.next(start) };
                take(Slot::$slot, start..end);
            }
        )*}};
    }
    if line.get(end + 2) == Some(&b' ') {
        members!(" ")
    } else {
        members!("")
    }
    end
}

/// Fills `spans` as far as the block whose brace is at `at` begins as pywb's do, and says where that ends.
#[inline(always)]
pub(super) fn fill_in_pywb_order(marked: &Marked<'_, '_>, at: usize, spans: &mut Spans) -> Option<usize> {
    let line = marked.input();
    let start = match line.get(at..at + 9)? {
        ahead if ahead == br#"{"url": ""# => at + 9,
        ahead if ahead[..8] == *br#"{"url":""# => at + 8,
        _ => return None,
    };
    let url = start..string_end::<true>(marked, marked.next_far(start))?;
    spans[Slot::Url.index()] = Span::of(url.clone());
    let end = members_in_pywb_order(marked, url.end, |slot, value| spans[slot.index()] = Span::of(value));
    (line.get(end) == Some(&b'"')).then_some(end + 1)
}

/// Fills `spans` from the members after the `separator` at `at`, a brace or a comma, and says where the
/// block ends and whether any has no slot of its own. `inspect` is shown where each name ends, and the value.
#[inline(always)]
pub(super) fn fill<const PLAIN: bool>(
    marked: &Marked<'_, '_>,
    (mut at, mut separator): (usize, u8),
    dialect: Dialect,
    spans: &mut Spans,
    mut inspect: impl FnMut(usize, &Range<usize>),
) -> Option<(usize, bool)> {
    let line = marked.input();
    let mut extras = false;
    while *line.get(at)? == separator {
        let (name, value) = member::<PLAIN>(marked, &mut at)?;
        separator = b',';
        inspect(name.end, &value);
        let slot = Slot::of_member(line.get(name)?, dialect);
        extras |= slot.is_none_or(|slot| std::mem::replace(&mut spans[slot.index()], Span::of(value)) != Span::ABSENT);
        // Common Crawl has one member of its own between pywb's.
        if slot.is_none() && PLAIN && dialect != Dialect::OpenWayback && spans[Slot::Filename.index()] == Span::ABSENT {
            let end = members_in_pywb_order(marked, at - 1, |slot, value| spans[slot.index()] = Span::of(value));
            // If the last value stopped at a space instead of its quote, the loop reads these members again.
            at = if line.get(end) == Some(&b'"') { end + 1 } else { at };
        }
    }
    (separator == b',' && line[at] == b'}').then_some((at + 1, extras))
}
