//! Whether an index line, a record and a URL are of the same capture or page. Tools respell them all.

use super::fetched::Fetched;
use crate::Record;
use crate::archive::error::{Error, ErrorKind};
use crate::archive::format::record_header::{PAYLOAD_DIGEST, RecordHeader};
use crate::row::Slot;
use crate::surt::Profile;
use crate::value::{Digest, Timestamp};

/// By how many seconds an index's time may be shifted, as by a time zone.
const MAX_SHIFT: i64 = 24 * 60 * 60;
/// The largest body that is hashed to vouch for a record. A fetch that wants bytes keeps them, and starts over.
const MAX_HASHED: u64 = 1 << 20;

/// Refuses a record that is clearly not the line's.
pub(super) fn check_against_line(line: &Record<'_>, record: Fetched) -> Result<Fetched, Error> {
    if describes(line, record.header()) && !is_other_capture(line, &record)? {
        return Ok(record);
    }
    let (kind, url) = (record.header().kind(), record.url());
    let date = record.timestamp().map(|time| format!(" at {}", time.to_w3cdtf())).unwrap_or_default();
    let found = format!("of type {kind:.40} and for {:.200}{date}", url.as_deref().unwrap_or("no URL"));
    Err(Error::at(record.location(), ErrorKind::OtherRecord { found }))
}

/// Whether the record's date contradicts the line, and nothing vouches for the record. Indexes have short and shifted
/// times, so a small difference counts only where the digest or the record ID differs too.
fn is_other_capture(line: &Record<'_>, record: &Fetched) -> Result<bool, Error> {
    let times = line.timestamp().filter(|time| time.is_possible()).zip(record.timestamp());
    let after = |one: Timestamp, other: Timestamp| one.unix_seconds() - other.end().unix_seconds();
    let gap = times.map_or(0, |(indexed, stored)| after(indexed, stored).max(after(stored, indexed)));
    if gap <= 0 {
        return Ok(false);
    }
    let (fields, digest) = (record.headers(), line.row.text(Slot::Digest));
    let ids = line.get("rid").zip(fields.get("WARC-Record-ID"));
    let has_id = ids.map(|(indexed, stored)| indexed.trim_matches(['<', '>']) == stored.trim_matches(['<', '>']));
    let states = |name| digest.zip(fields.get(name)).is_some_and(|(indexed, stored)| is_same_digest(indexed, stored));
    if has_id == Some(true) || states(PAYLOAD_DIGEST) || states("WARC-Block-Digest") {
        return Ok(false);
    }
    let digest = digest.and_then(Digest::parse);
    let digests = digest.as_ref().zip(fields.get(PAYLOAD_DIGEST).and_then(Digest::parse));
    let has_other_digest = digests.is_some_and(|(indexed, stored)| indexed.algorithm() == stored.algorithm());
    if gap <= MAX_SHIFT && !has_other_digest && has_id.is_none() {
        return Ok(false);
    }
    // An ARC record states no digest, and an indexer may have computed its own.
    match digest.filter(|_| record.body_size() <= MAX_HASHED).map(|digest| record.verify(&digest)) {
        Some(Err(error)) if error.is_failure() => Err(error),
        verified => Ok(!matches!(verified, Some(Ok(true)))),
    }
}

/// A digest of an unknown algorithm is compared by its text. Classic CDX may have dropped its label.
pub(super) fn is_same_digest(one: &str, other: &str) -> bool {
    let is_unlabelled = |bare: &str, full: &str| full.split_once(':').is_some_and(|(_, hash)| hash == bare);
    match (Digest::parse(one), Digest::parse(other)) {
        (Some(one), Some(other)) => one == other,
        _ => {
            !one.ends_with(':')
                && (one.eq_ignore_ascii_case(other) || is_unlabelled(one, other) || is_unlabelled(other, one))
        }
    }
}

/// Whether the index line can describe this record. Indexers respell URLs, so only a clear difference counts.
fn describes(line: &Record<'_>, header: &RecordHeader) -> bool {
    if header.kind() == "request" && line.status().is_some() {
        return false;
    }
    match (line.url(), header.url()) {
        (Some(indexed), Some(stored)) => indexed == stored || is_respelling(indexed, &stored),
        (Some(indexed), None) => !indexed.starts_with("http"),
        (None, _) => true,
    }
}

fn is_respelling(indexed: &str, stored: &str) -> bool {
    // Webrecorder's tools have put the request into the URL as well as into the key.
    let key = |url: &str| Profile::Pywb.key_or_url(url.split("__wb_").next().unwrap_or(url));
    // Tools disagree on what is escaped and in which encoding, so only letters and digits outside escapes are
    // compared.
    let letters = |key: String| -> String {
        let unescaped = key.split('%').enumerate().filter_map(|(at, part)| part.get(if at == 0 { 0 } else { 2 }..));
        unescaped.flat_map(str::chars).filter(char::is_ascii_alphanumeric).collect()
    };
    // An offset a few bytes into an ARC header line still parses, with a cut scheme. Keys have no scheme and would
    // not show that.
    let is_cut = indexed.ends_with(stored) && !stored.starts_with("http");
    !is_cut && letters(key(indexed)) == letters(key(stored))
}

/// Whether the line's path or query is that of `url` in another letter case. Keys do not tell them apart.
pub(super) fn differs_in_case(line: &Record<'_>, url: &str) -> bool {
    let Some(own) = line.url().filter(|own| *own != url) else { return false };
    let lower = |url: &str| path_and_arguments(&url.to_ascii_lowercase());
    path_and_arguments(own) != path_and_arguments(url) && lower(own) == lower(url)
}

/// The path without a final slash, and then the query's arguments in order. A URL may lack its scheme.
fn path_and_arguments(url: &str) -> Vec<Vec<u8>> {
    let url = url.split('#').next().unwrap_or_default();
    let (address, query) = url.split_once('?').unwrap_or((url, ""));
    let address = address.split_once("://").filter(|(scheme, _)| !scheme.contains('/')).map_or(address, |it| it.1);
    let path = address.split_once('/').map_or("", |(_, path)| path.trim_end_matches('/'));
    let mut parts = Vec::from_iter([path].into_iter().chain(query.split('&')).map(unescaped));
    parts[1..].sort_unstable();
    parts
}

/// The case of an escape's digits means nothing.
fn unescaped(text: &str) -> Vec<u8> {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let byte = piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(byte.unwrap_or(b'%'));
        bytes.extend(piece.bytes().skip(if byte.is_some() { 2 } else { 0 }));
    }
    bytes
}
