//! Reads a flat JSON block, whose values are strings and whole numbers, by hopping from quote to quote.
//!
//! Every byte outside the strings is checked, so what passes here is valid JSON, escapes aside.
//! `None` leaves the block to the general path.

use crate::row::{Dialect, Slot};
use crate::scan::{EXTRA_RUNS, Lane, Marked, Span, Spans};
use std::ops::Range;

/// Where a block ends, and what its members mean for the line's flags.
pub(super) struct BlockEnd {
    pub(super) end: usize,
    pub(super) extras: bool,
    pub(super) spaceless: bool,
}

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
        *at += number_length(line, start)?;
        return Some(start..*at);
    }
    let end = string_end::<PLAIN>(marked, marked.next(start + 1))?;
    *at = end + 1;
    Some(start + 1..end)
}

#[inline(always)]
fn number_length(line: &[u8], at: usize) -> Option<usize> {
    let length = Lane::at(line, at).between(b'0', b'9').trailing_ones() as usize;
    ((length == 1) | (length > 1) & (line.get(at) != Some(&b'0'))).then_some(length)
}

/// As [`number_length`], but a length of three is a branch that the processor predicts and need not wait for.
#[inline(always)]
fn status_length(line: &[u8], at: usize) -> Option<usize> {
    match line.get(at..at + 4) {
        Some([b'1'..=b'9', b'0'..=b'9', b'0'..=b'9', b',']) => Some(3),
        _ => number_length(line, at),
    }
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

/// Takes the members from the comma at `at` on, as far as they come in the order that the dialect's tools write,
/// and says where that ends. Each name is matched with its punctuation by one comparison.
#[inline(always)]
pub(super) fn members_in_order(
    marked: &Marked<'_, '_>,
    mut at: usize,
    dialect: Dialect,
    mut take: impl FnMut(Slot, Range<usize>),
) -> usize {
    let line = marked.input();
    macro_rules! members {
        ($space:literal; $($slot:ident $name:literal $find:ident $(<$likely:literal>)? $(or $number:ident)?),*) => {{$(
            let lead = concat!(",", $space, "\"", $name, "\":", $space, "\"").as_bytes();
            let (ahead, start) = (line.get(at..at + lead.len()), at + lead.len());
            if ahead == Some(lead) {
                let end = marked.$find$(::<$likely>)?(start);
                // A value with a space is left to the loop.
                if line.get(end) != Some(&b'"') {
                    return at;
                }
                take(Slot::$slot, start..end);
                at = end + 1;
            } $(else if ahead.is_some_and(|ahead| ahead[..lead.len() - 1] == lead[..lead.len() - 1]) {
                let Some(length) = $number(line, start - 1) else { return at };
                at = start - 1 + length;
                take(Slot::$slot, start - 1..at);
            })?
        )*}};
    }
    macro_rules! in_style {
        ($space:literal) => {
            if dialect == Dialect::OpenWayback {
                members!($space; Mime "mct" next, Status "hsc" next or status_length, Digest "sha" next_likely<32>,
                    Redirect "redirect" next, Length "rle" next or number_length, Reference "ref" next_far)
            } else {
                if dialect == Dialect::Jsonl {
                    members!($space; Timestamp "timestamp" next_likely<14>, Url "url" next_far)
                }
                members!($space; Mime "mime" next, Status "status" next_likely<3> or status_length, Digest "digest" next,
                    Redirect "redirect" next, Length "length" next or number_length,
                    Offset "offset" next or number_length, Filename "filename" next)
            }
        };
    }
    if line.get(at + 1) == Some(&b' ') {
        in_style!(" ")
    } else {
        in_style!("")
    }
    at
}

/// Takes the first member of the block whose brace is at `at`, if it is the usual one with no space, and says where it ends.
#[inline(always)]
pub(super) fn first_member(marked: &Marked<'_, '_>, at: usize, dialect: Dialect, spans: &mut Spans) -> Option<usize> {
    let (slot, lead): (_, &[u8]) = match dialect {
        Dialect::Jsonl => (Slot::Key, br#"{"urlkey":"#),
        Dialect::OpenWayback => (Slot::Url, br#"{"uri":"#),
        _ => (Slot::Url, br#"{"url":"#),
    };
    let start = match marked.input().get(at..at + lead.len() + 2)?.strip_prefix(lead)? {
        b" \"" => at + lead.len() + 2,
        [b'"', _] => at + lead.len() + 1,
        _ => return None,
    };
    let end = Some(marked.next_far(start)).filter(|&end| marked.input().get(end) == Some(&b'"'))?;
    spans[slot.index()] = Span::of(start..end);
    Some(end + 1)
}

/// Fills `spans` from the members after the `separator` at `at`, a brace or a comma, and says where the
/// block ends. `inspect` is shown where each name ends, and the value.
///
/// With `PLAIN`, a block that fills a slot twice is declined, and the [`EXTRA_RUNS`] are noted.
#[inline(always)]
pub(super) fn fill<const PLAIN: bool>(
    marked: &Marked<'_, '_>,
    (mut at, mut separator): (usize, u8),
    dialect: Dialect,
    spans: &mut Spans,
    mut inspect: impl FnMut(usize, &Range<usize>),
) -> Option<BlockEnd> {
    let line = marked.input();
    let (mut extras, mut repeats, mut spaceless) = (false, false, PLAIN);
    let mut put = |spans: &mut Spans, slot: Slot, value| {
        repeats |= std::mem::replace(&mut spans[slot.index()], Span::of(value)) != Span::ABSENT
    };
    while *line.get(at)? == separator {
        let start = at;
        let (name, value) = member::<PLAIN>(marked, &mut at)?;
        separator = b',';
        inspect(name.end, &value);
        if let Some(slot) = Slot::of_member(line.get(name)?, dialect) {
            spaceless = spaceless && marked.next(value.start) >= value.end;
            put(spans, slot, value);
            continue;
        }
        if PLAIN {
            let run = EXTRA_RUNS[usize::from(extras && spans[EXTRA_RUNS[0]].range().end != start)];
            spans[run] = Span::of(spans[run].range().start.min(start)..at);
            // Common Crawl has a member of its own between the usual ones.
            if dialect != Dialect::OpenWayback && spans[Slot::Filename.index()] == Span::ABSENT {
                at = members_in_order(marked, at, Dialect::Cdxj, |slot, value| put(spans, slot, value));
            }
        }
        extras = true;
    }
    (separator == b',' && line[at] == b'}' && !(PLAIN && repeats)).then_some(BlockEnd {
        end: at + 1,
        extras: extras || repeats,
        spaceless,
    })
}
