//! From the path of a request to a head and chunks.

use super::fields::Fields;
use super::range;
use crate::Index;
use crate::api::parameters::Parameter;
use crate::archive::{Archives, Body, ErrorKind, Replay, Response};
use std::io::{self, Read};

const CHUNK: usize = 64 << 10;
/// A body up to this size is read before it is served, so that a damaged capture gives way to a sound one.
const CHECK_LIMIT: u64 = 1 << 20;

/// The answer to a request for `TIMESTAMPid_/URL`: the raw payload of the nearest capture, with Memento's headers.
///
/// Ask for the [`head`](Self::head), and then for the chunks of the body. The last chunk comes only once the record
/// has been found sound. After an error that wants bytes, supply them and go on. After any other, what was sent must
/// not pass for the whole. It is `Send`, and borrows nothing.
///
/// ```
/// use cdxkit::{IndexBuilder, api::Memento, archive::Archives};
///
/// let arc = "http://example.org/ 192.0.2.7 20240102030405 text/plain 24\nHTTP/1.1 200 OK\r\n\r\nhello\n";
/// let lines = " CDX N b s V g\norg,example)/ 20240102030405 200 0 a.arc\n";
/// let index = IndexBuilder::new().add_source("a.cdx", lines).build()?;
/// let archives = Archives::new(move |_: &str| Ok(arc));
/// let mut memento = Memento::new(&archives, &index, "/", "2024id_/http://example.org/").unwrap().range("bytes=1-3");
/// let head = memento.head()?.unwrap();
/// assert_eq!(head.status(), 206);
/// assert!(head.fields().any(|field| field == ("Memento-Datetime", "Tue, 02 Jan 2024 03:04:05 GMT")));
/// assert_eq!(memento.next().unwrap()?, b"ell");
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Debug)]
#[must_use]
pub struct Memento {
    replay: Replay,
    url: String,
    prefix: String,
    range: Option<String>,
    head: Option<Head>,
    body: Option<Body>,
    /// What has been read of the body and not given out.
    bytes: Vec<u8>,
}

/// The status and the header fields of a [`Memento`], which can be sent as they are.
///
/// The page is sandboxed. Archived fields are renamed to `X-Archive-Orig-…`, and a redirect leads into the archive.
#[derive(Clone, Debug)]
pub struct Head {
    status: u16,
    fields: Vec<(String, String)>,
}

impl Head {
    /// The archived status, or 206 or 416 for a range. One that is not from 200 to 599 becomes 502.
    pub fn status(&self) -> u16 {
        self.status
    }

    /// The name and the value of each field. A name is a token, and a value has no ASCII control character.
    pub fn fields(&self) -> impl Iterator<Item = (&str, &str)> {
        self.fields.iter().map(|(name, value)| (&**name, &**value))
    }
}

impl Memento {
    /// The answer to `prefix` + `path`, or `None` if `path` is not `TIMESTAMPid_/URL` or `TIMESTAMP/URL`. Nothing is
    /// read yet.
    ///
    /// A short timestamp is the last second of its period, and `id_/URL` is the latest capture. Links and
    /// redirects begin with `prefix`, and the TimeMap is taken to be at `prefix` + `timemap/link/URL`.
    pub fn new(archives: &Archives, index: &Index, prefix: &str, path: &str) -> Option<Self> {
        let (time, url) = path.split_once('/').filter(|(time, url)| !time.is_empty() && !url.is_empty())?;
        let time = match time.strip_suffix("id_").unwrap_or(time) {
            "" => None,
            value => Some(Parameter { name: "timestamp", value }.end().ok()?),
        };
        let replay = archives.replay(index, url, time).check_limit(CHECK_LIMIT);
        let (range, head, body, bytes) = Default::default();
        Some(Self { replay, url: url.into(), prefix: prefix.into(), range, head, body, bytes })
    }

    /// Serves what this `Range` field asks for, if it names one range and the capture has the status 200.
    pub fn range(mut self, field: &str) -> Self {
        self.range = Some(field.into());
        self
    }

    /// Chooses the capture, and gives its head. `None` if the URL has no capture.
    ///
    /// # Errors
    ///
    /// As [`Replay::response`], and if nothing was found where the index may have missed a capture.
    pub fn head(&mut self) -> io::Result<Option<Head>> {
        if self.head.is_none() {
            match (self.replay.response()?, self.replay.passed_over().first()) {
                (Some(response), _) => self.head = Some(self.begin(&response)?),
                (None, Some(doubt)) => return Err(io::Error::new(io::ErrorKind::InvalidData, doubt.to_string())),
                (None, None) => {}
            }
        }
        Ok(self.head.clone())
    }

    fn begin(&mut self, response: &Response) -> io::Result<Head> {
        // Choosing the capture has settled the length, so this wants nothing.
        let length = response.stored().payload_length()?;
        let archived = response.http().map_or(Some(200), |http| http.status());
        let mut status = archived.filter(|status| (200..600).contains(status)).unwrap_or(502);
        let mut fields = Fields::of(response, status, &self.url, &self.prefix);
        if let Some(http) = response.http().filter(|_| archived != Some(status)) {
            fields.push("X-Archive-Status-Line", format_args!("{:.200}", http.first_line()));
        }
        let is_fault = |error: &&crate::archive::Error| !matches!(error.kind(), ErrorKind::SelfRedirect);
        if let faults @ 1.. = self.replay.passed_over().iter().filter(is_fault).count() {
            fields.push("X-Archive-Passed-Over", faults);
        }
        let mut part = if matches!(status, 204 | 205 | 304) { 0..0 } else { 0..length };
        if status == 200 {
            fields.push("Accept-Ranges", "bytes");
            if let Some(asked) = self.range.as_deref().and_then(|field| range::parse(field, length)) {
                (status, part) = if asked.is_empty() { (416, 0..0) } else { (206, asked) };
                let shown = if part.is_empty() { "*".into() } else { format!("{}-{}", part.start, part.end - 1) };
                fields.push("Content-Range", format_args!("bytes {shown}/{length}"));
            }
        }
        if !matches!(status, 204 | 304) {
            fields.push("Content-Length", part.end - part.start);
        }
        self.body = (!part.is_empty()).then(|| response.stored().payload_range(part)).transpose()?;
        Ok(Head { status, fields: fields.0 })
    }

    fn read(&mut self) -> io::Result<Option<Vec<u8>>> {
        if self.head.is_none() {
            self.head()?;
        }
        let Some(body) = &mut self.body else { return Ok(None) };
        // One byte more is read, so that the chunk with the last byte waits for the checks at the end.
        let lacking = CHUNK + 1 - self.bytes.len();
        self.bytes.reserve_exact(lacking);
        if let Err(error) = body.take(lacking as u64).read_to_end(&mut self.bytes) {
            self.body.take_if(|_| error.kind() != io::ErrorKind::WouldBlock);
            return Err(error);
        }
        let rest = self.bytes.split_off(self.bytes.len().min(CHUNK));
        self.body.take_if(|_| rest.is_empty());
        Ok(Some(std::mem::replace(&mut self.bytes, rest)))
    }
}

impl Iterator for Memento {
    type Item = io::Result<Vec<u8>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read().transpose()
    }
}
