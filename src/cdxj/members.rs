//! The members of a block that has already been found valid.

use super::{Error, flat, general, parse};
use crate::row::{Dialect, Row};
use crate::scan::Lookahead;
use std::borrow::Cow;

/// The value of a member, or of a CDX column on its way to being one.
#[derive(Clone, Debug)]
pub(crate) enum Value<'a> {
    Text(Cow<'a, str>),
    /// Valid JSON on one line.
    Json(&'a str),
}

impl<'a> Value<'a> {
    /// The text of a string or a number.
    pub(crate) fn scalar(&self) -> Option<Cow<'a, str>> {
        match *self {
            Self::Text(ref text) => Some(text.clone()),
            Self::Json(json) => match json.as_bytes() {
                [b'"', ..] if !json.contains('\\') => json.get(1..json.len() - 1).map(Cow::Borrowed),
                [b'"', ..] => general::decode(json).ok(),
                [b'-' | b'0'..=b'9', ..] => Some(Cow::Borrowed(json)),
                _ => None,
            },
        }
    }

    /// The text of a string, or else the JSON; `None` for `null`.
    pub(crate) fn text(&self) -> Option<Cow<'a, str>> {
        match *self {
            Self::Json("null") => None,
            Self::Json(json) => Some(self.scalar().unwrap_or(Cow::Borrowed(json))),
            Self::Text(_) => self.scalar(),
        }
    }
}

/// Empty for classic CDX.
pub(crate) fn block<'r>(row: &'r Row<'_>) -> &'r str {
    if row.flags.dialect == Dialect::Cdx {
        return "";
    }
    let leading = parse::leading_slots(row.flags.dialect).len();
    let start = memchr::memchr_iter(b' ', row.line()).take(leading).last().map_or(0, |space| space + 1);
    simdutf8::basic::from_utf8(&row.line()[start..]).unwrap_or_default()
}

/// Calls `member` with each name and the JSON of its value, in order.
pub(crate) fn for_each<'r>(row: &'r Row<'_>, mut member: impl FnMut(&str, &'r str)) {
    let block = block(row);
    // A plain row was flat when it was parsed, and any block was found valid.
    if row.flags.plain {
        let (mut lookahead, mut at) = (Lookahead::new(), 0);
        let marked = lookahead.mark(block.as_bytes());
        while let Some((name, value)) = flat::member::<false>(&marked, &mut at) {
            member(&block[name], &block[value.start - (at - value.end)..at]);
        }
    } else {
        let _ = general::walk(block, member);
    }
}

pub(crate) fn get<'r>(row: &'r Row<'_>, wanted: &str) -> Option<Cow<'r, str>> {
    Value::Json(json(row, wanted)?).text()
}

/// The JSON of the last member with this name.
pub(crate) fn json<'r>(row: &'r Row<'_>, wanted: &str) -> Option<&'r str> {
    let mut last = None;
    for_each(row, |name, json| {
        if name == wanted {
            last = Some(json);
        }
    });
    last
}

pub(crate) fn deserialize<'r, T: serde::Deserialize<'r>>(row: &'r Row<'_>) -> Result<T, Error> {
    match block(row) {
        "" => Err(Error::NoBlock),
        block => serde_json::from_str(block).map_err(|error| Error::json(&error, row.line().len() - block.len())),
    }
}
