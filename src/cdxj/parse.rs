//! From a line to its fields.

use super::members::Value;
use super::{Error, flat, general};
use crate::row::{Dialect, Row, Slot, Traits};
use crate::scan::{Fields, Quotes, SLOTS, Span, Spans, Values};
use crate::{Limits, text};
use std::ops::Range;

/// Parses `line`, which may have a line end, with the default limits.
#[inline(always)]
pub(crate) fn one_line(line: &[u8], dialect: Dialect) -> Result<Row<'_>, Error> {
    let mut quotes = Quotes::new();
    match scanned(&mut quotes, line, dialect, usize::MAX) {
        Some((row, consumed)) if consumed == line.len() => Ok(row),
        _ => unusual(&mut quotes, line, dialect, &Limits::new()),
    }
}

/// Parses the first line of `input` if it is plain and its block flat, and says how long the line was.
#[inline(always)]
pub(crate) fn scanned<'a>(
    quotes: &mut Quotes,
    input: &'a [u8],
    dialect: Dialect,
    longest: usize,
) -> Option<(Row<'a>, usize)> {
    let line = quotes.scan(input)?;
    if !line.is_plain() || line.bytes().len() > longest {
        return None;
    }
    let mut spans = [Span::ABSENT; SLOTS];
    let extras = match dialect {
        Dialect::Cdxj => locate_cdxj(line.bytes(), quotes, &mut spans),
        Dialect::Jsonl => locate_jsonl(line.bytes(), quotes, &mut spans),
        _ => locate_openwayback(line.bytes(), quotes, &mut spans),
    }?;
    let traits = Traits { plain: true, extras, ..Traits::of(dialect) };
    Some((Row { fields: Fields::of_plain(&line, spans)?, traits }, line.consumed))
}

/// These fill `spans` in place, and say whether any member has no slot of its own.
#[inline(never)]
fn locate_cdxj(line: &[u8], quotes: &Quotes, spans: &mut Spans) -> Option<bool> {
    let brace = locate_leading(line, quotes, Dialect::Cdxj, spans)?;
    match flat::fill_usual(line, quotes, brace, spans) {
        Some(end) if line.get(end..) == Some(b"}") => Some(false),
        Some(comma) => locate_rest(line, quotes, (comma, b','), spans),
        None => locate_rest(line, quotes, (brace, b'{'), spans),
    }
}

#[inline(never)]
fn locate_rest(line: &[u8], quotes: &Quotes, from: (usize, u8), spans: &mut Spans) -> Option<bool> {
    flat::fill(line, quotes, from, Dialect::Cdxj, spans, UNSEEN)
}

#[inline(never)]
fn locate_jsonl(line: &[u8], quotes: &Quotes, spans: &mut Spans) -> Option<bool> {
    flat::fill(line, quotes, (0, b'{'), Dialect::Jsonl, spans, UNSEEN)
}

#[inline(never)]
fn locate_openwayback(line: &[u8], quotes: &Quotes, spans: &mut Spans) -> Option<bool> {
    let brace = locate_leading(line, quotes, Dialect::OpenWayback, spans)?;
    flat::fill(line, quotes, (brace, b'{'), Dialect::OpenWayback, spans, UNSEEN)
}

const UNSEEN: Option<fn(usize, &Range<usize>)> = None;

/// Fills the spans of the fields before the block, and says where that begins.
#[inline(always)]
fn locate_leading(line: &[u8], quotes: &Quotes, dialect: Dialect, spans: &mut Spans) -> Option<usize> {
    if dialect == Dialect::Jsonl {
        return Some(0);
    }
    let key_end = flat::next(line, quotes, quotes.next_far(0), b' ')?;
    (key_end > 0 && !text::opens_block(line)).then_some(())?;
    spans[Slot::Key as usize] = Span::of(0..key_end);
    let mut word = |slot: Slot, start: usize| {
        let end = quotes.next_likely::<14>(start);
        spans[slot as usize] = Span::of(start..end);
        matches!(line.get(start..=end)?, [first, .., b' '] if *first != b'{').then_some(end + 1)
    };
    let next = word(Slot::Timestamp, key_end + 1)?;
    match dialect {
        Dialect::OpenWayback => {
            line.get(next).filter(|first| first.is_ascii_alphabetic()).and(word(Slot::RECORD_TYPE, next))
        }
        _ => Some(next),
    }
}

/// A flat block with backslashes or bytes beyond ASCII. `serde_json` decodes the strings that need it.
fn with_escapes<'a>(quotes: &mut Quotes, whole: &'a [u8], dialect: Dialect) -> Option<Row<'a>> {
    let line = quotes.scan(whole).filter(|line| line.consumed == whole.len() && !line.is_plain())?;
    let bytes = line.bytes();
    let leading = memchr::memchr_iter(b' ', bytes).take(leading_slots(dialect).len());
    let next_backslash = |from: usize| Some(from + memchr::memchr(b'\\', bytes.get(from..)?)?);
    let mut backslash = next_backslash(leading.last().unwrap_or(0));
    for at in std::iter::successors(backslash, |at| next_backslash(at + 2)) {
        if bytes.get(at + 1) == Some(&b'"') {
            quotes.forget(at + 1);
        }
    }

    let mut spans = [Span::ABSENT; SLOTS];
    // More strings with escapes than this are left to the general path.
    let (mut escaped, mut count, mut has_odd_name) = ([Span::ABSENT; 8], 0, false);
    let brace = locate_leading(bytes, quotes, dialect, &mut spans)?;
    let inspect = |name_end, value: &Range<usize>| {
        if let Some(at) = backslash.filter(|&at| at < value.end) {
            has_odd_name |= at < name_end || count == escaped.len();
            escaped[count % escaped.len()] = Span::of(value.clone());
            count += 1;
            backslash = next_backslash(value.end);
        }
    };
    let extras = flat::fill(bytes, quotes, (brace, b'{'), dialect, &mut spans, Some(inspect))?;
    let mut fields = Fields::from_spans(bytes, spans).filter(|_| !has_odd_name)?;
    for span in &escaped[..count] {
        let quoted = simdutf8::basic::from_utf8(bytes.get(span.range().start - 1..span.range().end + 1)?).ok()?;
        let text = general::decode(quoted).ok()?;
        if let Some(slot) = spans.iter().position(|it| it == span) {
            fields.replace(slot, text);
        }
    }
    Some(Row { fields, traits: Traits { extras, ..Traits::of(dialect) } })
}

/// Parses one line that [`scanned`] did not take.
pub(crate) fn unusual<'a>(
    quotes: &mut Quotes,
    line: &'a [u8],
    dialect: Dialect,
    limits: &Limits,
) -> Result<Row<'a>, Error> {
    with_escapes(quotes, line, dialect).map_or_else(|| general(line, dialect, limits), Ok)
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
        values[slot as usize] = Some(text::to_text(&block[..space]));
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
            values[slot as usize] = Value::Json(json).scalar();
        }
    })
    .map_err(|error| Error::json(&error, start))?;
    Ok(Row { fields: Fields::from_values(line, values), traits: Traits::of(dialect) })
}

/// The fields before the block.
pub(super) fn leading_slots(dialect: Dialect) -> &'static [Slot] {
    match dialect {
        Dialect::Cdxj => &[Slot::Key, Slot::Timestamp],
        Dialect::OpenWayback => &[Slot::Key, Slot::Timestamp, Slot::RECORD_TYPE],
        Dialect::Jsonl | Dialect::Cdx => &[],
    }
}
