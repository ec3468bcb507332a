//! The rules for numbers, timestamps and JSON types that the dialects share.

use crate::check::code::Code;
use crate::check::sink::{Quoted, Sink};
use crate::row::Dialect;
use crate::value::{Timestamp, number};

pub(crate) fn check_number(name: &str, text: Option<&str>, sink: &mut Sink) {
    if let Some(text) = text.filter(|text| number::parse(text.as_bytes()).is_none()) {
        sink.add(Code::BadNumber, format_args!("the {name} {} is not a whole number", Quoted(text)));
    }
}

pub(crate) fn check_timestamp_text(text: &str, dialect: Dialect, sink: &mut Sink) {
    let (quoted, is_digits) = (Quoted(text), number::is_digits(text.as_bytes()));
    let is_w3cdtf = text.len() == 4 || !is_digits && (text.len() <= 10 || text.ends_with('Z'));
    match (Timestamp::parse_form(text.as_bytes()), dialect) {
        (None, _) => sink.add(Code::BadTimestamp, format_args!("{quoted} is not a timestamp")),
        (Some(form), _) if !form.is_possible() => {
            sink.add(Code::ImpossibleDate, format_args!("{quoted} is no date and time that exists"))
        }
        (_, Dialect::OpenWayback) if is_w3cdtf => {}
        (_, Dialect::OpenWayback) => {
            sink.add(Code::TimestampForm, format_args!("the timestamp {quoted} is not W3CDTF in UTC"))
        }
        (_, Dialect::Cdx) => sink.add(Code::UnusualTimestamp, format_args!("the timestamp {quoted} is not 14 digits")),
        _ => sink.add(Code::TimestampForm, format_args!("the timestamp {quoted} is not 14 or 17 digits")),
    }
}

/// Checks the JSON type of a member. A string is always accepted, since tools write numbers as strings.
pub(crate) fn check_type(name: &str, json: &str, is_number: bool, sink: &mut Sink) {
    if !(json.starts_with('"') || is_number && json.starts_with(|first: char| first.is_ascii_digit() || first == '-')) {
        let expected = if is_number { "a number" } else { "a string" };
        sink.add(Code::MemberType, format_args!("`{name}` should be {expected}, but is {}", Quoted(json)));
    }
}
