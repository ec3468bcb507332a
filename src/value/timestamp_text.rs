//! Timestamps as digits and as W3CDTF.

use super::{Error, Fourteen, Timestamp, number};
use std::fmt;
use std::str::FromStr;

/// `0` stands for a digit. A W3CDTF date is a prefix of this.
const W3CDTF: &[u8; 29] = b"0000-00-00T00:00:00.000000000";

/// A timestamp's text, on the stack.
pub(crate) struct Spelled {
    bytes: [u8; 30],
    length: usize,
}

impl Spelled {
    pub(crate) fn as_str(&self) -> &str {
        std::str::from_utf8(&self.bytes[..self.length]).unwrap_or_default()
    }
}

impl Timestamp {
    /// The start of the period in 14 digits, or in 17 if the timestamp has a fraction of a second.
    pub fn to_digits(self) -> String {
        self.spell_digits(if self.digits > 14 { 17 } else { 14 }).as_str().into()
    }

    /// W3CDTF in UTC, at the timestamp's precision or the next finer one that W3CDTF has.
    pub fn to_w3cdtf(self) -> String {
        self.spell_w3cdtf().as_str().into()
    }

    #[inline(always)]
    pub(crate) fn parse(text: &[u8]) -> Option<Self> {
        Self::parse_form(text).filter(|timestamp| timestamp.is_possible())
    }

    /// Also reads impossible dates, such as day `00`, so that writers can respell their digits.
    #[inline(always)]
    pub(crate) fn parse_form(text: &[u8]) -> Option<Self> {
        match text.try_into().ok().map(Fourteen::of_digits).and_then(Self::from_fourteen) {
            Some(timestamp) => Some(timestamp),
            None => Self::from_digits(text).or_else(|| Self::from_w3cdtf(text)),
        }
    }

    #[inline(always)]
    pub(crate) fn from_fourteen(digits: Fourteen) -> Option<Self> {
        let (date, date_faults) = number::digit_values(digits.date.to_le_bytes(), !0);
        let (time, time_faults) = number::digit_values(digits.time.to_le_bytes(), !0);
        let [century, _, year, _, month, _, day, _] = number::pairs(date).to_le_bytes();
        let [_, _, hour, _, minute, _, second, _] = number::pairs(time).to_le_bytes();
        let year = u16::from(century) * 100 + u16::from(year);
        (date_faults | time_faults == 0).then_some(Self {
            year,
            month,
            day,
            hour,
            minute,
            second,
            nanosecond: 0,
            digits: 14,
        })
    }

    fn from_digits(text: &[u8]) -> Option<Self> {
        (4..=17).contains(&text.len()).then(|| Self::from_prefix(text))?
    }

    /// The start of the period that the first 4 to 23 digits name.
    #[inline]
    fn from_prefix(digits: &[u8]) -> Option<Self> {
        let mut timestamp = match digits.split_first_chunk() {
            Some((whole, fraction)) => {
                let given = if fraction.is_empty() { 0 } else { number::parse(fraction)? as u32 };
                let nanosecond = given * 10u32.pow(9 - fraction.len() as u32);
                Self { nanosecond, ..Self::from_fourteen(Fourteen::of_digits(whole))? }
            }
            None => {
                let mut whole = [b'0'; 14];
                whole[..digits.len()].copy_from_slice(digits);
                Self::from_fourteen(Fourteen::of_digits(&whole))?
            }
        };
        timestamp.month = timestamp.month.max(u8::from(digits.len() < 6));
        timestamp.day = timestamp.day.max(u8::from(digits.len() < 8));
        timestamp.digits = digits.len() as u8;
        Some(timestamp)
    }

    fn from_w3cdtf(text: &[u8]) -> Option<Self> {
        let (local, east) = match text {
            _ if matches!(text.len(), 7 | 10) => (text, 0),
            [local @ .., b'Z'] if local.len() >= 16 => (local, 0),
            [local @ .., sign @ (b'+' | b'-'), h1, h2, b':', m1, m2] if local.len() >= 16 => {
                let hours = number::parse(&[*h1, *h2]).filter(|&hours| hours < 24)?;
                let minutes = number::parse(&[*m1, *m2]).filter(|&minutes| minutes < 60)?;
                let seconds = (hours * 3600 + minutes * 60) as i64;
                (local, if *sign == b'+' { seconds } else { -seconds })
            }
            _ => return None,
        };
        if !matches!(local.len(), 7 | 10 | 16 | 19 | 21..=29) {
            return None;
        }
        let (mut digits, mut count) = ([0; 23], 0);
        for (&byte, &expected) in local.iter().zip(W3CDTF) {
            if expected == b'0' {
                digits[count] = byte;
                count += 1;
            } else if byte != expected {
                return None;
            }
        }
        let local = Self::from_prefix(&digits[..count])?;
        if east == 0 || !local.is_possible() {
            return Some(local);
        }
        let utc = Self::from_unix_seconds(local.unix_seconds() - east).ok()?;
        Some(Self { nanosecond: local.nanosecond, digits: local.digits, ..utc })
    }

    /// The first `length` of the 23 digits.
    pub(crate) fn spell_digits(self, length: usize) -> Spelled {
        let mut bytes = [b'0'; 30];
        let (century, year) = ((self.year / 100) as u8, (self.year % 100) as u8);
        let units = [century, year, self.month, self.day, self.hour, self.minute, self.second];
        for (pair, unit) in bytes.as_chunks_mut().0.iter_mut().zip(units) {
            *pair = [b'0' + unit / 10, b'0' + unit % 10];
        }
        let mut fraction = self.nanosecond;
        for digit in bytes[14..23].iter_mut().rev() {
            *digit = b'0' + (fraction % 10) as u8;
            fraction /= 10;
        }
        Spelled { bytes, length }
    }

    pub(crate) fn spell_w3cdtf(self) -> Spelled {
        let length = match self.digits {
            ..=4 => 4,
            5..=6 => 7,
            7..=8 => 10,
            9..=12 => 16,
            13..=14 => 19,
            digits => usize::from(digits) + 6,
        };
        let mut digits = self.spell_digits(23).bytes.into_iter();
        let mut bytes = [b'Z'; 30];
        for (byte, &pattern) in bytes.iter_mut().zip(&W3CDTF[..length]) {
            *byte = if pattern == b'0' { digits.next().unwrap_or(b'0') } else { pattern };
        }
        Spelled { bytes, length: length + usize::from(length > 10) }
    }
}

impl FromStr for Timestamp {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let timestamp = Self::parse_form(text.as_bytes()).ok_or(Error::TimestampForm)?;
        timestamp.is_possible().then_some(timestamp).ok_or(Error::ImpossibleDate)
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.digits {
            ..=17 => f.pad(self.spell_digits(self.digits.into()).as_str()),
            _ => f.pad(self.spell_w3cdtf().as_str()),
        }
    }
}

impl fmt::Debug for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Timestamp({self})")
    }
}
