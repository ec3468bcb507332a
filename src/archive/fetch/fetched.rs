//! A fetched record: its headers, its payload and the check of its digest.

use super::body::{Body, SourceStream};
use crate::archive::error::{Error, ErrorKind};
use crate::archive::format::chunks::{self, ChunkDecoder};
use crate::archive::format::header_fields::Headers;
use crate::archive::format::http::Http;
use crate::archive::format::record_header::RecordHeader;
use crate::archive::format::stream::Stream;
use crate::source::{Source, Window};
use crate::value::{Digest, Hasher, Location, RecordType, Timestamp};
use std::borrow::Cow;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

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
    place: RecordSource,
    pub(super) header: RecordHeader,
    /// The header as it is stored.
    header_bytes: Vec<u8>,
    http: Option<Http>,
    /// How far into the content the payload begins.
    payload_start: usize,
    is_chunked: bool,
    /// The stream that read the headers, at the start of the content, until the first reader of the content takes
    /// it.
    unread: Mutex<Option<SourceStream>>,
    /// The key and the digest of the index line, if the record was fetched by one.
    pub(super) key: Option<String>,
    pub(super) digest: Option<Digest<'static>>,
}

/// Where a record is stored, with all that is needed to open it again.
pub(super) struct RecordSource {
    pub(super) source: Arc<dyn Source>,
    pub(super) location: Location<'static>,
    pub(super) end: u64,
    pub(super) length: Option<u64>,
    pub(super) header_limit: usize,
}

impl RecordSource {
    /// Parses the record's header into `header`. Returns a stream at the start of the content, and the header's
    /// bytes.
    pub(super) fn open(&self, header: &mut RecordHeader) -> Result<(SourceStream, Vec<u8>), ErrorKind> {
        let range = self.location.offset()..self.end;
        if range.is_empty() {
            return Err(ErrorKind::PastEnd);
        }
        // Indexers differ on what the length covers, so it only says how much to read ahead.
        let needed = self.length.unwrap_or(0);
        let mut stream = Stream::new(Window::new(self.source.clone(), range), needed, self.header_limit);
        if !stream.begin(header)? {
            return Err(ErrorKind::NoRecord);
        }
        let bytes = stream.content(header.size)?[..header.size].to_vec();
        stream.consume(header.size);
        Ok((stream, bytes))
    }
}

impl Fetched {
    pub(super) fn read(place: RecordSource) -> Result<Self, ErrorKind> {
        let mut header = RecordHeader::default();
        let (mut stream, header_bytes) = place.open(&mut header)?;
        let (http, payload_start) = Http::find(&header, &mut stream)?;
        let is_chunked =
            http.as_ref().is_some_and(Http::claims_chunks) && chunks::are_present(&mut stream, payload_start)?;
        let unread = Mutex::new(Some(stream));
        Ok(Self { place, header, header_bytes, http, payload_start, is_chunked, unread, key: None, digest: None })
    }

