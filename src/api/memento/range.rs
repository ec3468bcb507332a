//! The `Range` field of a request.

use std::ops::Range;

/// The bytes of a payload of `length` that the field asks for, which may be none. `None` if it is malformed or lists
/// several ranges, so that the whole payload is served.
pub(super) fn parse(field: &str, length: u64) -> Option<Range<u64>> {
    let (unit, range) = field.trim().split_once('=')?;
    let (first, last) = range.split_once('-').filter(|_| unit.eq_ignore_ascii_case("bytes"))?;
    let number = |text: &str| {
        let is_number = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        is_number.then(|| text.parse().unwrap_or(u64::MAX))
    };
    match (first, last) {
        ("", count) => Some(length.saturating_sub(number(count)?)..length),
        (first, "") => Some(number(first)?..length),
        (first, last) => {
            let (first, last) = (number(first)?, number(last)?);
            (first <= last).then(|| first..last.saturating_add(1).min(length))
        }
    }
}
