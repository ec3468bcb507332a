//! The rules for the values of one record.

use super::openwayback;
use super::syntax::{check_number, check_timestamp_text, check_type};
use crate::Record;
use crate::cdxj::members;
use crate::check::code::Code;
use crate::check::sink::{Quoted, Sink};
use crate::row::{Dialect, Row, Slot};
use crate::value::{Digest, Timestamp, number};
use memchr::memmem::Finder;
use std::sync::LazyLock;

/// Checks the values of `record`. Returns its timestamp, so that the caller need not parse it again.
#[inline(always)]
pub(crate) fn check(record: &Record<'_>, sink: &mut Sink) -> Option<Timestamp> {
    let (row, timestamp) = (&record.row, record.timestamp());
    let dialect = row.flags.dialect;
    let is_usual_time = |text: &str| {
        text.len() == 14 || text.len() == 17 && dialect != Dialect::Cdx && number::is_digits(text.as_bytes())
    };
    if timestamp.is_none() || dialect == Dialect::OpenWayback || !row.text(Slot::Timestamp).is_some_and(is_usual_time) {
        check_timestamp(record, sink);
    }
    if !row.flags.plain || !record.key().is_some_and(|key| !matches!(key.as_bytes()[0], b'!' | b'@' | b'{')) {
        check_text(record, sink);
    }
    match row.text(Slot::Status) {
        Some(text) if !matches!(record.status(), Some(100..=599)) => {
            sink.add(Code::OddStatus, format_args!("the status {} is not a number from 100 to 599", Quoted(text)));
        }
        _ => {}
    }
    check_digest(row.text(Slot::Digest), sink);
    for (slot, name) in [(Slot::Length, "length"), (Slot::Offset, "offset")] {
        if row.number(slot).is_none() {
            check_number(name, row.text(slot), sink);
        }
    }

    // A value that begins like a number may have been a JSON number, so only other values are surely strings.
    let is_string =
        |slot| row.text(slot).is_some_and(|text| text.as_bytes().first().is_some_and(|first| *first > b'9'));
    let has_all = row.text(Slot::Offset).is_some() && is_string(Slot::Filename);
    match dialect {
        Dialect::Cdx if has_all => {}
        Dialect::Cdx => check_columns(record, sink),
        Dialect::OpenWayback => openwayback::check(row, sink),
        Dialect::Cdxj | Dialect::Jsonl => {
            let is_whole = has_all && is_string(Slot::Url) && is_string(Slot::Mime);
            if !is_whole || [Slot::Status, Slot::Digest, Slot::Length].iter().any(|&slot| row.text(slot).is_none()) {
                check_members(row, sink);
            }
            static RECORD_DIGEST: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new("\"recordDigest\""));
            if row.flags.extras && RECORD_DIGEST.find(row.line()).is_some() {
                check_digest(members::get(row, "recordDigest").as_deref(), sink);
            }
        }
    }
    timestamp
}

#[inline(always)]
fn check_digest(text: Option<&str>, sink: &mut Sink) {
    if let Some(text) = text.filter(|text| Digest::parse(text).is_none()) {
        sink.add(Code::OddDigest, format_args!("the digest {} is no known hash in base32 or hex", Quoted(text)));
    }
}

fn has_column(record: &Record<'_>, slot: Slot) -> bool {
    record.row.flags.dialect != Dialect::Cdx || record.letters.has_column(slot)
}

fn check_timestamp(record: &Record<'_>, sink: &mut Sink) {
    match record.row.text(Slot::Timestamp) {
        None if has_column(record, Slot::Timestamp) => sink.add(Code::BadTimestamp, "the record has no timestamp"),
        Some(text) if !record.row.is_unix_time(text.as_bytes()) => {
            check_timestamp_text(text, record.row.flags.dialect, sink)
        }
        Some(text) => {
            sink.add(Code::UnusualTimestamp, format_args!("the timestamp {} is in Unix seconds", Quoted(text)))
        }
        None => {}
    }
}

fn check_text(record: &Record<'_>, sink: &mut Sink) {
    let dialect = record.row.flags.dialect;
    match record.key().map(str::as_bytes) {
        // Indexers write no key for an archive's own `warcinfo` or `filedesc` record.
        None if has_column(record, Slot::Key) => match record.url().is_some_and(|url| url.starts_with("http")) {
            true => sink.add(Code::MissingKey, "the record has no key, so no search finds it"),
            false => sink.add(Code::AbsentValue, "the record has no key, and no HTTP URL"),
        },
        Some(&[first @ (b'!' | b'@' | b'{'), ..]) if matches!(dialect, Dialect::Cdxj | Dialect::OpenWayback) => {
            sink.add(Code::FirstCharacter, format_args!("the key begins with `{}`", char::from(first)));
        }
        _ => {}
    }
    if let Err(fault) = simdutf8::compat::from_utf8(record.as_bytes()) {
        let code = if dialect == Dialect::Cdx { Code::NotUtf8 } else { Code::BadEncoding };
        sink.add(code, format_args!("the line is not UTF-8 at column {}", fault.valid_up_to() + 1));
    }
    if record.is_repaired() {
        sink.add(
            Code::RepairedLine,
            "the line has more fields than its legend, and was read as having a raw space in one",
        );
    }
}

fn check_columns(record: &Record<'_>, sink: &mut Sink) {
    for (slot, name) in [(Slot::Offset, "offset"), (Slot::Filename, "file name")] {
        if record.row.text(slot).is_none() && has_column(record, slot) {
            sink.add(Code::AbsentValue, format_args!("the record has no {name}, so it cannot be fetched"));
        }
    }
}

fn check_members(row: &Row<'_>, sink: &mut Sink) {
    for (slot, name) in
        Slot::COMMON.into_iter().skip(2).filter(|(slot, _)| !matches!(slot, Slot::Redirect | Slot::RobotFlags))
    {
        let is_number = matches!(slot, Slot::Status | Slot::Length | Slot::Offset);
        // Only a line that is not plain can hold JSON other than strings and whole numbers.
        let is_doubtful = match row.text(slot) {
            Some(text) => !is_number && text.parse::<f64>().is_ok(),
            None => !row.flags.plain,
        };
        let json = is_doubtful.then(|| members::json(row, name)).flatten().filter(|json| *json != "null");
        if let Some(json) = json {
            check_type(name, json, is_number, sink);
        } else if row.text(slot).is_none() {
            // A server's reply may have any subset of the members.
            let is_needed =
                !matches!(slot, Slot::Mime | Slot::Status | Slot::Digest) && row.flags.dialect == Dialect::Cdxj;
            sink.add(
                if is_needed { Code::MissingMember } else { Code::AbsentValue },
                format_args!("the block has no `{name}`"),
            );
        }
    }
}
