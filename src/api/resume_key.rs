//! Where a reply stopped, as a word that a client sends back.

use super::error::Error;
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

/// The place of the next result: past `passed` lines that begin with `head`, or with no head, past so many results.
#[derive(Clone, Debug, Default)]
pub(super) struct ResumeKey {
    pub(super) head: Vec<u8>,
    pub(super) passed: u64,
}

impl ResumeKey {
    /// The word needs no escape in a URL, since some clients escape it and others do not.
    pub(super) fn to_word(&self) -> String {
        URL_SAFE_NO_PAD.encode([format!("at {} ", self.passed).as_bytes(), &self.head].concat())
    }

    pub(super) fn parse(word: &str) -> Result<Self, Error> {
        let parse = || {
            let bytes = URL_SAFE_NO_PAD.decode(word).ok()?;
            let mut parts = bytes.strip_prefix(b"at ")?.splitn(2, |&byte| byte == b' ');
            Some(Self { passed: str::from_utf8(parts.next()?).ok()?.parse().ok()?, head: parts.next()?.into() })
        };
        parse().ok_or_else(|| Error::bad_value("resumeKey", word, "a key that this server gave"))
    }
}

/// The start of a line, up to and with the delimiter after its timestamp. Only that much is sure to be in order.
pub(super) fn head<'r>(record: &'r crate::Record<'_>) -> &'r [u8] {
    const LONGEST: usize = 512;
    let line = record.as_bytes();
    let line = &line[..line.len().min(LONGEST)];
    let (delimiter, count) = match record.row.flags.dialect {
        crate::row::Dialect::Cdx => (record.letters.split().0, 2),
        crate::row::Dialect::Jsonl => (b'"', 8),
        _ => (b' ', 2),
    };
    memchr::memchr_iter(delimiter, line).nth(count - 1).map_or(line, |end| &line[..=end])
}
