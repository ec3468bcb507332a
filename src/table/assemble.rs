//! Makes a capture of a row, whichever columns it has and whoever wrote it.

use super::column::Column;
use super::{ErrorKind, time};
use crate::cdxj::{Value, any_json};
use crate::row::Slot;
use crate::surt::Profile;
use crate::value::number;
use crate::{Capture, Timestamp, text};
use std::borrow::Cow;

/// A value that is not null, with the width and the encoding of its column forgotten.
#[derive(Clone, Copy)]
pub(super) enum Cell<'a> {
    Text(&'a [u8]),
    Integer(i128),
    Float(f64),
    Boolean(bool),
    /// Nanoseconds since 1970. A time with no zone is taken for UTC.
    Instant(i128),
    /// Days since 1970.
    Date(i64),
}

/// What a column gives to a capture.
pub(super) enum Role {
    Field(Slot),
    Member(Cow<'static, str>),
    Extra,
}

pub(super) struct Input {
    name: String,
    role: Role,
}

/// Decides what the columns of a table are for. Each comes with its name and whether its type can be a [`Cell`].
///
/// The parts of the URL have no use beside the URL, and a foreign column of another type is left out.
pub(super) fn inputs(columns: &[(&str, bool)]) -> Result<Vec<Option<Input>>, ErrorKind> {
    let known = Vec::from_iter(columns.iter().filter_map(|(name, _)| Column::named(name)));
    if ![Column::Key, Column::Url, Column::Filename].iter().any(|column| known.contains(column)) {
        return Err(ErrorKind::Unrelated("it has no column url_surtkey, url or warc_filename".into()));
    }
    if let Some(twice) = Column::ALL.iter().find(|&column| known.iter().filter(|&it| it == column).count() > 1) {
        return Err(ErrorKind::Unrelated(format!("it has two columns {}", twice.name())));
    }
    let has_url = known.contains(&Column::Url);
    let input = |&(name, is_readable): &(&str, bool)| {
        let role = match Column::named(name) {
            Some(column) if column.is_url_part() && has_url => return Ok(None),
            Some(_) if !is_readable => return Err(ErrorKind::Unsupported(format!("the type of column {name}"))),
            None if !is_readable => return Ok(None),
            Some(column) => role(column),
            // A foreign column such as `status` fills the field of that name, unless that has its own column.
            None => match Slot::named(name) {
                Some(slot) if known.iter().any(|&it| matches!(role(it), Role::Field(own) if own == slot)) => {
                    Role::Member([crate::row::OTHER, name].concat().into())
                }
                Some(slot) => Role::Field(slot),
                None => Role::Member(name.to_owned().into()),
            },
        };
        Ok(Some(Input { name: name.into(), role }))
    };
    columns.iter().map(input).collect()
}

fn role(column: Column) -> Role {
    Role::Field(match column {
        Column::Key => Slot::Key,
        Column::Url => Slot::Url,
        Column::Time => Slot::Timestamp,
        Column::Status => Slot::Status,
        Column::Redirect => Slot::Redirect,
        Column::Digest => Slot::Digest,
        Column::Mime => Slot::Mime,
        Column::Filename => Slot::Filename,
        Column::Offset => Slot::Offset,
        Column::Length => Slot::Length,
        Column::Extra => return Role::Extra,
        other => {
            let member = Column::MEMBERS.iter().find(|(column, _)| *column == other);
            return Role::Member(member.map_or(other.name(), |(_, name)| name).into());
        }
    })
}

/// The capture of one row.
pub(super) fn capture<'a>(row: impl Iterator<Item = (&'a Input, Cell<'a>)> + Clone) -> Result<Capture, ErrorKind> {
    let fault = |input: &Input, reason: String| ErrorKind::Value { column: input.name.clone(), reason };
    let (mut capture, mut others, mut late) = (Capture::default(), Vec::new(), Vec::new());
    if let Some((input, cell)) = row.clone().find(|(input, _)| matches!(input.role, Role::Extra)) {
        others = extra_members(cell).map_err(|reason| fault(input, reason))?;
    }
    for (input, cell) in row.filter(|(input, _)| !matches!(input.role, Role::Extra)) {
        if matches!(input.role, Role::Field(Slot::Timestamp)) && is_count_of_time(cell) {
            return Err(fault(input, "a number is a date only with 8, 14 or 17 digits; cast it to a timestamp".into()));
        }
        let text = spell(cell).map_err(|reason| fault(input, reason.into()))?;
        match &input.role {
            Role::Field(slot) => _ = capture.put(*slot, &field_text(*slot, cell, text)),
            // A member's column has the last of its values.
            Role::Member(name) if others.iter().any(|(other, _)| other == name) => late.push((name, cell, text)),
            Role::Member(name) => push_member(&mut capture, name, cell, &text),
            Role::Extra => {}
        }
    }
    others.iter().for_each(|(name, json)| push_other(&mut capture, name, json));
    late.iter().for_each(|(name, cell, text)| push_member(&mut capture, name, *cell, text));
    // The record had no key, and the one in the column is what a writer computes anyway.
    if others.iter().any(|(name, json)| name == "urlkey" && *json == "null") && has_computed_key(&capture) {
        capture.remove("urlkey");
    }
    Ok(capture)
}

