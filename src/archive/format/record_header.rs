//! The header of a WARC or ARC record.

use super::header_fields::Headers;
use super::{date, gzip, header_fields, zstd};
use crate::archive::error::ErrorKind;
use crate::value::{Timestamp, number};
use memchr::memmem::Finder;
use std::borrow::Cow;
use std::sync::LazyLock;

pub(in crate::archive) const PAYLOAD_DIGEST: &str = "WARC-Payload-Digest";
const WARC: &[u8] = b"WARC/";
const KINDS: [&str; 8] =
    ["response", "request", "metadata", "revisit", "resource", "warcinfo", "conversion", "continuation"];
/// How the URLs in ARC files begin.
const USUAL_SCHEMES: [&str; 6] = ["http://", "https://", "dns:", "ftp://", "filedesc://", "whois:"];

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
    /// The type in lower case, if it is a standard one.
    standard_kind: Option<&'static str>,
}

pub(in crate::archive) fn is_warc(bytes: &[u8]) -> bool {
    bytes.get(..WARC.len()).is_some_and(|start| start.eq_ignore_ascii_case(WARC))
}

/// Whether a WARC record can begin like this, however few of its bytes there are.
pub(in crate::archive) fn may_open_warc(bytes: &[u8]) -> bool {
    is_warc(bytes) || WARC.starts_with(bytes) || bytes.starts_with(gzip::MAGIC) || zstd::is_frame(bytes)
}

/// Whether the bytes begin with a line such as `WARC/1.1`.
pub(super) fn is_version_line(bytes: &[u8]) -> bool {
    let rest = bytes.strip_prefix(WARC).unwrap_or_default();
    let version = rest.iter().take(4).take_while(|byte| matches!(byte, b'0'..=b'9' | b'.')).count();
    version >= 3 && matches!(rest.get(version), Some(b'\r' | b'\n'))
}

/// Whether the bytes begin a WARC record, or with a whole ARC header line.
pub(super) fn begins_record(bytes: &[u8]) -> bool {
    let line = crate::text::first_line(bytes);
    is_warc(line) || (line.ends_with(b"\n") && RecordHeader::default().parse(line).is_ok())
}

/// Whether the bytes begin with a scheme that crawlers fetch, however few of them there are.
pub(super) fn has_usual_scheme(bytes: &[u8]) -> bool {
    USUAL_SCHEMES.iter().any(|scheme| scheme.bytes().zip(bytes).all(|(own, byte)| own.eq_ignore_ascii_case(byte)))
}

/// Where an ARC header begins in a line, which may first have the end of a record that was cut short.
pub(super) fn find_arc_line(line: &[u8], is_whole: bool) -> Option<usize> {
    let is_header = |start: usize| {
        let mut header = RecordHeader::default();
        header.parse(&line[start..]).is_ok()
            && header.fields.get("WARC-IP-Address").is_some_and(|it| it == "-" || is_address(it))
    };
    line.trim_ascii_end().last().filter(|byte| byte.is_ascii_digit())?;
    let start = (0..line.len()).find(|&at| has_usual_scheme(&line[at..]));
    // A URL that follows the slashes of another is a part of it.
    let start =
        start.filter(|&at| if at == 0 { is_whole } else { !line[..at].contains(&b'?') && !line[..at].ends_with(b"/") });
    start
        .or(is_whole.then_some(0).filter(|_| line.windows(3).take(OPENING_LENGTH).any(|it| it == b"://")))
        .filter(|&at| is_header(at))
}

fn is_address(word: &str) -> bool {
    word.parse::<std::net::IpAddr>().is_ok()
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
            if self.runs_into_next(bytes) {
                return Err(ErrorKind::Truncated);
            }
        }
        let kind = self.fields.get("WARC-Type").unwrap_or_default();
        self.standard_kind = KINDS.into_iter().find(|it| *it == kind || it.eq_ignore_ascii_case(kind));
        let length = self.fields.get("Content-Length").and_then(|text| number::parse(text.as_bytes()));
        self.content_length = length.ok_or(ErrorKind::WrongLength)?;
        Ok(())
    }

    /// Whether the header was cut short, and the next record's follows. One record's URL would get the other's content.
    fn runs_into_next(&self, bytes: &[u8]) -> bool {
        static VERSION: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new(WARC));
        let is_repeated = |name| self.fields.all(name).nth(1).is_some();
        VERSION.find_iter(&bytes[1..]).any(|at| is_version_line(&bytes[1 + at..]))
            && ["WARC-Type", "WARC-Record-ID", "WARC-Target-URI", "WARC-Date", "Content-Length"]
                .into_iter()
                .any(is_repeated)
    }

    /// `URL address date type length`. Version 2 has five more fields before the length. Crawlers
    /// have left spaces in the URL and the type, so the address and the date are found by their shapes.
    fn parse_arc(&mut self, line: &str) -> Option<()> {
        let words: Vec<&str> = line.trim_end().split(' ').collect();
        let (length, words) = words.split_last()?;
        let is_date = |word: &str| (8..=17).contains(&word.len()) && number::is_digits(word.as_bytes());
        let mut dates = (2..words.len()).filter(|&at| is_date(words[at]));
        let follows_address = |&at: &usize| is_address(words[at - 1]);
        // An odd date does not hide where the record ends.
        let odd = || (2..words.len().saturating_sub(1)).find(follows_address);
        let date = dates.clone().find(follows_address).or_else(odd).or_else(|| dates.next())?;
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
        self.standard_kind.unwrap_or_else(|| self.fields.get("WARC-Type").unwrap_or_default())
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

    /// The date in the field `name`, which may be an impossible one.
    pub(in crate::archive) fn date(&self, name: &str) -> Option<Timestamp> {
        date::parse(self.fields.get(name)?)
    }

    /// Whether the URL is of a scheme that is fetched by HTTP, or the record says that it holds an HTTP message.
    pub(in crate::archive) fn may_hold_http(&self) -> bool {
        let begins = |name, start: &str| {
            let value = self.fields.get(name).unwrap_or_default().trim_start_matches('<');
            value.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start))
        };
        begins("WARC-Target-URI", "https:")
            || begins("WARC-Target-URI", "http:")
            || begins("Content-Type", "application/http")
    }
}
