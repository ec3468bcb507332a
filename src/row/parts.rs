//! The common values of a record, borrowed from the input instead of the record.

use super::{REVISIT, Row, Slot};
use crate::value::{Digest, Timestamp, number};
use std::borrow::Cow;

/// The common values of a record, from `into_parts`. They borrow from the input, so they outlive the record.
///
/// A text is a copy only if it had escapes or bytes that are not UTF-8, or if the record owned its line.
///
/// ```
/// let index = " CDX N b a m\norg,example)/ 2024 http://example.org/ text/html\n";
/// let mut urls = Vec::new();
/// for record in cdxkit::records(index) {
///     urls.extend(record?.into_parts().url);
/// }
/// assert!(matches!(urls[..], [std::borrow::Cow::Borrowed("http://example.org/")]));
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Parts<'a> {
    /// The key as it is stored.
    pub key: Option<Cow<'a, str>>,
    /// When the capture was made.
    pub timestamp: Option<Timestamp>,
    /// The URL that was captured.
    pub url: Option<Cow<'a, str>>,
    /// The media type of the payload, or `warc/revisit`.
    pub mime: Option<Cow<'a, str>>,
    /// The HTTP status.
    pub status: Option<u16>,
    /// The digest of the payload.
    pub digest: Option<Digest<'a>>,
    /// The size of the archive record as it is stored.
    pub length: Option<u64>,
    /// Where the record begins in its archive.
    pub offset: Option<u64>,
    /// The name of the archive that holds the record.
    pub filename: Option<Cow<'a, str>>,
}

impl<'a> Parts<'a> {
    #[inline]
    pub(crate) fn of(row: &Row<'a>) -> Self {
        let text = |slot| row.text(slot).map(|text| row.fields.detach(text));
        Self {
            key: text(Slot::Key),
            timestamp: row.timestamp(),
            url: text(Slot::Url),
            // OpenWayback marks a revisit by its record type, so this text is not in its line.
            mime: if row.text(Slot::Mime) == Some(REVISIT) { Some(REVISIT.into()) } else { text(Slot::Mime) },
            status: row.text(Slot::Status).and_then(|text| number::status(text.as_bytes())),
            digest: text(Slot::Digest).and_then(Digest::parse_cow),
            length: row.number(Slot::Length),
            offset: row.number(Slot::Offset),
            filename: text(Slot::Filename),
        }
    }
}
