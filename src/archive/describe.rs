//! The capture of a record, with the values that cdxj-indexer gives it.

use super::head::Head;
use super::{ErrorKind, Headers, Indexer};
use crate::Capture;
use crate::row::{Dialect, REVISIT, Slot};
use crate::value::{Digest, Precision};

pub(super) const PAYLOAD_DIGEST: &str = "WARC-Payload-Digest";

/// Whether the record gets a capture. Crawlers' notes on other records get none.
pub(super) fn is_indexed(head: &Head) -> bool {
    match head.kind() {
        "response" | "revisit" => true,
        "resource" | "metadata" => head.fields.get("Content-Type") != Some("application/warc-fields"),
        _ => false,
    }
}

/// What reading a record has shown.
pub(super) struct Facts<'a> {
    pub(super) head: &'a Head,
    /// Empty if there is no HTTP message.
    pub(super) http: &'a Headers,
    pub(super) computed_digest: Option<Digest<'static>>,
    pub(super) payload_length: u64,
}

impl Facts<'_> {
    /// All of the capture but its place in the archive.
    pub(super) fn capture(&self, options: &Indexer) -> Result<Capture, ErrorKind> {
        let (head, mut capture) = (self.head, Capture::default());
        let date = head.date("WARC-Date").ok_or(ErrorKind::NoDate)?;
        // cdxj-indexer fills up a short ARC date to the end of its period.
        let is_short = head.is_arc && date.precision() < Precision::Second && date.is_possible();
        capture.put(Slot::Timestamp, if is_short { date.end() } else { date }.spell_digits(14).as_str().into());
        if let Some(url) = head.url() {
            capture.set_key(options.profile.key_or_url(&*url)).set_url(url);
        }
        let mime = match head.kind() {
            "revisit" => Some(REVISIT),
            "response" => media_type(self.http),
            _ => media_type(&head.fields),
        };
        if let Some(mime) = mime {
            capture.set_mime(mime);
        }
        if let Some(status) = status(self.http) {
            capture.put(Slot::Status, status.into());
        }
        if let Some(digest) = head.fields.get(PAYLOAD_DIGEST).or(self.computed_digest.as_ref().map(Digest::as_str)) {
            let unlabelled = (options.target == Dialect::Cdx).then(|| digest.rsplit(':').next()).flatten();
            capture.put(Slot::Digest, unlabelled.unwrap_or(digest).into());
        }
        if options.target == Dialect::OpenWayback {
            self.add_openwayback_members(capture.set("timestamp", date.to_w3cdtf()));
        }
        Ok(capture)
    }

    fn add_openwayback_members(&self, capture: &mut Capture) {
        let head = self.head;
        if let Ok(record_type) = head.kind().parse() {
            capture.set_record_type(&record_type);
        }
        capture.set("rid", head.fields.get("WARC-Record-ID")).set("cle", head.content_length);
        if head.kind() == "revisit" {
            capture.set("mct", media_type(self.http)).set("rou", head.uri("WARC-Refers-To-Target-URI"));
            capture.set("rod", head.date("WARC-Refers-To-Date").map(|date| date.to_w3cdtf()));
            capture.set("roi", head.fields.get("WARC-Refers-To"));
        } else {
            capture.set("ple", self.payload_length);
        }
        capture.set("rct", head.fields.get("WARC-Concurrent-To"));
    }
}

fn media_type(headers: &Headers) -> Option<&str> {
    headers.untrimmed("Content-Type")?.split(|it: char| it == ';' || it.is_whitespace()).next()
}

/// The second word of the first line, whatever it is.
fn status(http: &Headers) -> Option<&str> {
    let rest = http.first_line().split_once(' ').map_or("", |(_, rest)| rest.trim());
    rest.split(' ').next().filter(|word| !word.is_empty() || http.iter().next().is_some())
}
