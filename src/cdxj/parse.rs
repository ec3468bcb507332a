//! From a line to its fields.

use super::members::Value;
use super::{Error, flat, general};
use crate::row::{Dialect, LineFlags, Row, Slot};
use crate::scan::{Fields, Lookahead, Marked, SLOTS, Span, Spans, Values};
use crate::{Limits, text};
use std::ops::Range;

/// Parses `line`, which may have a line end, with the default limits.
#[inline(always)]
pub(crate) fn one_line(line: &[u8], dialect: Dialect) -> Result<Row<'_>, Error> {
    match scanned(&Lookahead::new().mark(line), dialect, usize::MAX) {
        Some((row, consumed)) if consumed == line.len() => Ok(row),
        _ => unusual(line, dialect, &Limits::new()),
    }
}

/// Parses the first line of the input if it is plain and its block flat, and says how long the line was.
#[inline(always)]
pub(crate) fn scanned<'a>(marked: &Marked<'a, '_>, dialect: Dialect, longest: usize) -> Option<(Row<'a>, usize)> {
    let mut spans = [Span::ABSENT; SLOTS];
    let (end, extras) = match dialect {
        Dialect::Cdxj => locate_cdxj(marked, &mut spans),
        Dialect::Jsonl => locate_jsonl(marked, &mut spans),
        _ => locate_openwayback(marked, &mut spans),
    }?;
    let line = marked.line(end).filter(|_| end <= longest)?;
    let flags = LineFlags { plain: true, extras, ..LineFlags::of(dialect) };
    Some((Row { fields: Fields::of_ascii(&line, &spans)?, flags }, line.consumed))
}

/// Where a block ends, and whether any of its members has no slot of its own.
type Located = Option<(usize, bool)>;

/// Out of line, as are its twins, so that the spans are filled in one place and copied once.
#[inline(never)]
fn locate_cdxj(marked: &Marked<'_, '_>, spans: &mut Spans) -> Located {
    let brace = locate_leading::<true>(marked, Dialect::Cdxj, spans)?;
    match flat::fill_usual(marked, brace, spans) {
        Some(end) if marked.input().get(end) == Some(&b'}') => Some((end + 1, false)),
        Some(comma) => locate_rest(marked, (comma, b','), spans),
        None => locate_rest(marked, (brace, b'{'), spans),
    }
}

#[inline(never)]
fn locate_rest(marked: &Marked<'_, '_>, from: (usize, u8), spans: &mut Spans) -> Located {
    flat::fill::<true>(marked, from, Dialect::Cdxj, spans, |_, _| {})
}

#[inline(never)]
fn locate_jsonl(marked: &Marked<'_, '_>, spans: &mut Spans) -> Located {
    // A line with no key needs a closer look.
    flat::fill::<true>(marked, (0, b'{'), Dialect::Jsonl, spans, |_, _| {})
        .filter(|_| spans[Slot::Key.index()] != Span::ABSENT)
}

#[inline(never)]
fn locate_openwayback(marked: &Marked<'_, '_>, spans: &mut Spans) -> Located {
    let brace = locate_leading::<true>(marked, Dialect::OpenWayback, spans)?;
    flat::fill::<true>(marked, (brace, b'{'), Dialect::OpenWayback, spans, |_, _| {})
}

/// Fills the spans of the fields before the block, and says where that begins.
#[inline(always)]
fn locate_leading<const PLAIN: bool>(marked: &Marked<'_, '_>, dialect: Dialect, spans: &mut Spans) -> Option<usize> {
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

/// A flat block with backslashes or bytes beyond ASCII. `serde_json` decodes the strings that need it.
fn with_escapes(whole: &[u8], dialect: Dialect) -> Option<Row<'_>> {
    let mut lookahead = Lookahead::new();
    let marked = lookahead.mark(whole);
    let mut spans = [Span::ABSENT; SLOTS];
    let brace = locate_leading::<false>(&marked, dialect, &mut spans)?;
    let next_backslash = |from: usize| Some(from + memchr::memchr(b'\\', whole.get(from..)?)?);
    let mut backslash = next_backslash(brace);
    // More strings with escapes than this are left to the general path.
    let (mut escaped, mut count, mut has_odd_name) = ([Span::ABSENT; 8], 0, false);
    let inspect = |name_end, value: &Range<usize>| {
        if let Some(at) = backslash.filter(|&at| at < value.end) {
            has_odd_name |= at < name_end || count == escaped.len();
            escaped[count % escaped.len()] = Span::of(value.clone());
            count += 1;
            backslash = next_backslash(value.end);
        }
    };
    let (end, extras) = flat::fill::<false>(&marked, (brace, b'{'), dialect, &mut spans, inspect)?;
    let bytes = marked.line(end).filter(|line| line.consumed == whole.len())?.bytes();
    let mut fields = Fields::from_spans(bytes, spans).filter(|_| !has_odd_name)?;
    for span in &escaped[..count] {
        let quoted = simdutf8::basic::from_utf8(bytes.get(span.range().start - 1..span.range().end + 1)?).ok()?;
        let text = general::decode(quoted).ok()?;
        if let Some(slot) = spans.iter().position(|it| it == span) {
            fields.replace(slot, text);
        }
    }
    Some(Row { fields, flags: LineFlags { extras, ..LineFlags::of(dialect) } })
}

/// Parses one line that [`scanned`] did not take.
pub(crate) fn unusual<'a>(line: &'a [u8], dialect: Dialect, limits: &Limits) -> Result<Row<'a>, Error> {
    with_escapes(line, dialect).map_or_else(|| general(line, dialect, limits), Ok)
}

/// Parses any one line.
pub(crate) fn general<'a>(line: &'a [u8], dialect: Dialect, limits: &Limits) -> Result<Row<'a>, Error> {
    let line = text::trim_end(line);
    let mut values: Values<'a> = [const { None }; _];
    let mut block = line;
    for &slot in leading_slots(dialect) {
        let space = memchr::memchr(b' ', block).filter(|&space| space > 0).ok_or(Error::Fields)?;
        let is_misplaced = match slot {
            Slot::Key => text::opens_block(block),
            Slot::Timestamp => block[0] == b'{',
            _ => !block[0].is_ascii_alphabetic(),
        };
        if is_misplaced {
            return Err(Error::Fields);
        }
        values[slot.index()] = Some(text::to_text(&block[..space]));
        block = &block[space + 1..];
    }
    if !block.starts_with(b"{") || line.contains(&b'\n') {
        return Err(Error::Fields);
    }

    let start = line.len() - block.len();
    let block = simdutf8::compat::from_utf8(block)
        .map_err(|fault| Error::Encoding { column: start + fault.valid_up_to() + 1 })?;
    general::check_values(block, start, limits.json_depth)?;
    general::walk(block, |name, json| {
        if let Some(slot) = Slot::of_member(name.as_bytes(), dialect) {
            values[slot.index()] = Value::Json(json).scalar();
        }
    })
    .map_err(|error| Error::json(&error, start))?;
    Ok(Row { fields: Fields::from_values(line, values), flags: LineFlags::of(dialect) })
}

/// The fields before the block.
pub(super) fn leading_slots(dialect: Dialect) -> &'static [Slot] {
    match dialect {
        Dialect::Cdxj => &[Slot::Key, Slot::Timestamp],
        Dialect::OpenWayback => &[Slot::Key, Slot::Timestamp, Slot::RecordType],
        Dialect::Jsonl | Dialect::Cdx => &[],
    }
}
