//! The general path from a line of CDX to its fields: any bytes, any delimiter, and raw spaces in a field.

use super::columns::Columns;
use super::quick::{flags, locate};
use super::repair;
use super::{Error, Legend, column_forms};
use crate::row::{LineFlags, Row, Slot};
use crate::scan::{Fields, Lookahead, SLOTS, Span};
use crate::text;

/// Parses one line that the quick path declined.
pub(crate) fn parse<'a>(legend: &Legend, whole: &'a [u8]) -> Result<Row<'a>, Error> {
    // Most such lines only have a quote, a backslash or UTF-8 in them.
    let mut spans = [Span::ABSENT; _];
    let line =
        locate::<false>(legend, &Lookahead::new().mark(whole), &mut spans).filter(|line| line.consumed == whole.len());
    let bytes = line.map(|line| line.bytes()).filter(|bytes| text::fields_before_block(bytes).is_none());
    match bytes.and_then(|bytes| Fields::from_spans(bytes, spans)) {
        Some(fields) => Ok(Row { fields, flags: flags(legend) }),
        None => by_splitting(legend, whole),
    }
}

/// The simple algorithm, which takes any line.
fn by_splitting<'a>(legend: &Legend, whole: &'a [u8]) -> Result<Row<'a>, Error> {
    let (delimiter, letters) = legend.letters.split();
    let mut line = text::trim_end(whole);
    let mut found = memchr::memchr_iter(delimiter, line).count() + 1;
    // If fields are missing, trailing blanks may be the delimiters of empty ones.
    while found < legend.count && !line.is_empty() && whole.get(line.len()) == Some(&delimiter) {
        (line, found) = (&whole[..=line.len()], found + 1);
    }

    let mut spaces = None;
    if found != legend.count {
        let may_repair = found > legend.count && delimiter == b' ' && !line.contains(&b'\r');
        let reading = may_repair.then(|| repair::sole_reading(letters, delimiter, line)).flatten();
        spaces = Some(reading.ok_or(Error::FieldCount { expected: legend.count, found })?);
    }

    let mut values = [const { None }; SLOTS];
    let (mut is_dated, mut is_distinctive) = (true, false);
    for (column, (field, value)) in Columns::of(line, delimiter, letters, spaces).enumerate() {
        is_dated &= legend.slots[column] != Slot::Timestamp as u8 || column_forms::is_date(value);
        is_distinctive = is_distinctive || column_forms::is_distinctive(field.0, value);
        if let Some(place) = values.get_mut(usize::from(legend.slots[column])) {
            *place = Some(text::to_text(value));
        }
    }
    let is_json = text::fields_before_block(line).is_some() && line.contains(&b'"');
    if !(is_dated || is_distinctive) || is_json || line.is_empty() || line.contains(&b'\n') {
        return Err(Error::Shape);
    }
    let flags = LineFlags { repaired: found != legend.count, ..flags(legend) };
    Ok(Row { fields: Fields::from_values(line, values), flags })
}

/// The fields of a line that was put together from the legend's columns, whatever they hold.
pub(crate) fn of_sound_line<'a>(legend: &Legend, line: &'a [u8]) -> Row<'a> {
    let mut values = [const { None }; SLOTS];
    for (&slot, value) in legend.slots.iter().zip(line.split(|&byte| byte == legend.delimiter)) {
        if let Some(place) = values.get_mut(usize::from(slot)) {
            *place = Some(text::to_text(value));
        }
    }
    Row { fields: Fields::from_values(line, values), flags: flags(legend) }
}
