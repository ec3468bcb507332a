//! The capture of a record, with the values that cdxj-indexer gives it.

use super::indexer::Indexer;
use crate::Capture;
use crate::archive::error::ErrorKind;
use crate::archive::format::header_fields::Headers;
use crate::archive::format::http::Http;
use crate::archive::format::record_header::{PAYLOAD_DIGEST, RecordHeader};
use crate::cdx::Field;
use crate::row::{Dialect, REVISIT, Slot};
use crate::value::{Digest, Precision};

/// Whether the record gets a capture. Crawlers' notes get none: those of type `application/warc-fields`, and
/// those that are about no URL.
pub(super) fn is_indexed(header: &RecordHeader, options: &Indexer) -> bool {
    let kind = header.kind();
    let is_chosen = match &options.records {
        Some(types) => types.iter().any(|it| it.as_str().eq_ignore_ascii_case(kind)),
        None => matches!(kind, "response" | "revisit" | "resource" | "metadata"),
    };
    is_chosen
        && match kind {
            "response" | "revisit" => true,
            "resource" | "metadata" if header.fields.get("Content-Type") == Some("application/warc-fields") => false,
            _ => header.url().is_some_and(|url| !url.is_empty()),
        }
}

/// What was read of a record that gets a capture.
pub(super) struct IndexedRecord<'a> {
    pub(super) header: &'a RecordHeader,
    /// Empty if there is no HTTP message.
    pub(super) http: &'a Http,
    pub(super) computed_digest: Option<Digest<'static>>,
    pub(super) payload_length: u64,
    /// For a compressed record, its offset in the decompressed archive if that is known.
    pub(super) decoded_offset: Option<Option<u64>>,
}

impl IndexedRecord<'_> {
    /// The record's capture, without its file name, offset and length.
    pub(super) fn capture(&self, options: &Indexer) -> Result<Capture, ErrorKind> {
        let (header, mut capture) = (self.header, Capture::default());
        let date = header.date("WARC-Date").ok_or(ErrorKind::NoDate)?;
        // cdxj-indexer pads a short ARC date to the last second of the period that it names.
        let is_short = header.is_arc && date.precision() < Precision::Second && date.is_possible();
        capture.put(Slot::Timestamp, if is_short { date.end() } else { date }.spell_digits(14).as_str());
        let url = header.url().filter(|url| !url.is_empty()).ok_or(ErrorKind::NoUrl)?;
        if let Some(target) = options.redirects.then(|| self.http.redirect(&url)).flatten() {
            capture.set_redirect(target);
        }
        for &field in &options.letters {
            capture.set(field.member_name(), self.letter(field, &url));
        }
        capture.set_key(options.profile.key_or_url(&*url)).set_url(url);
        let mime = match header.kind() {
            "revisit" => Some(REVISIT),
            "response" => media_type(self.http.headers()),
            _ => media_type(&header.fields),
        };
        if let Some(mime) = mime {
            capture.set_mime(mime);
        }
        if let Some(status) = status(self.http.headers()).filter(|_| header.kind() != "request") {
            capture.put(Slot::Status, status);
        }
        if let Some(digest) = header.fields.get(PAYLOAD_DIGEST).or(self.computed_digest.as_ref().map(Digest::as_str)) {
            // Without its label, a digest of an unknown algorithm would pass for a known one of its length.
            let unlabelled = (options.target == Dialect::Cdx && Digest::parse(digest).is_some())
                .then(|| digest.rsplit(':').next())
                .flatten();
            capture.put(Slot::Digest, unlabelled.unwrap_or(digest));
        }
        if options.target == Dialect::OpenWayback {
            self.add_openwayback_members(capture.set("timestamp", date.to_w3cdtf()));
        }
        Ok(capture)
    }

    /// The value of a letter that only some legends have.
    fn letter(&self, field: Field, url: &str) -> Option<String> {
        let (fields, parsed) = (&self.header.fields, || url::Url::parse(url).ok());
        match field {
            Field::IP => fields.get("WARC-IP-Address").map(Into::into),
            Field::RECORD_ID => fields.get("WARC-Record-ID").map(Into::into),
            Field::DOCUMENT_LENGTH => Some(self.header.content_length.to_string()),
            Field::HOST => parsed()?.host_str().map(Into::into),
            Field::PORT => parsed()?.port_or_known_default().map(|port| port.to_string()),
            Field::PATH => Some(parsed()?.path().into()),
            // In a plain archive this is the offset, which the writer knows.
            Field::UNCOMPRESSED_OFFSET => self.decoded_offset.map(spell_offset),
            _ => None,
        }
    }

    fn add_openwayback_members(&self, capture: &mut Capture) {
        let header = self.header;
        if let Ok(record_type) = header.kind().parse() {
            capture.set_record_type(&record_type);
        }
        capture.set("rid", header.fields.get("WARC-Record-ID")).set("cle", header.content_length);
        if header.kind() == "revisit" {
            capture.set("mct", media_type(self.http.headers())).set("rou", header.uri("WARC-Refers-To-Target-URI"));
            capture.set("rod", header.date("WARC-Refers-To-Date").map(|date| date.to_w3cdtf()));
            capture.set("roi", header.fields.get("WARC-Refers-To"));
        } else {
            capture.set("ple", self.payload_length);
        }
        capture.set("rct", header.fields.get("WARC-Concurrent-To"));
    }
}

/// Replaces the offset in the decompressed archive, which a thread that began in the middle cannot know.
pub(super) fn correct_decoded_offset(capture: &mut Capture, offset: Option<u64>, options: &Indexer) {
    if options.letters.contains(&Field::UNCOMPRESSED_OFFSET) {
        capture.set(Field::UNCOMPRESSED_OFFSET.member_name(), spell_offset(offset));
    }
}

fn spell_offset(offset: Option<u64>) -> String {
    offset.map_or("-".into(), |offset| offset.to_string())
}

fn media_type(headers: &Headers) -> Option<&str> {
    headers.untrimmed("Content-Type")?.split(|it: char| it == ';' || it.is_whitespace()).next()
}

/// The status as cdxj-indexer takes it: the second word of the first line, even if that is no number.
fn status(http: &Headers) -> Option<&str> {
    let rest = http.first_line().split_once(' ').map_or("", |(_, rest)| rest.trim());
    rest.split(' ').next().filter(|word| !word.is_empty() || http.iter().next().is_some())
}
