//! One line of WACZ CDXJ that is owned and can be edited.

use super::Record;
use crate::cdxj::Error;
use crate::cdxj::edit::{self, block_setters};
use crate::row::{Dialect, Slot, owned_line};
use crate::value::{Digest, Location, Timestamp};

/// One line of CDXJ in the WACZ dialect that is owned and can be edited. It has the getters of [`Record`].
///
/// What is not edited keeps its bytes, and what is new follows the line's style. No value can break the line.
/// A common field that is set to `-` is absent.
///
/// ```
/// use cdxkit::cdxj::wacz::RecordBuf;
///
/// let mut line: RecordBuf = r#"org,example)/ 20240102030405 {"status":200,"weight":1.50}"#.parse()?;
/// line.set_status(404).set("crawl", "spring");
/// assert_eq!(line.to_string(), r#"org,example)/ 20240102030405 {"status":404,"weight":1.50,"crawl":"spring"}"#);
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone)]
pub struct RecordBuf {
    record: Record<'static>,
    is_key_computed: bool,
}

owned_line!();
block_setters!(Dialect::Cdxj);

impl RecordBuf {
    /// A line in pywb's style, with all that the WACZ specification requires.
    ///
    /// The key is that of the `pywb` profile. It follows the URL, the method and the request body until
    /// [`set_key`](Self::set_key) is called.
    pub fn new(
        url: impl AsRef<str>,
        timestamp: Timestamp,
        mime: impl AsRef<str>,
        status: u16,
        digest: &Digest<'_>,
        length: u64,
        location: &Location<'_>,
    ) -> Self {
        let mut line = Self::blank();
        line.set_timestamp(timestamp).set_url(url).set_mime(mime).set_status(status).set_digest(digest);
        line.set_length(length).set_location(location);
        line
    }

    /// Sets `recordDigest`.
    pub fn set_record_digest(&mut self, digest: &Digest<'_>) -> &mut Self {
        self.set("recordDigest", digest.as_str())
    }

    /// Sets `method`. A key that was read or set stays as it is.
    pub fn set_method(&mut self, method: impl AsRef<str>) -> &mut Self {
        self.set("method", method.as_ref())
    }

    /// Sets `requestBody`, as [`Request::encoded_body`](crate::surt::Request::encoded_body) gives it.
    /// A key that was read or set stays as it is.
    pub fn set_request_body(&mut self, body: impl AsRef<str>) -> &mut Self {
        self.set("requestBody", body.as_ref())
    }

    fn put(&mut self, slot: Slot, text: &str) -> &mut Self {
        let row = &mut self.record.row;
        let name = edit::name_in_use(row, slot);
        match slot {
            Slot::Key | Slot::Timestamp => edit::set_field(row, slot, text),
            Slot::Status | Slot::Length | Slot::Offset => edit::set_number(row, name, text),
            _ => edit::set_text(row, name, text),
        }
        self
    }

    fn spell(&self, timestamp: Timestamp) -> String {
        timestamp.to_digits()
    }

    fn computed_key(&self) -> Option<String> {
        edit::computed_key(&self.row)
    }
}
