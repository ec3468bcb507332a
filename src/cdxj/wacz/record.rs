//! A view of one line of WACZ CDXJ.

use crate::cdxj::{Error, block_accessors, general};
use crate::row::{Dialect, Row, line_view};
use crate::value::Digest;
use std::borrow::Cow;

/// A view of one line of CDXJ in the WACZ dialect.
///
/// Any member may be missing, and numbers may be written as strings.
///
/// ```
/// use cdxkit::cdxj::wacz::Record;
///
/// #[derive(serde::Deserialize)]
/// struct Mine<'a> {
///     #[serde(borrow)]
///     languages: Vec<&'a str>,
/// }
///
/// let line = r#"org,example)/ 20240102030405 {"status": "200", "method": "POST", "languages": ["nob"]}"#;
/// let record = Record::parse(line)?;
/// assert_eq!((record.status(), record.method().as_deref()), (Some(200), Some("POST")));
/// assert_eq!(record.deserialize::<Mine>()?.languages, ["nob"]);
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
    /// If the line is not a key, a timestamp and a JSON object.
    #[inline]
    pub fn parse(line: &'a (impl AsRef<[u8]> + ?Sized)) -> Result<Self, Error> {
        general::one_line(line.as_ref(), Dialect::Cdxj).map(|row| Self { row })
    }

    /// `recordDigest`: the digest of the whole archive record as it is stored.
    pub fn record_digest(&self) -> Option<Digest<'_>> {
        Digest::parse_cow(self.get("recordDigest")?)
    }

    /// `method`: the request's method, which tools leave out for GET.
    pub fn method(&self) -> Option<Cow<'_, str>> {
        self.get("method")
    }

    /// `requestBody`: the request's body, in the form that went into the key.
    pub fn request_body(&self) -> Option<Cow<'_, str>> {
        self.get("requestBody")
    }

    block_accessors!();
}
