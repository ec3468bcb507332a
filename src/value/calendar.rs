//! The proleptic Gregorian calendar.

/// Days from 0000-01-01 to 1970-01-01.
const EPOCH: i64 = 719_528;

fn is_leap(year: u16) -> bool {
    year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400))
}

/// Zero for a month that does not exist.
#[inline]
pub(super) fn days_in_month(year: u16, month: u8) -> u8 {
    match month {
        2 => 28 + u8::from(is_leap(year)),
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => 0,
    }
}

/// Whether the day exists. It uses a table, because a branch on the month could not be predicted.
#[inline(always)]
pub(super) fn is_date(year: u16, month: u8, day: u8) -> bool {
    const DAYS: [u8; 13] = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    DAYS.get(usize::from(month)).is_some_and(|&days| day.wrapping_sub(1) < days) || is_leap_day(year, month, day)
}

#[cold]
fn is_leap_day(year: u16, month: u8, day: u8) -> bool {
    (month, day) == (2, 29) && is_leap(year)
}

fn first_day_of(year: i64) -> i64 {
    year * 365 + (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400 - EPOCH
}

/// Days since 1970-01-01.
pub(super) fn to_days(year: u16, month: u8, day: u8) -> i64 {
    let earlier_months: i64 = (1..month).map(|month| i64::from(days_in_month(year, month))).sum();
    first_day_of(year.into()) + earlier_months + i64::from(day) - 1
}

/// Year, month and day; `None` outside the years 0 to 9999.
pub(super) fn from_days(days: i64) -> Option<(u16, u8, u8)> {
    if !(first_day_of(0)..first_day_of(10_000)).contains(&days) {
        return None;
    }
    // No year has fewer than 365 days, so this starts at the year or a few after it.
    let year = (0..=(days + EPOCH) / 365).rfind(|&year| first_day_of(year) <= days)?;
    let mut day = days - first_day_of(year);
    for month in 1..=12 {
        let length = i64::from(days_in_month(year as u16, month));
        if day < length {
            return Some((year as u16, month, day as u8 + 1));
        }
        day -= length;
    }
    None
}
