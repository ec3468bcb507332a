//! A fetched record: its headers, its payload and the check of its digest.

use super::body::Body;
use super::decoded::Decoded;
use super::stored::{RecordSource, Stored, lock};
use crate::archive::error::{Error, ErrorKind};
use crate::archive::format::header_fields::Headers;
use crate::archive::format::http::Http;
use crate::archive::format::record_header::RecordHeader;
use crate::value::{Digest, Hasher, Location, RecordType, Timestamp};
use std::any::Any;
use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::{Arc, Mutex};

/// A WARC or ARC record whose headers have been read. The rest is read when it is asked for.
///
/// The first of [`payload`](Self::payload), [`raw`](Self::raw) and [`verify`](Self::verify) goes on
/// from what has been read already. Each later call reads the record from the storage again.
///
/// ```
/// use cdxkit::archive::Archives;
/// use cdxkit::value::Location;
///
/// let arc = "http://example.org/ 192.0.2.7 20240102030405 text/plain 24\nHTTP/1.1 200 OK\r\n\r\nhello\n";
/// let record = Archives::new(move |_: &str| Ok(arc)).fetch_at(&Location::new("a.arc", 0), None)?;
/// assert_eq!(record.headers().get("WARC-IP-Address"), Some("192.0.2.7"));
/// assert_eq!(record.http().and_then(|http| http.status()), Some(200));
/// assert_eq!(std::io::read_to_string(record.payload()?)?, "hello");
/// assert!(record.verify(&"sha1:VL2MMHO4YXUKFWV63YHTWSBM3GXKSQ2N".parse()?)?);
/// # Ok::<(), cdxkit::Error>(())
/// ```
pub struct Fetched {
    record: Arc<Stored>,
    /// A check that the source has interrupted.
    check: Mutex<Option<Box<Check>>>,
    /// A search for the original that the source has interrupted. Its type belongs to the module that searches.
    pub(super) search: Mutex<Option<Box<dyn Any + Send>>>,
    /// The key and the digest's text in the index line, if the record was fetched by one.
    pub(super) key: Option<String>,
    pub(super) digest: Option<String>,
}

/// A reading of the payload to its end.
struct Check {
    body: Body,
    digest: Option<Digest<'static>>,
    /// The hash of what is served, and that of the body with its chunks.
    served: Option<Hasher>,
    chunked: Option<Hasher>,
}

impl Check {
    fn run(&mut self) -> Result<bool, ErrorKind> {
        let Self { body, digest, served, chunked } = self;
        body.open()?;
        chunked.take_if(|_| !body.is_chunked());
        while body.step(usize::MAX, |bytes, is_served| {
            served.iter_mut().filter(|_| is_served).chain(&mut *chunked).for_each(|hasher| hasher.update(bytes));
        })? {}
        let mut hashers = served.take().into_iter().chain(chunked.take());
        Ok(digest.as_ref().is_none_or(|digest| hashers.any(|hasher| hasher.finish() == *digest)))
    }
}

impl Fetched {
    pub(super) fn read(place: RecordSource) -> Result<Self, ErrorKind> {
        let (check, search, key, digest) = Default::default();
        Ok(Self { record: Arc::new(Stored::read(place)?), check, search, key, digest })
    }

    /// The size of the body as it is stored, with any chunks.
    pub(super) fn body_size(&self) -> u64 {
        self.record.body_size()
    }

    pub(super) fn header(&self) -> &RecordHeader {
        &self.record.header
    }

