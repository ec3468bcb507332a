//! An instant and how precisely it was given.

use super::{Error, calendar};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// A UTC instant between the years 0 and 9999, and how precisely it was given.
///
/// It parses from 4 to 17 digits and from W3CDTF. A timestamp of low precision stands for the start
/// of its period. Timestamps order by instant; of two at one instant, the less precise comes first.
///
/// `Display` writes the digits that the timestamp has, or W3CDTF if it is finer than milliseconds.
///
/// ```
/// use cdxkit::value::{Precision, Timestamp};
///
/// let month: Timestamp = "202402".parse()?;
/// assert_eq!(month.precision(), Precision::Month);
/// assert_eq!(month.to_digits(), "20240201000000");
/// assert_eq!(month.to_w3cdtf(), "2024-02");
///
/// let instant: Timestamp = "2024-02-29T13:00:00.25+01:00".parse()?;
/// assert_eq!(instant.to_digits(), "20240229120000250");
/// assert!(month < instant && instant < month.end());
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Timestamp {
    pub(super) year: u16,
    pub(super) month: u8,
    pub(super) day: u8,
    pub(super) hour: u8,
    pub(super) minute: u8,
    pub(super) second: u8,
    pub(super) nanosecond: u32,
    /// How many digits were given: 4 to 23.
    pub(super) digits: u8,
}

/// The finest unit that a [`Timestamp`] gives in full.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Precision {
    /// `2024`
    Year,
    /// `2024-01`
    Month,
    /// `2024-01-02`
    Day,
    /// `2024010203`, which W3CDTF can only write as a minute.
    Hour,
    /// `2024-01-02T03:04Z`
    Minute,
    /// `2024-01-02T03:04:05Z`
    Second,
    /// This many digits of a second, from 1 to 9.
    Fraction(u8),
}

impl Timestamp {
    /// The second that is `seconds` after the start of 1970.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] outside the years 0 to 9999.
    pub fn from_unix_seconds(seconds: i64) -> Result<Self, Error> {
        let (year, month, day) = calendar::from_days(seconds.div_euclid(86_400)).ok_or(Error::OutOfRange)?;
        let time = seconds.rem_euclid(86_400);
        let (hour, minute, second) = ((time / 3600) as u8, (time / 60 % 60) as u8, (time % 60) as u8);
        Ok(Self { year, month, day, hour, minute, second, nanosecond: 0, digits: 14 })
    }

    /// Whole seconds since the start of 1970.
    pub fn unix_seconds(self) -> i64 {
        calendar::to_days(self.year, self.month, self.day) * 86_400
            + i64::from(self.hour) * 3600
            + i64::from(self.minute) * 60
            + i64::from(self.second)
    }

    /// Nanoseconds since the start of 1970, whatever the precision.
    #[cfg(feature = "index")]
    pub(crate) fn instant(self) -> i128 {
        i128::from(self.unix_seconds()) * 1_000_000_000 + i128::from(self.nanosecond)
    }

    /// A number that orders as the timestamp does, and compares without a branch.
    #[inline(always)]
    fn rank(self) -> u128 {
        let [century, year] = self.year.to_be_bytes();
        let seconds = u64::from_be_bytes([0, century, year, self.month, self.day, self.hour, self.minute, self.second]);
        u128::from(seconds) << 64 | u128::from(self.nanosecond) << 8 | u128::from(self.digits)
    }

    /// The year, from 0 to 9999.
    #[inline]
    pub fn year(self) -> u16 {
        self.year
    }

    /// The month, from 1 to 12.
    #[inline]
    pub fn month(self) -> u8 {
        self.month
    }

    /// The day of the month, from 1.
    #[inline]
    pub fn day(self) -> u8 {
        self.day
    }

    /// The hour, from 0 to 23.
    #[inline]
    pub fn hour(self) -> u8 {
        self.hour
    }

    /// The minute, from 0 to 59.
    #[inline]
    pub fn minute(self) -> u8 {
        self.minute
    }

    /// The second, from 0 to 59.
    #[inline]
    pub fn second(self) -> u8 {
        self.second
    }

    /// The fraction of the second, in nanoseconds.
    #[inline]
    pub fn nanosecond(self) -> u32 {
        self.nanosecond
    }

    /// How precisely the timestamp was given.
    #[inline]
    pub fn precision(self) -> Precision {
        match self.digits {
            ..=5 => Precision::Year,
            6..=7 => Precision::Month,
            8..=9 => Precision::Day,
            10..=11 => Precision::Hour,
            12..=13 => Precision::Minute,
            14 => Precision::Second,
            digits => Precision::Fraction(digits - 14),
        }
    }

    /// The last nanosecond of the period: for `2024`, the end of 31 December.
    #[must_use]
    pub fn end(self) -> Self {
        // A unit whose digits stand before position `end` is kept, and nines fill the rest.
        let fill = |value: u8, end: u8, most: u8| match end.saturating_sub(self.digits) {
            0 => value,
            1 => (value / 10 * 10 + 9).min(most),
            _ => most,
        };
        let month = fill(self.month, 6, 12);
        let unknown_fraction = 10u32.pow(u32::from(23 - self.digits.max(14)));
        Self {
            year: self.year,
            month,
            day: fill(self.day, 8, calendar::days_in_month(self.year, month)),
            hour: fill(self.hour, 10, 23),
            minute: fill(self.minute, 12, 59),
            second: fill(self.second, 14, 59),
            nanosecond: self.nanosecond + unknown_fraction - 1,
            digits: 23,
        }
    }

    #[inline(always)]
    pub(crate) fn is_possible(self) -> bool {
        (self.hour < 24) & (self.minute < 60) & (self.second < 60) && calendar::is_date(self.year, self.month, self.day)
    }
}

impl Ord for Timestamp {
    #[inline]
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.rank().cmp(&other.rank())
    }
}

impl PartialOrd for Timestamp {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

/// The precision is a second, or a nanosecond if the time has a fraction.
impl TryFrom<SystemTime> for Timestamp {
    type Error = Error;

    fn try_from(time: SystemTime) -> Result<Self, Error> {
        let nanoseconds = match time.duration_since(UNIX_EPOCH) {
            Ok(after) => after.as_nanos() as i128,
            Err(before) => -(before.duration().as_nanos() as i128),
        };
        let seconds = nanoseconds.div_euclid(1_000_000_000).try_into().map_err(|_| Error::OutOfRange)?;
        let nanosecond = nanoseconds.rem_euclid(1_000_000_000) as u32;
        let digits = if nanosecond == 0 { 14 } else { 23 };
        Ok(Self { nanosecond, digits, ..Self::from_unix_seconds(seconds)? })
    }
}

/// Fails where the system's clock starts later than the timestamp, as Windows' does in 1601.
impl TryFrom<Timestamp> for SystemTime {
    type Error = Error;

    fn try_from(timestamp: Timestamp) -> Result<Self, Error> {
        let seconds = timestamp.unix_seconds();
        let distance = Duration::from_secs(seconds.unsigned_abs());
        let whole = if seconds < 0 { UNIX_EPOCH.checked_sub(distance) } else { UNIX_EPOCH.checked_add(distance) };
        whole
            .and_then(|whole| whole.checked_add(Duration::from_nanos(timestamp.nanosecond.into())))
            .ok_or(Error::OutOfRange)
    }
}
