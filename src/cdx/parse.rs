//! From a line to its fields.

use super::repair::{self, Spaces};
use super::{Error, Legend, shape};
use crate::row::{Dialect, LineFlags, Row, Slot};
use crate::scan::{Fields, Hops, Line, Lookahead, Marked, SLOTS, Span};
use crate::text;
use crate::value::number;
use std::sync::LazyLock;

/// Parses the first line of the input if there is nothing odd about it, and says how long it was.
#[inline(always)]
pub(crate) fn scanned<'a>(legend: &Legend, marked: &Marked<'a, '_>, longest: usize) -> Option<(Row<'a>, usize)> {
    let mut spans = [Span::ABSENT; _];
    let end = match legend.usual_count {
        11 => locate_usual::<11>(marked, &mut spans),
        10 => locate_usual::<10>(marked, &mut spans),
        9 => locate_usual::<9>(marked, &mut spans),
        7 => locate_usual::<7>(marked, &mut spans),
        _ => locate::<true>(legend, marked, &mut spans).map(|line| line.bytes().len()),
    };
    let line = marked.line(end.filter(|&end| end <= longest)?)?;
    let fields = Fields::of_ascii(&line, spans.first_chunk()?)?;
    Some((Row { fields, flags: LineFlags { plain: true, ..flags(legend) } }, line.consumed))
}

/// Where a line of one of the usual legends ends, if it is plain and its timestamp has 14 digits.
///
/// The columns are spelled out, so that each hop has the kind that suits it and a branch of its own.
#[inline(never)]
fn locate_usual<const COUNT: usize>(marked: &Marked<'_, '_>, spans: &mut [Span; SLOTS + 2]) -> Option<usize> {
    let (marked, line, mut start) = (*marked, marked.input(), 0);
    macro_rules! column {
        ($slot:ident, $end:expr) => {
            let end = $end;
            spans[Slot::$slot.index()] = Span::of(start..end);
            line.get(end).filter(|&&byte| byte == b' ')?;
            start = end + 1;
        };
    }
    column!(Key, marked.next_far(start));
    column!(Timestamp, line.get(start..start + 14).filter(|date| number::is_digits(date)).map(|_| start + 14)?);
    column!(Url, marked.next_far(start));
    let mut hops = Hops::default();
    column!(Mime, marked.hop(start, &mut hops));
    column!(Status, marked.hop(start, &mut hops));
    column!(Digest, marked.next_likely::<32>(start));
    let mut hops = Hops::default();
    if COUNT >= 9 {
        column!(Redirect, marked.hop(start, &mut hops));
        if COUNT >= 10 {
            column!(RobotFlags, marked.hop(start, &mut hops));
        }
        if COUNT >= 11 {
            column!(Length, marked.hop(start, &mut hops));
        }
        column!(Offset, marked.hop(start, &mut hops));
    }
    let end = marked.next_far(start);
    spans[if COUNT >= 9 { Slot::Filename } else { Slot::Length } as usize] = Span::of(start..end);
    (end > start).then_some(end)
}

/// The first line of the input, if it has the legend's columns and a date where that belongs.
///
/// Columns without a slot go to a spare span, so that none needs a branch.
#[inline(never)]
fn locate<'a, const PLAIN: bool>(
    legend: &Legend,
    marked: &Marked<'a, '_>,
    spans: &mut [Span; SLOTS + 2],
) -> Option<Line<'a>> {
    let (marked, delimiter) = (*marked, legend.delimiter);
    let (mut slots, mut start) = (legend.slots.iter(), 0);
    let end = loop {
        let mut end = marked.next_far(start);
        let mut is_delimited = marked.input().get(end) == Some(&delimiter);
        if !is_delimited {
            end = marked.value_end::<PLAIN>(end, delimiter);
            is_delimited = marked.input().get(end) == Some(&delimiter);
        }
        spans[usize::from(*slots.next()?) % spans.len()] = Span::of(start..end);
        if !is_delimited {
            break end;
        }
        start = end + 1;
    };
    // Other delimiters are no marks, and lines with them take the general path.
    let line = marked.line(end).filter(|_| slots.len() == 0 && delimiter <= b' ')?;
    // An absent date leaves room for doubt about an inferred legend.
    let is_dated = line
        .bytes()
        .get(spans[Slot::Timestamp.index()].range())
        .is_none_or(|date| date.len() > 1 && shape::is_date(date));
    (*line.bytes().last()? > b' ' && is_dated).then_some(line)
}

#[inline(always)]
fn flags(legend: &Legend) -> LineFlags {
    LineFlags { extras: legend.has_extras, unix_time: legend.unix_time, ..LineFlags::of(Dialect::Cdx) }
}

/// Parses one line that [`scanned`] did not take.
pub(crate) fn unusual<'a>(legend: &Legend, whole: &'a [u8]) -> Result<Row<'a>, Error> {
    // Most such lines only have a quote, a backslash or UTF-8 in them.
    let mut spans = [Span::ABSENT; _];
    let line =
        locate::<false>(legend, &Lookahead::new().mark(whole), &mut spans).filter(|line| line.consumed == whole.len());
    let bytes = line.map(|line| line.bytes()).filter(|bytes| text::fields_before_block(bytes).is_none());
    match bytes.and_then(|bytes| Fields::from_spans(bytes, *spans.first_chunk()?)) {
        Some(fields) => Ok(Row { fields, flags: flags(legend) }),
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

    let mut values = [const { None }; SLOTS];
    let (mut is_dated, mut is_telling) = (true, false);
    for (column, value) in columns(line, delimiter, letters, spaces).enumerate() {
        is_dated &= legend.slots[column] != Slot::Timestamp as u8 || shape::is_date(value);
        is_telling = is_telling || shape::is_telling(letters[column], value);
        if let Some(place) = values.get_mut(usize::from(legend.slots[column])) {
            *place = Some(text::to_text(value));
        }
    }
    let is_json = text::fields_before_block(line).is_some() && line.contains(&b'"');
    if !(is_dated || is_telling) || is_json || line.is_empty() || line.contains(&b'\n') {
        return Err(Error::Shape);
    }
    let flags = LineFlags { repaired: found != legend.count, ..flags(legend) };
    Ok(Row { fields: Fields::from_values(line, values), flags })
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
