//! The quick path from a line of CDX to its fields. What it declines goes to [`general`](super::general).
//!
//! The simple algorithm splits the line at each delimiter and validates each field as UTF-8. Here:
//!
//! - Delimiters are found in the scanner's bitmap, and only their positions are stored.
//! - The line end is found as the end of the last field, so the line is not searched for it first.
//! - The four standard legends have their columns spelled out. Each column so has a branch of its own to
//!   predict, and the kind of search that suits its length.

use super::{Legend, column_forms};
use crate::row::{Dialect, LineFlags, Row, Slot};
use crate::scan::{Fields, Hops, Line, Marked, Span, Spans};
use crate::value::number;

/// Parses the first line of the input if there is nothing odd about it, and says how long it was.
///
/// The caller's conditions go in `accepts`: a row that may yet be dropped has to be copied through memory.
#[inline(always)]
pub(crate) fn parse<'a>(
    legend: &Legend,
    marked: &Marked<'a, '_>,
    accepts: impl FnOnce(&Line<'a>, &Spans) -> bool,
) -> Option<(Row<'a>, usize)> {
    let mut spans = [Span::ABSENT; _];
    let end = match legend.standard_count {
        11 => locate_standard::<11>(marked, &mut spans),
        10 => locate_standard::<10>(marked, &mut spans),
        9 => locate_standard::<9>(marked, &mut spans),
        7 => locate_standard::<7>(marked, &mut spans),
        // A line of CDXJ with an empty block has no quote to give it away.
        _ => locate::<true>(legend, marked, &mut spans)
            .map(|line| line.bytes())
            .filter(|it| !it.ends_with(b"}"))
            .map(<[u8]>::len),
    };
    let line = marked.line(end?).filter(|line| accepts(line, &spans))?;
    let fields = Fields::of_ascii(&line, &spans)?;
    Some((
        Row { fields, flags: LineFlags { plain: true, spaceless: legend.delimiter == b' ', ..flags(legend) } },
        line.consumed,
    ))
}

/// Where a line of one of the standard legends ends, if it is plain and its timestamp has 14 digits.
#[inline(always)]
fn locate_standard<const COUNT: usize>(marked: &Marked<'_, '_>, spans: &mut Spans) -> Option<usize> {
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
pub(super) fn locate<'a, const PLAIN: bool>(
    legend: &Legend,
    marked: &Marked<'a, '_>,
    spans: &mut Spans,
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
    // The scanner marks no delimiter above a space, so such lines take the general path.
    let line = marked.line(end).filter(|_| slots.len() == 0 && delimiter <= b' ')?;
    // A line with no date may not have the inferred legend at all, which the general path judges.
    let is_dated = line
        .bytes()
        .get(spans[Slot::Timestamp.index()].range())
        .is_none_or(|date| date.len() > 1 && column_forms::is_date(date));
    (*line.bytes().last()? > b' ' && is_dated).then_some(line)
}

#[inline(always)]
pub(super) fn flags(legend: &Legend) -> LineFlags {
    LineFlags { extras: legend.has_extras, unix_time: legend.unix_time, ..LineFlags::of(Dialect::Cdx) }
}
