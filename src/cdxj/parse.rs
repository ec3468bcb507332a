//! From a line to its fields.

use super::members::Value;
use super::{Error, flat, general};
use crate::row::{Dialect, Row, Slot, Traits};
use crate::scan::{Fields, Line, SLOTS, Scanner, Span, Spans, Values};
use crate::value::number;
use crate::{Limits, text};
use std::borrow::Cow;
use std::ops::Range;

/// Parses `line`, which may have a line end, with the default limits.
#[inline(always)]
pub(crate) fn one_line(line: &[u8], dialect: Dialect) -> Result<Row<'_>, Error> {
    match scanned(&mut Scanner::new(), line, dialect) {
        Some((row, consumed)) if consumed == line.len() => Ok(row),
        _ => general(line, dialect, &Limits::new()),
    }
}

/// Parses the first line of `input` if its block is flat, and says how long the line was.
#[inline(always)]
pub(crate) fn scanned<'a>(scanner: &mut Scanner, input: &'a [u8], dialect: Dialect) -> Option<(Row<'a>, usize)> {
    let line = scanner.quotes(input)?;
    let quotes = scanner.positions(&line);
    if !line.is_plain() {
        return Some((with_escapes(&line, quotes, dialect)?, line.consumed));
    }
    let mut spans = [Span::ABSENT; SLOTS];
    let extras = locate(&line, quotes, dialect, &mut spans, |_, _| {})?;
    let traits = Traits { plain: true, extras, ..Traits::of(dialect) };
    Some((Row { fields: Fields::from_spans(&line, spans)?, traits }, line.consumed))
}

/// Fills `spans`, shows each member to `inspect`, and says whether any member has no slot of its own.
#[inline(always)]
fn locate(
    line: &Line<'_>,
    mut quotes: &[u16],
    dialect: Dialect,
    spans: &mut Spans,
    mut inspect: impl FnMut(&Range<usize>, &Range<usize>),
) -> Option<bool> {
    let bytes = line.bytes();
    if dialect == Dialect::Jsonl {
        bytes.starts_with(b"{\"").then_some(())?;
    } else {
        let key_end = line.first_space;
        while usize::from(*quotes.first()?) < key_end {
            quotes = &quotes[1..];
        }
        let between = bytes.get(key_end + 1..usize::from(quotes[0]))?.strip_suffix(b" {")?;
        let mut timestamp = between.len();
        if dialect == Dialect::OpenWayback {
            timestamp = between.iter().rposition(|&byte| byte == b' ')?;
            between.get(timestamp + 1).filter(|first| first.is_ascii_alphabetic())?;
            spans[Slot::RECORD_TYPE as usize] = Span::of(key_end + timestamp + 2..key_end + 1 + between.len());
        }
        (key_end > 0 && is_word(&between[..timestamp]) && !text::opens_block(bytes)).then_some(())?;
        spans[Slot::Key as usize] = Span::of(0..key_end);
        spans[Slot::Timestamp as usize] = Span::of(key_end + 1..key_end + 1 + timestamp);
    }

    let mut extras = false;
    flat::walk(
        bytes,
        quotes,
        #[inline(always)]
        |name, value| {
            inspect(&name, &value);
            match bytes.get(name).and_then(|name| Slot::of_member(name, dialect)) {
                Some(slot) => extras |= std::mem::replace(&mut spans[slot as usize], Span::of(value)) != Span::ABSENT,
                None => extras = true,
            }
        },
    )?;
    Some(extras)
}

#[inline(always)]
fn is_word(field: &[u8]) -> bool {
    let is_digits = |digits: Option<&[u8; 14]>| digits.is_some_and(|it| number::is_digits(it));
    match field.len() {
        14 if is_digits(field.first_chunk()) => true,
        17 if is_digits(field.first_chunk()) && is_digits(field.last_chunk()) => true,
        _ => !field.is_empty() && field[0] != b'{' && !field.contains(&b' '),
    }
}

/// A flat block with backslashes or bytes beyond ASCII. `serde_json` decodes the strings that need it.
#[inline(never)]
fn with_escapes<'a>(line: &Line<'a>, quotes: &mut [u16], dialect: Dialect) -> Option<Row<'a>> {
    let bytes = line.bytes();
    let from = if dialect == Dialect::Jsonl { 0 } else { line.first_space };
    let next_backslash = |from: usize| Some(from + memchr::memchr(b'\\', bytes.get(from..)?)?);
    let mut backslash = next_backslash(from);
    let quotes = if backslash.is_some() { flat::unescaped(bytes, quotes) } else { quotes };

    let mut spans = [Span::ABSENT; SLOTS];
    // More strings with escapes than this are left to the general path.
    let (mut escaped, mut count, mut has_odd_name) = ([Span::ABSENT; 8], 0, false);
    let extras = locate(line, quotes, dialect, &mut spans, |name, value| {
        if let Some(at) = backslash.filter(|&at| at < value.end) {
            has_odd_name |= at < name.end || count == escaped.len();
            escaped[count % escaped.len()] = Span::of(value.clone());
            count += 1;
            backslash = next_backslash(value.end);
        }
    })?;
    if has_odd_name {
        return None;
    }
    let traits = Traits { extras, ..Traits::of(dialect) };
    if count == 0 {
        return Some(Row { fields: Fields::from_spans(line, spans)?, traits });
    }

    let whole = simdutf8::basic::from_utf8(bytes).ok()?;
    let mut values: Values<'a> = spans.map(|span| whole.get(span.range()).map(Cow::Borrowed));
    for span in &escaped[..count] {
        let text = general::decode(whole.get(span.range().start - 1..span.range().end + 1)?).ok()?;
        if let Some(slot) = spans.iter().position(|it| it == span) {
            values[slot] = Some(text);
        }
    }
    Some(Row { fields: Fields::from_values(bytes, values), traits })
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
