//! Timestamps as the numbers that a table holds.

use crate::Timestamp;

pub(super) const NANOSECONDS_IN_SECOND: i64 = 1_000_000_000;

#[inline(always)]
pub(super) fn to_microseconds(timestamp: Timestamp) -> i64 {
    timestamp.unix_seconds() * 1_000_000 + i64::from(timestamp.nanosecond() / 1000)
}

/// The instant with no fraction, or with 3, 6 or 9 digits of one: the fewest that hold it.
pub(super) fn from_nanoseconds(nanoseconds: i128) -> Option<Timestamp> {
    let second = i128::from(NANOSECONDS_IN_SECOND);
    let whole = Timestamp::from_unix_seconds(nanoseconds.div_euclid(second).try_into().ok()?).ok()?;
    let fraction = match nanoseconds.rem_euclid(second) {
        0 => return Some(whole),
        fraction => format!("{fraction:09}"),
    };
    let digits = fraction.trim_end_matches('0').len().next_multiple_of(3);
    format!("{}.{}Z", whole.to_w3cdtf().trim_end_matches('Z'), &fraction[..digits]).parse().ok()
}

/// Whether the timestamp comes back from its microseconds, with its precision.
#[inline(always)]
pub(super) fn fits(timestamp: Timestamp) -> bool {
    timestamp.precision() == crate::value::Precision::Second
        || from_nanoseconds(i128::from(to_microseconds(timestamp)) * 1000) == Some(timestamp)
}