/// Whether a number may count from 1970 in some unit. Its digits could pass for a date: 1701021200 is not in 1701.
fn is_count_of_time(cell: Cell<'_>) -> bool {
    let number = match cell {
        Cell::Integer(number) => number,
        Cell::Float(number) if number.fract() == 0.0 => number as i128,
        other => return matches!(other, Cell::Float(_)),
    };
    !matches!(number.checked_ilog10().map(|power| power + 1), Some(8 | 14 | 17))
}

fn has_computed_key(capture: &Capture) -> bool {
    let (method, body) = (capture.get("method"), capture.get("requestBody"));
    let computed = capture.url().map(|url| Profile::Pywb.request_key(url, method.as_deref(), body.as_deref()));
    computed.as_deref() == capture.key()
}

fn extra_members(cell: Cell<'_>) -> Result<Vec<(String, &str)>, String> {
    let Cell::Text(bytes) = cell else { return Err("it is not text".into()) };
    let (json, mut members) = (str::from_utf8(bytes).map_err(|error| error.to_string())?, Vec::new());
    any_json::walk(json, |name, json| members.push((name.to_owned(), json)))
        .map_err(|error| format!("it is not a JSON object: {error}"))?;
    match members.iter().find(|(_, json)| !any_json::is_readable(json)) {
        Some((name, _)) => Err(format!("its member {name} nests too deeply, or has a bad escape or number")),
        None => Ok(members),
    }
}

fn spell(cell: Cell<'_>) -> Result<Cow<'_, str>, &'static str> {
    const OUT_OF_RANGE: &str = "the time is outside the years 0 to 9999";
    Ok(match cell {
        Cell::Text(bytes) => text::to_text(bytes),
        Cell::Integer(number) => itoa::Buffer::new().format(number).to_owned().into(),
        // A whole number has no point, so an offset that has been through pandas is an offset again.
        Cell::Float(number) => number.to_string().into(),
        Cell::Boolean(value) => value.to_string().into(),
        Cell::Instant(nanoseconds) => time::from_nanoseconds(nanoseconds).ok_or(OUT_OF_RANGE)?.to_string().into(),
        Cell::Date(days) => {
            let start = Timestamp::from_unix_seconds(days.saturating_mul(86_400)).map_err(|_| OUT_OF_RANGE)?;
            start.to_digits()[..8].to_owned().into()
        }
    })
}

/// SQL writes a time as `2024-01-02 03:04:05`, or with a `T`, and with or without a zone such as `+00` or ` UTC`.
fn field_text<'t>(slot: Slot, cell: Cell<'_>, text: Cow<'t, str>) -> Cow<'t, str> {
    let respelled = match (slot, cell) {
        (Slot::Timestamp, Cell::Text(_)) => text.split_once([' ', 'T']).and_then(|(date, time)| {
            let time = time.strip_suffix(" UTC").unwrap_or(time);
            ["Z", ":00", ""].iter().find_map(|end| format!("{date}T{time}{end}").parse::<Timestamp>().ok())
        }),
        _ => None,
    };
    respelled.map_or(text, |timestamp| timestamp.to_string().into())
}

fn push_member(capture: &mut Capture, name: &str, cell: Cell<'_>, text: &str) {
    let is_json =
        matches!(cell, Cell::Integer(_) | Cell::Boolean(_)) || matches!(cell, Cell::Float(it) if it.is_finite());
    capture.push_member(name, if is_json { Value::Json(text) } else { Value::Text(text.into()) });
}

/// Adds a member of `extra_members`. The exact text of a field counts unless a query has changed the field's column.
fn push_other(capture: &mut Capture, name: &str, json: &str) {
    let slot = Slot::named(name);
    if json == "null" {
        return;
    }
    let (exact, in_column) = (Value::Json(json).scalar(), slot.and_then(|slot| capture.row.stored(slot)));
    let is_outdated = exact.zip(in_column).is_some_and(|(exact, in_column)| match slot {
        Some(Slot::Timestamp) => {
            let microseconds = |text: &str| Timestamp::parse(text.as_bytes()).map(time::to_microseconds);
            microseconds(&exact) != microseconds(in_column)
        }
        _ => number::parse(exact.as_bytes()).is_none_or(|it| Some(it) != number::parse(in_column.as_bytes())),
    });
    if !is_outdated {
        // No string spans lines, so this removes only the layout of pretty-printed JSON.
        let one_line = json.contains(['\n', '\r']).then(|| json.replace(['\n', '\r'], ""));
        capture.push_member(name, Value::Json(one_line.as_deref().unwrap_or(json)));
    }
}