    /// Where the record is.
    pub fn location(&self) -> &Location<'static> {
        &self.place.location
    }

    /// The record's own headers. Those of an ARC record have their WARC names: `WARC-Type`,
    /// `WARC-Target-URI`, `WARC-IP-Address`, `WARC-Date`, `Content-Type` and `Content-Length`.
    pub fn headers(&self) -> &Headers {
        &self.header.fields
    }

    /// The type of the record. That of an ARC record is response.
    pub fn record_type(&self) -> Option<RecordType> {
        self.header.kind().parse().ok()
    }

    /// The URL that was captured, without angle brackets and with any spaces escaped.
    pub fn url(&self) -> Option<Cow<'_, str>> {
        self.header.url()
    }

    /// When the capture was made.
    pub fn timestamp(&self) -> Option<Timestamp> {
        self.header.date("WARC-Date").filter(|date| date.is_possible())
    }

    /// The status and the headers of the HTTP message, if the record holds one.
    pub fn http(&self) -> Option<&Http> {
        self.http.as_ref()
    }

    /// The body of the HTTP message without chunked transfer coding, or else all the content. A
    /// `Content-Encoding` is part of the payload, and stays. The payload of a revisit is that of its
    /// [original](crate::archive::Archives::original).
    ///
    /// # Errors
    ///
    /// If the record is one segment of several, or has to be read again and that fails.
    pub fn payload(&self) -> Result<Body, Error> {
        if self.headers().get("WARC-Segment-Number").is_some() {
            return Err(Error::at(self.location(), ErrorKind::Segmented));
        }
        let may_stop_early = self.header.is_arc || self.headers().get("WARC-Truncated").is_some();
        self.with_content(|mut stream| {
            stream.content(self.payload_start)?;
            stream.consume(self.payload_start);
            Ok(Body::payload(stream, self.location().clone(), self.is_chunked, may_stop_early))
        })
    }

    /// The whole record without gzip: its header, its content and the line ends that close it.
    ///
    /// # Errors
    ///
    /// If the record has to be read again, and that fails.
    pub fn raw(&self) -> Result<Body, Error> {
        self.with_content(|stream| Ok(Body::whole(self.header_bytes.clone(), stream, self.location().clone())))
    }

    /// Whether the payload has this digest. Crawlers differ on whether they hash a chunked body as it
    /// was sent or decoded, so either counts.
    ///
    /// # Errors
    ///
    /// If the record is damaged, the storage fails, or the digest is MD5, which is not computed.
    pub fn verify(&self, digest: &Digest<'_>) -> Result<bool, Error> {
        self.with_content(|mut stream| {
            let hasher = Hasher::new(digest.algorithm()).map_err(ErrorKind::Io)?;
            let mut readings = vec![(self.payload_start, None, hasher.clone())];
            if self.is_chunked {
                readings.push((self.payload_start, Some(ChunkDecoder::default()), hasher.clone()));
            }
            // In a malformed HTTP message, indexers may start the payload elsewhere than we do, so their reading is
            // hashed too.
            let indexed_start = match self.header.is_http_by_scheme().then(|| stream.header_lines(0)) {
                Some(Ok(lines)) => lines.len(),
                None | Some(Err(ErrorKind::HeadersTooLarge { .. })) => 0,
                Some(Err(kind)) => return Err(kind),
            };
            if indexed_start != self.payload_start {
                readings.push((indexed_start, None, hasher));
            }
            stream.drain(|bytes| {
                for (start, chunks, hasher) in &mut readings {
                    let body = bytes.get(*start..).unwrap_or_default();
                    *start = start.saturating_sub(bytes.len());
                    match chunks {
                        Some(chunks) => chunks.feed(body, |payload| hasher.update(payload)),
                        None => hasher.update(body),
                    }
                }
            })?;
            stream.finish()?;
            Ok(readings.into_iter().any(|(_, _, hasher)| hasher.finish() == *digest))
        })
    }

    fn with_content<T>(&self, action: impl FnOnce(SourceStream) -> Result<T, ErrorKind>) -> Result<T, Error> {
        let unread = self.unread.lock().unwrap_or_else(PoisonError::into_inner).take();
        let stream = unread.map_or_else(|| self.reopen(), Ok);
        stream.and_then(action).map_err(|kind| Error::at(self.location(), kind))
    }

    fn reopen(&self) -> Result<SourceStream, ErrorKind> {
        let (stream, header_bytes) = self.place.open(&mut RecordHeader::default())?;
        // `payload_start` comes from the first reading, and is valid only if the record is unchanged.
        match header_bytes == self.header_bytes {
            true => Ok(stream),
            false => Err(ErrorKind::Io(std::io::Error::other("the file has changed since the record was fetched"))),
        }
    }
}

impl fmt::Debug for Fetched {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Fetched");
        fields.field("location", self.location()).field("headers", self.headers()).field("http", &self.http);
        fields.finish_non_exhaustive()
    }
}
