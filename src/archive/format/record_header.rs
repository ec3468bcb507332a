//! The header of a WARC or ARC record.

use super::header_fields::Headers;
use super::{arc_line, date, gzip, zstd};
use crate::archive::error::ErrorKind;
use crate::value::{Timestamp, number};
use memchr::memmem::Finder;
use std::borrow::Cow;
use std::sync::LazyLock;

pub(in crate::archive) const PAYLOAD_DIGEST: &str = "WARC-Payload-Digest";
const WARC: &[u8] = b"WARC/";
const KINDS: [&str; 8] =
    ["response", "request", "metadata", "revisit", "resource", "warcinfo", "conversion", "continuation"];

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

/// Whether a WARC header can begin like this, however few of its bytes there are.
pub(super) fn may_open_plain_warc(bytes: &[u8]) -> bool {
    is_warc(bytes) || WARC.starts_with(bytes)
}

/// As [`may_open_plain_warc`], but the record may be compressed.
pub(in crate::archive) fn may_open_warc(bytes: &[u8]) -> bool {
    may_open_plain_warc(bytes) || bytes.starts_with(gzip::MAGIC) || zstd::is_frame(bytes)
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

/// Whether a WARC or an ARC record can begin like this, however few of its bytes there are.
pub(in crate::archive) fn may_open_record(bytes: &[u8]) -> bool {
    arc_line::may_open(bytes) || may_open_warc(bytes)
}

impl RecordHeader {
    pub(in crate::archive) fn parse(&mut self, bytes: &[u8]) -> Result<(), ErrorKind> {
        (self.size, self.is_arc) = (bytes.len(), !is_warc(bytes));
        if self.is_arc {
            arc_line::parse(bytes, &mut self.fields)?;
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
        // A value may end as a version line does.
        let is_in_value = |at: usize| {
            let line = bytes[..at].rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
            line.contains(&b':') || matches!(line, [b' ' | b'\t', ..])
        };
        let once = ["WARC-Type", "WARC-Record-ID", "WARC-Target-URI", "WARC-Date", "Content-Length"];
        let mut versions = VERSION.find_iter(&bytes[1..]).map(|at| at + 1).filter(|&at| is_version_line(&bytes[at..]));
        versions.next().is_some_and(|at| !is_in_value(at) || once.into_iter().any(is_repeated))
    }

    pub(in crate::archive) fn kind(&self) -> &str {
        self.standard_kind.unwrap_or_else(|| self.fields.get("WARC-Type").unwrap_or_default())
    }

    /// Whether the type is a word. One that is unknown is allowed, but without any the header is damaged.
    pub(in crate::archive) fn has_type(&self) -> bool {
        let is_word = |kind: &str| !kind.is_empty() && kind.bytes().all(|byte| byte.is_ascii_graphic());
        self.standard_kind.is_some() || is_word(self.kind())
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
