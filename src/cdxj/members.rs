//! The members of a block that has already been found valid.

use super::{Error, Value, any_json, flat_json};
use crate::row::{Dialect, Row};
use crate::scan::Lookahead;
use std::borrow::Cow;

/// The JSON block of a row, which is empty for classic CDX.
pub(crate) fn block<'r>(row: &'r Row<'_>) -> &'r str {
    if row.flags.dialect == Dialect::Cdx {
        return "";
    }
    let leading = row.flags.dialect.leading_slots().len();
    let start = memchr::memchr_iter(b' ', row.line()).take(leading).last().map_or(0, |space| space + 1);
    simdutf8::basic::from_utf8(&row.line()[start..]).unwrap_or_default()
}

/// Calls `member` with each name and the JSON of its value, in order.
pub(crate) fn for_each<'r>(row: &'r Row<'_>, mut member: impl FnMut(&str, &'r str)) {
    let block = block(row);
    // The parser has validated the block, so neither walk can fail.
    if row.flags.plain {
        let (mut lookahead, mut at) = (Lookahead::new(), 0);
        let marked = lookahead.mark(block.as_bytes());
        while let Some((name, value)) = flat_json::member::<false>(&marked, &mut at) {
            member(&block[name], &block[value.start - (at - value.end)..at]);
        }
    } else {
        let _ = any_json::walk(block, member);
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
