//! The quick path from a line of CDXJ or jsonl to its fields. What it declines goes to [`general`](super::general).
//!
//! The simple algorithm cuts off the key and the timestamp, and gives the block to a JSON parser. Here:
//!
//! - Only a flat block of ASCII with no escapes is taken. A string then ends at the next quote in the
//!   scanner's bitmap, and only its position is stored.
//! - Members are first expected in pywb's order, so that one comparison matches a name with its punctuation.
//! - Each dialect has a function of its own, out of line, so that the spans are filled in place and copied once.

use super::{aliases, flat_json};
use crate::row::{Dialect, LineFlags, Row, Slot};
use crate::scan::{Fields, Marked, SLOTS, Span, Spans};

/// Parses the first line of the input if it is plain and its block flat, and says how long the line was.
#[inline(always)]
pub(crate) fn parse<'a>(marked: &Marked<'a, '_>, dialect: Dialect, longest: usize) -> Option<(Row<'a>, usize)> {
    let mut spans = [Span::ABSENT; SLOTS];
    let (end, extras) = match dialect {
        Dialect::Cdxj => locate_cdxj(marked, &mut spans),
        Dialect::Jsonl => locate_jsonl(marked, &mut spans),
        _ => locate_openwayback(marked, &mut spans),
    }?;
    let line = marked.line(end).filter(|_| end <= longest)?;
    let needs_more = match dialect {
        Dialect::OpenWayback => {
            line.bytes().get(spans[Slot::Reference.index()].range()).is_some_and(|uri| uri.contains(&b'%'))
        }
        _ => extras && aliases::may_be_needed(line.bytes(), &spans),
    };
    if needs_more {
        return None;
    }
    let flags = LineFlags { plain: true, extras, ..LineFlags::of(dialect) };
    Some((Row { fields: Fields::of_ascii(&line, &spans)?, flags }, line.consumed))
}

/// Where a block ends, and whether any of its members has no slot of its own.
type Located = Option<(usize, bool)>;

#[inline(never)]
fn locate_cdxj(marked: &Marked<'_, '_>, spans: &mut Spans) -> Located {
    let brace = locate_leading::<true>(marked, Dialect::Cdxj, spans)?;
    match flat_json::fill_in_pywb_order(marked, brace, spans) {
        Some(end) if marked.input().get(end) == Some(&b'}') => Some((end + 1, false)),
        Some(comma) => locate_rest(marked, (comma, b','), spans),
        None => locate_rest(marked, (brace, b'{'), spans),
    }
}

#[inline(never)]
fn locate_rest(marked: &Marked<'_, '_>, from: (usize, u8), spans: &mut Spans) -> Located {
    flat_json::fill::<true>(marked, from, Dialect::Cdxj, spans, |_, _| {})
}

#[inline(never)]
fn locate_jsonl(marked: &Marked<'_, '_>, spans: &mut Spans) -> Located {
    // A line with no key or no timestamp may be a server's reply of another kind.
    flat_json::fill::<true>(marked, (0, b'{'), Dialect::Jsonl, spans, |_, _| {})
        .filter(|_| spans[Slot::Key.index()] != Span::ABSENT && spans[Slot::Timestamp.index()] != Span::ABSENT)
}

#[inline(never)]
fn locate_openwayback(marked: &Marked<'_, '_>, spans: &mut Spans) -> Located {
    let brace = locate_leading::<true>(marked, Dialect::OpenWayback, spans)?;
    flat_json::fill::<true>(marked, (brace, b'{'), Dialect::OpenWayback, spans, |_, _| {})
}

/// Fills the spans of the fields before the block, and says where that begins.
#[inline(always)]
pub(super) fn locate_leading<const PLAIN: bool>(
    marked: &Marked<'_, '_>,
    dialect: Dialect,
    spans: &mut Spans,
) -> Option<usize> {
    if dialect == Dialect::Jsonl {
        return Some(0);
    }
    let line = marked.input();
    let mut field = |slot: Slot, start: usize, end: usize| {
        spans[slot.index()] = Span::of(start..end);
        matches!(line.get(start..end + 1)?, [first, .., b' '] if *first != b'{').then_some(end + 1)
    };
    let next = field(Slot::Key, 0, marked.value_end::<PLAIN>(marked.next_far(0), b' '))?;
    let next = field(Slot::Timestamp, next, marked.next_likely::<14>(next))?;
    match dialect {
        Dialect::OpenWayback if line.get(next)?.is_ascii_alphabetic() => {
            field(Slot::RecordType, next, marked.next(next))
        }
        Dialect::OpenWayback => None,
        _ => Some(next),
    }
}
