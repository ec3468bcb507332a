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
    match scanned(&mut quotes, line, dialect) {
        Some((row, consumed)) if consumed == line.len() => Ok(row),
        _ => unusual(&mut quotes, line, dialect, &Limits::new()),
    }
}

/// Parses the first line of `input` if it is plain and its block flat, and says how long the line was.
#[inline(always)]
pub(crate) fn scanned<'a>(quotes: &mut Quotes, input: &'a [u8], dialect: Dialect) -> Option<(Row<'a>, usize)> {
    let line = quotes.scan(input)?;
    if !line.is_plain() {
        return None;
    }
    let mut spans = [Span::ABSENT; SLOTS];
    let extras = locate(line.bytes(), quotes, dialect, &mut spans, |_, _| {})?;
    let traits = Traits { plain: true, extras, ..Traits::of(dialect) };
    Some((Row { fields: Fields::from_spans(&line, spans)?, traits }, line.consumed))
}

/// Fills `spans`, shows each member's name and value to `inspect`, and says whether any has no slot of its own.
#[inline(always)]
fn locate(
    line: &[u8],
    quotes: &Quotes,
    dialect: Dialect,
    spans: &mut Spans,
    inspect: impl FnMut(usize, &Range<usize>),
) -> Option<bool> {
    let mut brace = 0;
    if dialect != Dialect::Jsonl {
        let key_end = flat::next(line, quotes, quotes.next_far(0), b' ')?;
        (key_end > 0 && !text::opens_block(line)).then_some(())?;
        spans[Slot::Key as usize] = Span::of(0..key_end);
        let mut word = |slot: Slot, start: usize| {
            let end = quotes.next(start);
            spans[slot as usize] = Span::of(start..end);
            (end > start && line.get(end) == Some(&b' ') && line[start] != b'{').then_some(end + 1)
        };
        brace = word(Slot::Timestamp, key_end + 1)?;
        if dialect == Dialect::OpenWayback {
            line.get(brace).filter(|first| first.is_ascii_alphabetic())?;
            brace = word(Slot::RECORD_TYPE, brace)?;
        }
    }
    flat::fill(line, quotes, brace, dialect, spans, inspect)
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
    let extras = locate(bytes, quotes, dialect, &mut spans, |name_end, value| {
        if let Some(at) = backslash.filter(|&at| at < value.end) {
            has_odd_name |= at < name_end || count == escaped.len();
            escaped[count % escaped.len()] = Span::of(value.clone());
            count += 1;
            backslash = next_backslash(value.end);
        }
    })?;
    let mut fields = Fields::from_spans(&line, spans).filter(|_| !has_odd_name)?;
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