    /// Where the record is.
    pub fn location(&self) -> &Location<'static> {
        &self.record.place.location
    }

    /// The record's own headers. Those of an ARC record have their WARC names: `WARC-Type`,
    /// `WARC-Target-URI`, `WARC-IP-Address`, `WARC-Date`, `Content-Type` and `Content-Length`.
    pub fn headers(&self) -> &Headers {
        &self.header().fields
    }

    /// The type of the record. That of an ARC record is response.
    pub fn record_type(&self) -> Option<RecordType> {
        self.header().kind().parse().ok()
    }

    /// The URL that was captured, without angle brackets and with any spaces escaped.
    pub fn url(&self) -> Option<Cow<'_, str>> {
        self.header().url()
    }

    /// When the capture was made.
    pub fn timestamp(&self) -> Option<Timestamp> {
        self.header().date("WARC-Date").filter(|date| date.is_possible())
    }

    /// The status and the headers of the HTTP message, if the record holds one.
    pub fn http(&self) -> Option<&Http> {
        self.record.http.as_ref()
    }

    /// The body of the HTTP message without chunked transfer coding, or else all the content. A
    /// `Content-Encoding` is part of the payload, and stays. The payload of a revisit is that of its
    /// [original](crate::archive::Archives::original).
    ///
    /// # Errors
    ///
    /// If the record is one segment of several, its chunks are broken or lack the last, another transfer
    /// coding is on it, or the storage fails. A large chunked body is read once more to tell.
    pub fn payload(&self) -> Result<Body, Error> {
        self.payload_range(0..u64::MAX)
    }

    /// The size of the [`payload`](Self::payload). Only a body that claims a transfer coding is read to tell.
    ///
    /// # Errors
    ///
    /// As [`payload`](Self::payload).
    pub fn payload_length(&self) -> Result<u64, Error> {
        self.record.framing().map(|framing| framing.length).map_err(|kind| Error::at(self.location(), kind))
    }

    /// The bytes of the [`payload`](Self::payload) that lie in `range`.
    ///
    /// It seeks in a plain archive, unless the body is chunked. Otherwise the bytes before the range are read and
    /// dropped. The record's checksum and length are checked only if the range reaches the end of the payload.
    ///
    /// # Errors
    ///
    /// As [`payload`](Self::payload).
    pub fn payload_range(&self, range: Range<u64>) -> Result<Body, Error> {
        Body::new(self.record.clone(), Some(range))
    }

    /// The payload without its `Content-Encoding`: gzip, deflate, Zstandard or Brotli.
    ///
    /// # Errors
    ///
    /// As [`payload`](Self::payload), and if there are more than four codings.
    pub fn decoded_payload(&self) -> Result<Decoded, Error> {
        Decoded::new(self.payload()?)
    }

    /// The whole record without compression: its header, its content and the line ends that close it.
    ///
    /// # Errors
    ///
    /// If the record has to be read again, and that fails.
    pub fn raw(&self) -> Result<Body, Error> {
        Body::new(self.record.clone(), None)
    }

    /// Whether the bytes that [`payload`](Self::payload) gives have this digest. Crawlers differ on whether they
    /// hash a chunked body as it was sent or decoded, so either counts where the chunks are real.
    ///
    /// After the storage has failed or wanted bytes, the same call goes on where it stopped.
    ///
    /// # Errors
    ///
    /// As [`payload`](Self::payload), and if the record is damaged.
    pub fn verify(&self, digest: &Digest<'_>) -> Result<bool, Error> {
        self.check(Some(digest))
    }

    /// Reads the payload to its end, and says whether it has the digest, if one is given.
    pub(super) fn check(&self, digest: Option<&Digest<'_>>) -> Result<bool, Error> {
        let fail = |kind| Error::at(self.location(), kind);
        let begun = lock(&self.check).take_if(|check| check.digest.as_ref() == digest);
        let mut check = match begun {
            Some(check) => check,
            None => {
                let hasher = digest.map(|it| Hasher::new(it.algorithm())).transpose();
                let hasher = hasher.map_err(|error| fail(ErrorKind::Io(error)))?;
                let digest = digest.cloned().map(Digest::into_owned);
                Box::new(Check { body: self.payload()?, digest, served: hasher.clone(), chunked: hasher })
            }
        };
        let result = check.run().map_err(fail);
        if result.as_ref().is_err_and(Error::is_failure) {
            *lock(&self.check) = Some(check);
        }
        result
    }
}

impl fmt::Debug for Fetched {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Fetched");
        fields.field("location", self.location()).field("headers", self.headers()).field("http", &self.http());
        fields.finish_non_exhaustive()
    }
}
