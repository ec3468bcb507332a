//! A view of one line of OpenWayback CDXJ.

use crate::cdxj::{Error, block_accessors, general};
use crate::row::{Dialect, Row, Slot, line_view};
use crate::value::{Digest, RecordType, Timestamp, number};
use std::borrow::Cow;

/// A view of one line of CDXJ in OpenWayback's dialect.
///
/// The accessors that all records share read these keys: `url` is `uri`, `mime` is `mct`, `status`
/// is `hsc`, `digest` is `sha` or else `dig`, `length` is `rle`, and `filename`, `offset` and
/// `location` come from a `warcfile:` reference in `ref`.
///
/// ```
/// use cdxkit::cdxj::openwayback::Record;
/// use cdxkit::value::RecordType;
///
/// let line = r#"(org,example,)/ 2024-01-02T03:04Z revisit {"ref": "warcfile:a.warc.gz#334", "rod": "2023"}"#;
/// let record = Record::parse(line)?;
/// assert_eq!(record.record_type(), Some(RecordType::Revisit));
/// assert_eq!((record.filename(), record.offset()), (Some("a.warc.gz"), Some(334)));
/// assert_eq!(record.original_timestamp(), Some("2023".parse()?));
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone)]
pub struct Record<'a> {
    pub(crate) row: Row<'a>,
}

line_view!(Record);

impl<'a> Record<'a> {
    /// Parses one line, with or without its line end, and borrows from it.
    ///
    /// # Errors
    ///
    /// If the line is not a key, a timestamp, a record type and a JSON object.
    #[inline]
    pub fn parse(line: &'a (impl AsRef<[u8]> + ?Sized)) -> Result<Self, Error> {
        general::one_line(line.as_ref(), Dialect::OpenWayback).map(|row| Self { row })
    }

    /// The third field.
    pub fn record_type(&self) -> Option<RecordType> {
        self.row.stored(Slot::RecordType)?.parse().ok()
    }

    /// `sha`: the SHA-1 of the payload.
    pub fn sha1_digest(&self) -> Option<Digest<'_>> {
        Digest::parse(self.row.stored(Slot::Digest)?)
    }

    /// `dig`: a digest of the payload with a label for its algorithm.
    pub fn labelled_digest(&self) -> Option<Digest<'_>> {
        Digest::parse(self.row.stored(Slot::LabelledDigest)?)
    }

    /// `mct` as it is stored, also for a revisit.
    pub fn content_type(&self) -> Option<&str> {
        self.row.stored(Slot::Mime)
    }

    /// `ref`: a URI of any scheme that leads to the record.
    pub fn reference(&self) -> Option<&str> {
        self.row.stored(Slot::Reference)
    }

    /// `rid`: the ID of the record.
    pub fn record_id(&self) -> Option<Cow<'_, str>> {
        self.get("rid")
    }

    /// `cle`: the length of the content, HTTP headers included.
    pub fn content_length(&self) -> Option<u64> {
        number::parse(self.get("cle")?.as_bytes())
    }

    /// `ple`: the length of the payload.
    pub fn payload_length(&self) -> Option<u64> {
        number::parse(self.get("ple")?.as_bytes())
    }

    /// `rct`: the ID of a record that was made in the same exchange.
    pub fn concurrent_to(&self) -> Option<Cow<'_, str>> {
        self.get("rct")
    }

    /// `rou`: the URL of a revisit's original.
    pub fn original_url(&self) -> Option<Cow<'_, str>> {
        self.get("rou")
    }

    /// `rod`: the timestamp of a revisit's original.
    pub fn original_timestamp(&self) -> Option<Timestamp> {
        self.get("rod")?.parse().ok()
    }

    /// `roi`: the record ID of a revisit's original.
    pub fn original_record_id(&self) -> Option<Cow<'_, str>> {
        self.get("roi")
    }

    /// `ssu`: the block's own copy of the key.
    pub fn sortable_key(&self) -> Option<Cow<'_, str>> {
        self.get("ssu")
    }

    /// `sts`: the block's own copy of the timestamp.
    pub fn sortable_timestamp(&self) -> Option<Timestamp> {
        self.get("sts")?.parse().ok()
    }

    /// `srt`: the block's own copy of the record type.
    pub fn sortable_record_type(&self) -> Option<RecordType> {
        self.get("srt")?.parse().ok()
    }

    block_accessors!();
}
