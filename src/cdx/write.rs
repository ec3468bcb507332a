//! From fields to a line.

use super::Legend;
use crate::text;
use crate::value::Timestamp;

/// Appends the line whose columns `value` gives, without a line end.
///
/// `plain` promises printable ASCII without quotes, so that only a delimiter could need an escape.
#[inline]
pub(crate) fn push_line<'v>(out: &mut Vec<u8>, legend: &Legend, plain: bool, value: impl Fn(usize) -> Option<&'v str>) {
    let (start, delimiter) = (out.len(), legend.delimiter);
    let value = |column| value(column).filter(|it| !it.is_empty()).unwrap_or("-");
    if plain && delimiter == b' ' {
        for column in 0..legend.count {
            out.extend_from_slice(value(column).as_bytes());
            out.push(delimiter);
        }
        if memchr::memchr_iter(delimiter, &out[start..]).count() == legend.count {
            out.pop();
            return guard_line(out, start);
        }
        out.truncate(start);
    }
    for column in 0..legend.count {
        text::push_field(out, value(column), delimiter);
        out.push(delimiter);
    }
    out.pop();
    guard_line(out, start);
}

/// Escapes what would make the line at `start` read as something else: a blank at its end, a first character
/// that marks a header or a comment, and an early column that looks like a JSON block.
pub(super) fn guard_line(out: &mut Vec<u8>, start: usize) {
    if let [.., b' ' | b'\t'] = out[start..] {
        text::escape_in_place(out, out.len() - 1);
    }
    text::guard_line_start(out, start);
    while let Some(count @ 1..) = text::fields_before_block(&out[start..]) {
        let space = memchr::memchr_iter(b' ', &out[start..]).nth(count - 1).unwrap_or(0);
        text::escape_in_place(out, start + space + 1);
    }
}

/// Seconds since 1970, if a reader would take them for that: 4 to 11 digits.
pub(crate) fn unix_time(form: Timestamp) -> Option<i64> {
    form.is_possible().then(|| form.unix_seconds()).filter(|seconds| (1000..100_000_000_000).contains(seconds))
}
