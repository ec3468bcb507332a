//! Splits a query string, and reads each kind of value.

use super::error::Error;
use crate::value::{Timestamp, number};
use std::borrow::Cow;

/// Each name and value, with `+` and escapes decoded. They stay bytes, since a URL need not be UTF-8.
pub(super) fn split(query: &str) -> impl Iterator<Item = (Cow<'_, [u8]>, Cow<'_, [u8]>)> {
    let pairs = query.strip_prefix('?').unwrap_or(query).split('&').map(|it| it.split_once('=').unwrap_or((it, "")));
    pairs.map(|(name, value)| (decode(name), decode(value)))
}

fn decode(text: &str) -> Cow<'_, [u8]> {
    match text.contains('+') {
        true => percent_encoding::percent_decode_str(&text.replace('+', " ")).collect(),
        false => percent_encoding::percent_decode_str(text).into(),
    }
}

pub(super) struct Parameter<'p> {
    pub(super) name: &'p str,
    pub(super) value: &'p str,
}

impl Parameter<'_> {
    pub(super) fn is_not(&self, expected: &str) -> Error {
        Error::bad_value(self.name, self.value, expected)
    }

    pub(super) fn switch(&self) -> Result<bool, Error> {
        match &*self.value.to_ascii_lowercase() {
            "true" | "1" | "yes" | "on" => Ok(true),
            "false" | "0" | "no" | "off" => Ok(false),
            _ => Err(self.is_not("true or false")),
        }
    }

    pub(super) fn number(&self, least: u64) -> Result<u64, Error> {
        let number = self.value.parse().ok().filter(|&number| number >= least);
        number.ok_or_else(|| self.is_not(&format!("a whole number from {least} up")))
    }

    /// The start of the period. Any number of digits will do: `20201` begins with November, as in pywb.
    pub(super) fn start(&self) -> Result<Timestamp, Error> {
        self.time(&["10000101000000"])
    }

    /// The last second of the period, or the given fraction of a second.
    pub(super) fn end(&self) -> Result<Timestamp, Error> {
        // Where the digits leave the day open, it is the last that the month has.
        let time = self.time(&["29991231235959", "29991230235959", "29991229235959", "29991228235959"])?;
        if time.to_digits().len() > 14 { Ok(time) } else { self.last_second(time) }
    }

    fn last_second(&self, period: Timestamp) -> Result<Timestamp, Error> {
        Timestamp::from_unix_seconds(period.end().unix_seconds()).map_err(|_| self.is_not("a time"))
    }

    /// The time, with missing digits from the first of `paddings` that makes a date.
    fn time(&self, paddings: &[&str]) -> Result<Timestamp, Error> {
        let time = match self.value.len() {
            given @ ..14 if number::is_digits(self.value.as_bytes()) => {
                paddings.iter().find_map(|padding| [self.value, &padding[given..]].concat().parse().ok())
            }
            _ => self.value.parse().ok(),
        };
        time.ok_or_else(|| self.is_not("a time such as 2024 or 20240102030405"))
    }
}
