//! The capture of a record, with the values that cdxj-indexer gives it.

use super::indexer::Indexer;
use crate::Capture;
use crate::archive::error::ErrorKind;
use crate::archive::format::header_fields::Headers;
use crate::archive::format::record_header::{PAYLOAD_DIGEST, RecordHeader};
use crate::row::{Dialect, REVISIT, Slot};
use crate::value::{Digest, Precision};

/// Whether the record gets a capture. Crawlers' notes of type `application/warc-fields` get none.
pub(super) fn is_indexed(header: &RecordHeader) -> bool {
    match header.kind() {
        "response" | "revisit" => true,
        "resource" | "metadata" => header.fields.get("Content-Type") != Some("application/warc-fields"),
        _ => false,
    }
}

/// What was read of a record that gets a capture.
pub(super) struct IndexedRecord<'a> {
    pub(super) header: &'a RecordHeader,
    /// Empty if there is no HTTP message.
    pub(super) http: &'a Headers,
    pub(super) computed_digest: Option<Digest<'static>>,
    pub(super) payload_length: u64,
}

impl IndexedRecord<'_> {
    /// The record's capture, without its file name, offset and length.
    pub(super) fn capture(&self, options: &Indexer) -> Result<Capture, ErrorKind> {
        let (header, mut capture) = (self.header, Capture::default());
        let date = header.date("WARC-Date").ok_or(ErrorKind::NoDate)?;
        // cdxj-indexer pads a short ARC date to the last second of the period that it names.
        let is_short = header.is_arc && date.precision() < Precision::Second && date.is_possible();
        capture.put(Slot::Timestamp, if is_short { date.end() } else { date }.spell_digits(14).as_str().into());
        if let Some(url) = header.url() {
            capture.set_key(options.profile.key_or_url(&*url)).set_url(url);
        }
        let mime = match header.kind() {
            "revisit" => Some(REVISIT),
            "response" => media_type(self.http),
            _ => media_type(&header.fields),
        };
        if let Some(mime) = mime {
            capture.set_mime(mime);
        }
        if let Some(status) = status(self.http) {
            capture.put(Slot::Status, status.into());
        }
        if let Some(digest) = header.fields.get(PAYLOAD_DIGEST).or(self.computed_digest.as_ref().map(Digest::as_str)) {
            let unlabelled = (options.target == Dialect::Cdx).then(|| digest.rsplit(':').next()).flatten();
            capture.put(Slot::Digest, unlabelled.unwrap_or(digest).into());
        }
        if options.target == Dialect::OpenWayback {
            self.add_openwayback_members(capture.set("timestamp", date.to_w3cdtf()));
        }
        Ok(capture)
    }

    fn add_openwayback_members(&self, capture: &mut Capture) {
        let header = self.header;
        if let Ok(record_type) = header.kind().parse() {
            capture.set_record_type(&record_type);
        }
        capture.set("rid", header.fields.get("WARC-Record-ID")).set("cle", header.content_length);
        if header.kind() == "revisit" {
            capture.set("mct", media_type(self.http)).set("rou", header.uri("WARC-Refers-To-Target-URI"));
            capture.set("rod", header.date("WARC-Refers-To-Date").map(|date| date.to_w3cdtf()));
            capture.set("roi", header.fields.get("WARC-Refers-To"));
        } else {
            capture.set("ple", self.payload_length);
        }
        capture.set("rct", header.fields.get("WARC-Concurrent-To"));
    }
}

fn media_type(headers: &Headers) -> Option<&str> {
    headers.untrimmed("Content-Type")?.split(|it: char| it == ';' || it.is_whitespace()).next()
}

/// The status as cdxj-indexer takes it: the second word of the first line, even if that is no number.
fn status(http: &Headers) -> Option<&str> {
    let rest = http.first_line().split_once(' ').map_or("", |(_, rest)| rest.trim());
    rest.split(' ').next().filter(|word| !word.is_empty() || http.iter().next().is_some())
}
