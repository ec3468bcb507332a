//! The header of a WARC or ARC record.

use super::header_fields::Headers;
use super::{gzip, header_fields};
use crate::archive::error::ErrorKind;
use crate::value::{Timestamp, number};
use std::borrow::Cow;

pub(in crate::archive) const PAYLOAD_DIGEST: &str = "WARC-Payload-Digest";
const WARC: &[u8] = b"WARC/";

/// How many bytes are enough to recognize the start of a record.
pub(in crate::archive) const OPENING_LENGTH: usize = 16;

/// The parsed header of a record. An ARC header line is stored as the equivalent WARC fields.
#[derive(Clone, Debug, Default)]
pub(in crate::archive) struct RecordHeader {
    pub(in crate::archive) fields: Headers,
    /// The length of the header itself.
    pub(in crate::archive) size: usize,
    pub(in crate::archive) content_length: u64,
    pub(in crate::archive) is_arc: bool,
}

pub(in crate::archive) fn is_warc(bytes: &[u8]) -> bool {
    bytes.get(..WARC.len()).is_some_and(|start| start.eq_ignore_ascii_case(WARC))
}

/// Whether a WARC record can begin like this, however few of its bytes there are.
pub(in crate::archive) fn may_open_warc(bytes: &[u8]) -> bool {
    is_warc(bytes) || WARC.starts_with(bytes) || bytes.starts_with(gzip::MAGIC)
}

/// Whether a WARC or an ARC record can begin like this, however few of its bytes there are.
pub(in crate::archive) fn may_open_record(bytes: &[u8]) -> bool {
    // Only a fixed length is looked at, so that the answer does not depend on how much has been buffered.
    let bytes = &bytes[..bytes.len().min(OPENING_LENGTH)];
    let scheme = bytes.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte)).count();
    let is_url = match &bytes[scheme..] {
        [] => b"https".starts_with(bytes) || b"dns".starts_with(bytes) || b"filedesc".starts_with(bytes),
        [b':', rest @ ..] => scheme > 0 && !rest.first().is_some_and(u8::is_ascii_whitespace),
        _ => false,
    };
    is_url || may_open_warc(bytes)
}

impl RecordHeader {
    pub(in crate::archive) fn parse(&mut self, bytes: &[u8]) -> Result<(), ErrorKind> {
        (self.size, self.is_arc) = (bytes.len(), !is_warc(bytes));
        if self.is_arc {
            may_open_record(bytes)
                .then(|| self.parse_arc(&header_fields::decode(bytes)))
                .flatten()
                .ok_or(ErrorKind::NoRecord)?;
        } else {
            self.fields.parse(bytes);
        }
        let length = self.fields.get("Content-Length").and_then(|text| number::parse(text.as_bytes()));
        self.content_length = length.ok_or(ErrorKind::WrongLength)?;
        Ok(())
    }

    /// `URL address date type length`. Version 2 has five more fields before the length. Crawlers
    /// have left spaces in the URL and the type, so the address and the date are found by their shapes.
    fn parse_arc(&mut self, line: &str) -> Option<()> {
        let words: Vec<&str> = line.trim_end().split(' ').collect();
        let (length, words) = words.split_last()?;
        let is_date = |word: &str| (8..=17).contains(&word.len()) && number::is_digits(word.as_bytes());
        let mut dates = (2..words.len()).filter(|&at| is_date(words[at]));
        let follows_address = |&at: &usize| words[at - 1].parse::<std::net::IpAddr>().is_ok();
        let date = dates.clone().find(follows_address).or_else(|| dates.next())?;
        self.fields.clear();
        self.fields.push("WARC-Type", if line.starts_with("filedesc:") { "warcinfo" } else { "response" });
        self.fields.push("WARC-Target-URI", &words[..date - 1].join(" "));
        self.fields.push("WARC-IP-Address", words[date - 1]);
        self.fields.push("WARC-Date", words[date]);
        self.fields.push("Content-Type", words.get(date + 1)?.trim_end_matches(';'));
        self.fields.push("Content-Length", length);
        Some(())
    }

    pub(in crate::archive) fn kind(&self) -> &str {
        self.fields.get("WARC-Type").unwrap_or_default()
    }

    pub(in crate::archive) fn url(&self) -> Option<Cow<'_, str>> {
        self.uri("WARC-Target-URI")
    }

    /// A URI without the angle brackets that wget puts around it, and with its spaces escaped.
    pub(in crate::archive) fn uri(&self, name: &str) -> Option<Cow<'_, str>> {
        let uri = self.fields.get(name)?;
        let uri = uri.strip_prefix('<').and_then(|it| it.strip_suffix('>')).unwrap_or(uri);
        Some(if uri.contains(' ') { uri.replace(' ', "%20").into() } else { uri.into() })
    }

    /// The date in the field `name`. One with the wrong punctuation is read by its digits, and an impossible one,
    /// such as 30 February, is kept.
    pub(in crate::archive) fn date(&self, name: &str) -> Option<Timestamp> {
        let text = self.fields.get(name)?.as_bytes();
        Timestamp::parse_form(text).or_else(|| {
            let digits: Vec<u8> = text.iter().copied().filter(u8::is_ascii_digit).take(14).collect();
            Timestamp::parse_form(&digits).filter(|_| digits.len() == 14)
        })
    }

    /// Whether cdxj-indexer takes the content for an HTTP message. It goes by the scheme alone.
    pub(in crate::archive) fn is_http_by_scheme(&self) -> bool {
        matches!(self.kind(), "response" | "revisit" | "request")
            && self.content_length > 0
            && self.url().is_some_and(|url| url.starts_with("http:") || url.starts_with("https:"))
    }
}
