//! The general path from a line of CDXJ or jsonl to its fields: escapes, any UTF-8, and nested JSON.

use super::Value;
use super::quick::{self, locate_leading};
use super::{Error, aliases, any_json, flat_json};
use crate::row::{Dialect, LineFlags, Row, Slot};
use crate::scan::{Fields, LineMarks, Lookahead, SLOTS, Span, Values};
use crate::{Limits, text};
use std::ops::Range;

/// Parses `line`, which may have a line end, with the default limits.
#[inline(always)]
pub(crate) fn one_line(line: &[u8], dialect: Dialect) -> Result<Row<'_>, Error> {
    match quick::parse(&LineMarks::new().mark(line), dialect, |it, _| it.consumed == line.len()) {
        Some((row, _)) => Ok(row),
        None => parse(line, dialect, &Limits::new()),
    }
}

/// A flat block with backslashes or bytes beyond ASCII. `serde_json` decodes the strings that need it.
fn with_escapes(whole: &[u8], dialect: Dialect) -> Option<Row<'_>> {
    let mut lookahead = Lookahead::new();
    let marked = lookahead.mark(whole);
    let mut spans = [Span::ABSENT; _];
    let brace = locate_leading::<false>(&marked, dialect, &mut spans)?;
    let next_backslash = |from: usize| Some(from + memchr::memchr(b'\\', whole.get(from..)?)?);
    let mut backslash = next_backslash(brace);
    // More strings with escapes than this are left to `with_serde`.
    let (mut escaped, mut count, mut has_odd_name) = ([Span::ABSENT; 8], 0, false);
    let inspect = |name_end, value: &Range<usize>| {
        if let Some(at) = backslash.filter(|&at| at < value.end) {
            has_odd_name |= at < name_end || count == escaped.len();
            escaped[count % escaped.len()] = Span::of(value.clone());
            count += 1;
            backslash = next_backslash(value.end);
        }
    };
    let flat_json::BlockEnd { end, extras, .. } =
        flat_json::fill::<false>(&marked, (brace, b'{'), dialect, &mut spans, inspect)?;
    let bytes = marked.line(end).filter(|line| line.consumed == whole.len())?.bytes();
    let mut fields = Fields::from_spans(bytes, spans)
        .filter(|_| !(has_odd_name || extras && aliases::may_be_needed(bytes, &spans)))?;
    for span in &escaped[..count] {
        let quoted = simdutf8::basic::from_utf8(bytes.get(span.range().start - 1..span.range().end + 1)?).ok()?;
        let text = any_json::decode(quoted).ok()?;
        if let Some(slot) = spans.iter().position(|it| it == span) {
            fields.replace(slot, text);
        }
    }
    Some(Row { fields, flags: LineFlags { extras, ..LineFlags::of(dialect) } })
}

/// Parses one line that the quick path declined.
pub(crate) fn parse<'a>(line: &'a [u8], dialect: Dialect, limits: &Limits) -> Result<Row<'a>, Error> {
    let mut row = with_escapes(line, dialect).map_or_else(|| with_serde(line, dialect, limits), Ok)?;
    if dialect == Dialect::OpenWayback {
        row.decode_reference();
    }
    Ok(row)
}

/// The simple algorithm, which takes any line.
pub(crate) fn with_serde<'a>(line: &'a [u8], dialect: Dialect, limits: &Limits) -> Result<Row<'a>, Error> {
    let line = text::trim_end(line);
    let mut values: Values<'a> = [const { None }; _];
    let mut block = line;
    for &slot in dialect.leading_slots() {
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
    any_json::check_values(block, start, limits.json_depth)?;
    let mut is_named = [false; SLOTS];
    any_json::walk(block, |name, json| {
        if let Some(slot) = Slot::of_member(name.as_bytes(), dialect) {
            (values[slot.index()], is_named[slot.index()]) = (Value::Json(json).scalar(), true);
        } else if let Some(slot) = aliases::slot_of(name, dialect).filter(|slot| !is_named[slot.index()]) {
            values[slot.index()] = Value::Json(json).scalar();
        }
    })
    .map_err(|error| Error::json(&error, start))?;
    Ok(Row { fields: Fields::from_values(line, values), flags: LineFlags::of(dialect) })
}
