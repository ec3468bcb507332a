//! From a line to its fields.

use super::repair::{self, Spaces};
use super::{Error, Legend, shape};
use crate::row::{Dialect, Row, Slot, Traits};
use crate::scan::{Delimiters, Fields, Line};
use crate::text;
use std::sync::LazyLock;

/// Parses the first line of `input` if there is nothing odd about it, and says how long it was.
#[inline(always)]
pub(crate) fn scanned<'a>(
    legend: &Legend,
    scanner: &mut Delimiters,
    input: &'a [u8],
    longest: usize,
) -> Option<(Row<'a>, usize)> {
    let line = locate(legend, scanner, input).filter(|line| line.is_plain() && line.bytes().len() <= longest)?;
    let fields = Fields::of_plain(&line, scanner.columns(&legend.columns))?;
    Some((Row { fields, traits: Traits { plain: true, ..traits(legend) } }, line.consumed))
}

/// The first line of `input`, if it has the legend's columns and a date where that belongs.
#[inline(always)]
fn locate<'a>(legend: &Legend, scanner: &mut Delimiters, input: &'a [u8]) -> Option<Line<'a>> {
    let (line, columns) = scanner.scan(input, legend.delimiter)?;
    let date = line.bytes().get(scanner.column(legend.columns[Slot::Timestamp as usize]).range());
    // An absent date leaves room for doubt about an inferred legend.
    let is_dated = date.is_none_or(|date| date.len() > 1 && shape::is_date(date));
    (columns == legend.count && *line.bytes().last()? > b' ' && is_dated).then_some(line)
}

#[inline(always)]
fn traits(legend: &Legend) -> Traits {
    Traits { extras: legend.has_extras, unix_time: legend.unix_time, ..Traits::of(Dialect::Cdx) }
}

/// Parses one line that [`scanned`] did not take.
pub(crate) fn unusual<'a>(legend: &Legend, scanner: &mut Delimiters, whole: &'a [u8]) -> Result<Row<'a>, Error> {
    // Most such lines only have a quote, a backslash or UTF-8 in them.
    let line = locate(legend, scanner, whole).filter(|line| line.consumed == whole.len());
    let bytes = line.map(|line| line.bytes()).filter(|bytes| text::fields_before_block(bytes).is_none());
    match bytes.and_then(|bytes| Fields::from_spans(bytes, scanner.columns(&legend.columns))) {
        Some(fields) => Ok(Row { fields, traits: traits(legend) }),
        None => general(legend, whole),
    }
}

/// Parses any one line.
pub(crate) fn general<'a>(legend: &Legend, whole: &'a [u8]) -> Result<Row<'a>, Error> {
    let (delimiter, letters) = legend.letters.split();
    let mut line = text::trim_end(whole);
    let mut found = memchr::memchr_iter(delimiter, line).count() + 1;
    // Blanks at the end are the delimiters of empty fields, as far as fields are missing.
    while found < legend.count && !line.is_empty() && whole.get(line.len()) == Some(&delimiter) {
        (line, found) = (&whole[..=line.len()], found + 1);
    }

    let mut spaces = Spaces::default();
    if found != legend.count {
        let may_repair = found > legend.count && delimiter == b' ' && !line.contains(&b'\r');
        let reading = may_repair.then(|| repair::sole_reading(letters, delimiter, line)).flatten();
        spaces = reading.ok_or(Error::FieldCount { expected: legend.count, found })?;
    }

    let mut values = [const { None }; _];
    let (mut is_dated, mut is_telling) = (true, false);
    for (column, value) in columns(line, delimiter, letters, spaces).enumerate() {
        is_dated &= letters[column] != b'b' || shape::is_date(value);
        is_telling = is_telling || shape::is_telling(letters[column], value);
        if let Some(slot) = legend.columns.iter().position(|&it| usize::from(it) == column) {
            values[slot] = Some(text::to_text(value));
        }
    }
    let is_json = text::fields_before_block(line).is_some() && line.contains(&b'"');
    if !(is_dated || is_telling) || is_json || line.is_empty() || line.contains(&b'\n') {
        return Err(Error::Shape);
    }
    let traits = Traits { repaired: found != legend.count, ..traits(legend) };
    Ok(Row { fields: Fields::from_values(line, values), traits })
}

/// The bytes of each column.
pub(super) fn columns<'a>(
    line: &'a [u8],
    delimiter: u8,
    letters: &[u8],
    spaces: Spaces,
) -> impl Iterator<Item = &'a [u8]> {
    let mut ends = memchr::memchr_iter(delimiter, line).chain([line.len()]);
    let mut start = 0;
    (0..letters.len()).map_while(move |column| {
        let end = ends.nth(spaces.in_column(letters, column))?;
        line.get(std::mem::replace(&mut start, end + 1)..end)
    })
}

/// The known legend whose count and shapes `line` has, with or without raw spaces in its fields.
pub(crate) fn infer(line: &[u8], with_spaces: bool) -> Option<&'static Legend> {
    // Longest first, which is the reading with the fewest raw spaces.
    static KNOWN: LazyLock<Vec<Legend>> = LazyLock::new(|| {
        let (netarchive_8, netarchive_7) = (Legend::of(b' ', b"aebmngVc"), Legend::of(b' ', b"aebmngV"));
        vec![Legend::cdx11(), Legend::cdx10(), Legend::cdx9(), netarchive_8, netarchive_7, Legend::wayback_server()]
    });
    let line = text::trim_end(line);
    let found = memchr::memchr_iter(b' ', line).count() + 1;
    KNOWN.iter().filter(|legend| if with_spaces { legend.count < found } else { legend.count == found }).find(
        |legend| {
            let letters = legend.letters.split().1;
            repair::sole_reading(letters, b' ', line).is_some_and(|spaces| {
                // Absent values fit every shape, so something more has to speak for the legend.
                let mut values = letters.iter().zip(columns(line, b' ', letters, spaces));
                values.any(|(&letter, value)| shape::is_telling(letter, value) || (letter == b'b' && value.len() >= 8))
            })
        },
    )
}
