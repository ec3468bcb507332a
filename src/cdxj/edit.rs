//! Replaces one field or one member of a CDXJ line, and leaves all its other bytes alone.

use super::write::{push_escaped, push_leading_field};
use super::{Value, aliases, any_json, general, members};
use crate::row::{Dialect, Row, Slot};
use crate::{Limits, text};
use std::ops::Range;

/// A line with no key, no timestamp and no members.
pub(super) fn blank(dialect: Dialect) -> Row<'static> {
    let line: &[u8] = if dialect == Dialect::OpenWayback { b"- - response {}" } else { b"- - {}" };
    general::one_line(line, dialect).expect("these two constants parse")
}

/// Sets one of the fields that stand before the block.
pub(super) fn set_field(row: &mut Row<'static>, slot: Slot, value: &str) {
    let place = row.flags.dialect.leading_slots().iter().position(|&it| it == slot);
    let mut line = Vec::with_capacity(row.line().len() + value.len());
    for (index, field) in row.line().splitn(row.flags.dialect.leading_slots().len() + 1, |&it| it == b' ').enumerate() {
        match Some(index) == place {
            true => push_leading_field(&mut line, Some(value), slot),
            false => line.extend_from_slice(field),
        }
        line.push(b' ');
    }
    line.pop();
    if slot == Slot::Key {
        text::guard_line_start(&mut line, 0);
    }
    replace(row, &line);
}

/// The member that a common field of a WACZ line is read from. A second one would leave the old value in the line.
pub(super) fn name_in_use(row: &Row<'_>, slot: Slot) -> &'static str {
    let is_read = |alias| members::json(row, alias).is_some_and(|it| aliases::is_in_use(row, slot, &Value::Json(it)));
    let alias = aliases::ALIASES.into_iter().find(|&(alias, it)| it == slot && is_read(alias));
    alias.map_or(Slot::COMMON[slot.index()].1, |(alias, _)| alias)
}

/// Sets a member to any JSON. `null` removes it.
pub(super) fn set_json(row: &mut Row<'static>, name: &str, value: &serde_json::Value) {
    match value {
        serde_json::Value::Null => remove(row, name),
        serde_json::Value::String(text) => set_text(row, name, text),
        _ => match value.to_string() {
            json if any_json::is_readable(&json) => set(row, name, &json),
            // No reader would take the line, and `get` gives the same text for a string.
            json => set_text(row, name, &json),
        },
    }
}

pub(super) fn set_text(row: &mut Row<'static>, name: &str, text: &str) {
    set(row, name, &quoted(text, is_compact(row)));
}

/// Sets a number in the style of the member that it replaces, or else of the line's other numbers.
pub(super) fn set_number(row: &mut Row<'static>, name: &str, digits: &str) {
    let is_bare = |name: &str| members::json(row, name).filter(|&it| it != "null").map(|json| !json.starts_with('"'));
    let is_bare = is_bare(name)
        .or((row.flags.dialect == Dialect::OpenWayback).then_some(true))
        .or_else(|| ["status", "length", "offset"].into_iter().find_map(is_bare))
        .unwrap_or_else(|| is_compact(row));
    if is_bare { set(row, name, digits) } else { set_text(row, name, digits) }
}

/// Removes every member with this name.
pub(super) fn remove(row: &mut Row<'static>, name: &str) {
    rewrite(row, name, None);
}

fn set(row: &mut Row<'static>, name: &str, json: &str) {
    rewrite(row, name, Some(json));
}

/// A member's place in the line.
struct Member {
    is_wanted: bool,
    /// From the end of the value before it, or of the opening brace, to the end of its own.
    whole: Range<usize>,
    value_start: usize,
}

/// Gives the first member called `name` this value, or adds one, and removes any others of that name.
fn rewrite(row: &mut Row<'static>, name: &str, mut json: Option<&str>) {
    let (old, compact) = (row.line(), is_compact(row));
    let body = old.len() - members::block(row).len() + 1;
    let (mut found, mut end) = (Vec::new(), body);
    members::for_each(row, |own, value| {
        let value_start = value.as_ptr().addr() - old.as_ptr().addr();
        found.push(Member { is_wanted: own == name, whole: end..value_start + value.len(), value_start });
        end = value_start + value.len();
    });
    let mut line = old[..body].to_vec();
    for Member { is_wanted, mut whole, value_start } in found {
        if line.len() == body && whole.start > body {
            // The member has become the first, so it loses its comma.
            whole.start += old[whole.clone()].iter().take_while(|&&byte| byte != b'"').count();
        }
        if !is_wanted {
            line.extend_from_slice(&old[whole]);
        } else if let Some(json) = json.take() {
            line.extend([&old[whole.start..value_start], json.as_bytes()].concat());
        }
    }
    if let Some(json) = json {
        let space = if compact { "" } else { " " };
        let comma = if line.len() == body { String::new() } else { format!(",{space}") };
        line.extend(format!("{comma}{}:{space}{json}", quoted(name, compact)).bytes());
    }
    line.extend_from_slice(&old[end..]);
    replace(row, &line);
}

/// Whether the first member has no space after its colon.
fn is_compact(row: &Row<'_>) -> bool {
    let mut first = None;
    members::for_each(row, |_, value| _ = first.get_or_insert(value.as_ptr().addr() - row.line().as_ptr().addr()));
    first.is_some_and(|start| row.line()[start - 1] == b':')
}

fn quoted(text: &str, compact: bool) -> String {
    let mut json = vec![b'"'];
    push_escaped(&mut json, text, !compact);
    json.push(b'"');
    text::to_text(&json).into_owned()
}

fn replace(row: &mut Row<'static>, line: &[u8]) {
    // The line may have been read under higher limits than the default ones.
    let parsed = general::parse(line, row.flags.dialect, &Limits::new().json_depth(usize::MAX));
    *row = parsed.expect("an escaped value in place of another leaves a sound line").into_owned();
}

/// What the owned records of both dialects offer for their block.
macro_rules! block_setters {
    ($dialect:expr) => {
        impl RecordBuf {
            /// Sets any member by its name in this dialect, to a string, a number or any other JSON.
            /// A new member comes last, and `null` removes one. The fields before the block are no members.
            pub fn set(&mut self, name: &str, value: impl Into<serde_json::Value>) -> &mut Self {
                $crate::cdxj::edit::set_json(&mut self.record.row, name, &value.into());
                self.update_key()
            }

            /// Removes any member by its name in this dialect.
            pub fn remove(&mut self, name: &str) -> &mut Self {
                self.set(name, serde_json::Value::Null)
            }

            fn blank() -> Self {
                Self { record: Record { row: $crate::cdxj::edit::blank($dialect) }, is_key_computed: true }
            }

            fn kept(&self) -> &[u8] {
                self.as_bytes()
            }

            fn from_kept(line: &[u8]) -> Result<Self, Error> {
                Record::parse(line).map(Self::from)
            }
        }
    };
}
pub(super) use block_setters;

/// The `pywb` key of the row's URL and request.
pub(super) fn computed_key(row: &Row<'_>) -> Option<String> {
    let member = |name| members::json(row, name).and_then(|json| Value::Json(json).text());
    let (method, body) = (member("method"), member("requestBody"));
    Some(crate::surt::Profile::Pywb.request_key(row.text(Slot::Url)?, method.as_deref(), body.as_deref()))
}
