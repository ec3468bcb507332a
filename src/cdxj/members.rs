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

pub(crate) fn all<'r>(row: &'r Row<'_>) -> Vec<(Cow<'r, str>, Cow<'r, str>)> {
    let mut all = Vec::new();
    for_each(row, |name, json| all.extend(Value::Json(json).text().map(|text| (row.fields.detach(name), text))));
    all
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

/// What both dialects' records offer for their JSON block.
macro_rules! block_accessors {
    () => {
        /// The JSON block as it stands in the line.
        pub fn block(&self) -> &str {
            $crate::cdxj::members::block(&self.row)
        }

        /// Any member by its name in this dialect: the text of a string, or else the JSON of the
        /// value. `null` is absent, and of two members with one name the last counts.
        pub fn get(&self, name: &str) -> Option<std::borrow::Cow<'_, str>> {
            $crate::cdxj::members::get(&self.row, name)
        }

        /// The name and the text of each member of the block, in order, as [`get`](Self::get) gives them.
        pub fn members(&self) -> impl Iterator<Item = (std::borrow::Cow<'_, str>, std::borrow::Cow<'_, str>)> {
            $crate::cdxj::members::all(&self.row).into_iter()
        }

        /// The JSON block as the caller's own type, which may borrow from the record.
        ///
        /// # Errors
        ///
        /// [`Error::Json`] if the block does not fit the type.
        pub fn deserialize<'r, T: serde::Deserialize<'r>>(&'r self) -> Result<T, Error> {
            $crate::cdxj::members::deserialize(&self.row)
        }
    };
}
pub(super) use block_accessors;
