//! The quick path from a line of CDXJ or jsonl to its fields. What it declines goes to [`general`](super::general).
//!
//! The simple algorithm cuts off the key and the timestamp, and gives the block to a JSON parser. Here:
//!
//! - Only a flat block of ASCII with no escapes is taken. A string then ends at the next quote in the
//!   scanner's bitmap, and only its position is stored.
//! - Members are first expected in the order that tools write, so that one comparison matches a name with its punctuation.
//! - Each dialect has a function of its own, out of line, so that the spans are filled in place and copied once.

use super::aliases;
use super::flat_json::{self, BlockEnd};
use crate::row::{Dialect, LineFlags, Row, Slot};
use crate::scan::{self, Fields, Lane, Line, Marked, Span, Spans};

/// Parses the first line of the input if it is plain and its block flat, and says how long the line was.
///
/// The caller's conditions go in `accepts`: a row that may yet be dropped has to be copied through memory.
#[inline(always)]
pub(crate) fn parse<'a>(
    marked: &Marked<'a, '_>,
    dialect: Dialect,
    accepts: impl FnOnce(&Line<'a>, &Spans) -> bool,
) -> Option<(Row<'a>, usize)> {
    let mut spans = [Span::ABSENT; _];
    let BlockEnd { end, extras, spaceless } = match dialect {
        Dialect::Cdxj => locate_cdxj(marked, &mut spans),
        Dialect::Jsonl => locate_jsonl(marked, &mut spans),
        _ => locate_openwayback(marked, &mut spans),
    }?;
    let line = marked.line(end).filter(|line| accepts(line, &spans))?;
    let flags = LineFlags { plain: true, extras, spaceless, ..LineFlags::of(dialect) };
    Some((Row { fields: Fields::of_ascii(&line, &spans)?, flags }, line.consumed))
}

#[inline(never)]
fn locate_cdxj(marked: &Marked<'_, '_>, spans: &mut Spans) -> Option<BlockEnd> {
    locate::<{ Dialect::Cdxj as u8 }>(marked, spans)
}

#[inline(never)]
fn locate_jsonl(marked: &Marked<'_, '_>, spans: &mut Spans) -> Option<BlockEnd> {
    // A line with no key or no timestamp may be a server's reply of another kind.
    locate::<{ Dialect::Jsonl as u8 }>(marked, spans)
        .filter(|_| spans[Slot::Key.index()] != Span::ABSENT && spans[Slot::Timestamp.index()] != Span::ABSENT)
}

#[inline(never)]
fn locate_openwayback(marked: &Marked<'_, '_>, spans: &mut Spans) -> Option<BlockEnd> {
    let located = locate::<{ Dialect::OpenWayback as u8 }>(marked, spans)?;
    split_reference(marked.input(), spans).map(|()| located)
}

#[inline(always)]
fn locate<const DIALECT: u8>(marked: &Marked<'_, '_>, spans: &mut Spans) -> Option<BlockEnd> {
    let dialect = Dialect::numbered(DIALECT);
    let brace = locate_leading::<true>(marked, dialect, spans)?;
    let Some(comma) = flat_json::first_member(marked, brace, dialect, spans) else {
        return locate_rest::<DIALECT>(marked, (brace, b'{'), spans);
    };
    match flat_json::members_in_order(marked, comma, dialect, |slot, value| spans[slot.index()] = Span::of(value)) {
        end if marked.input().get(end) == Some(&b'}') => {
            Some(BlockEnd { end: end + 1, extras: false, spaceless: true })
        }
        comma => locate_rest::<DIALECT>(marked, (comma, b','), spans),
    }
}

#[inline(never)]
fn locate_rest<const DIALECT: u8>(marked: &Marked<'_, '_>, from: (usize, u8), spans: &mut Spans) -> Option<BlockEnd> {
    let dialect = Dialect::numbered(DIALECT);
    let block = flat_json::fill::<true>(marked, from, dialect, spans, |_, _| {})?;
    let needs_alias = block.extras
        && dialect != Dialect::OpenWayback
        && aliases::may_be_needed(marked.input().get(..block.end)?, spans);
    (!needs_alias).then_some(block)
}

/// Gives the file name and the offset in a `warcfile:` reference their slots. `None` if it has escapes.
#[inline(always)]
fn split_reference(line: &[u8], spans: &mut Spans) -> Option<()> {
    const SCHEME: &[u8] = b"warcfile:";
    let range = spans[Slot::Reference.index()].range();
    let Some(reference) = line.get(range.clone()) else { return Some(()) };
    scan::find(line, range.clone(), |lane| lane.equal(b'%')).is_none().then_some(())?;
    let digits = (Lane::at(line, range.end.checked_sub(16)?).between(b'0', b'9') as u16).leading_ones() as usize;
    let (filename, offset) = (range.start + SCHEME.len()..range.end - digits - 1, range.end - digits..range.end);
    let is_free = (spans[Slot::Filename.index()] == Span::ABSENT) & (spans[Slot::Offset.index()] == Span::ABSENT);
    // Any other reference is split when it is asked for.
    if is_free
        && reference.starts_with(SCHEME)
        && digits > 0
        && filename.start + 1 < filename.end
        && line[filename.end] == b'#'
    {
        (spans[Slot::Filename.index()], spans[Slot::Offset.index()]) = (Span::of(filename), Span::of(offset));
    }
    Some(())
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
    let end =
        if dialect == Dialect::OpenWayback { marked.next_likely::<20>(next) } else { marked.next_likely::<14>(next) };
    let next = field(Slot::Timestamp, next, end)?;
    match dialect {
        Dialect::OpenWayback if line.get(next)?.is_ascii_alphabetic() => {
            field(Slot::RecordType, next, marked.next_likely::<8>(next))
        }
        Dialect::OpenWayback => None,
        _ => Some(next),
    }
}
