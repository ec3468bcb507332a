//! Request keys: which request belongs to a response, and what its body is.

use crate::Capture;
use crate::archive::error::ErrorKind;
use crate::archive::format::chunks::{ChunkDecoder, Verdict};
use crate::archive::format::header_fields::Headers;
use crate::archive::format::record_header::RecordHeader;
use crate::archive::format::stream::Stream;
use crate::surt::{self, Profile, RequestStyle};
use flate2::read::{DeflateDecoder, GzDecoder, ZlibDecoder};
use std::io::Read;

/// The header fields by which a request record and its response are paired.
pub(super) struct Pairing {
    pub(super) is_request: bool,
    url: Option<String>,
    id: Option<String>,
    concurrent_to: Vec<String>,
}

impl Pairing {
    pub(super) fn of(header: &RecordHeader) -> Option<Self> {
        let is_request = match header.kind() {
            "request" => true,
            "response" | "revisit" => false,
            _ => return None,
        };
        let url = header.url().map(Into::into);
        let id = header.fields.get("WARC-Record-ID").map(Into::into);
        Some(Self {
            is_request,
            url,
            id,
            concurrent_to: header.fields.all("WARC-Concurrent-To").map(Into::into).collect(),
        })
    }

    pub(super) fn pairs_with(&self, next: &Self, style: RequestStyle) -> bool {
        let points_ahead = style != RequestStyle::CdxjIndexer && self.names(next);
        self.is_request != next.is_request && self.url == next.url && (next.names(self) || points_ahead)
    }

    /// About how much memory it holds.
    pub(super) fn weight(&self) -> usize {
        self.url.iter().chain(&self.id).chain(&self.concurrent_to).map(|text| text.len() + size_of::<String>()).sum()
    }

    /// Records that have no IDs and no links are paired by their place alone.
    fn names(&self, other: &Self) -> bool {
        other.id.as_ref().map_or(self.concurrent_to.is_empty(), |id| self.concurrent_to.contains(id))
    }
}

/// A request that changes the key of its response.
pub(super) struct CapturedRequest {
    method: String,
    content_type: String,
    /// The decoded body, or `None` if it is larger than the request body limit.
    body: Option<Vec<u8>>,
}

impl CapturedRequest {
    /// Reads the body that `stream` stands at, if the method calls for that, and shows it to `each`.
    pub(super) fn read(
        http: &Headers,
        stream: &mut Stream<impl Read>,
        style: RequestStyle,
        limit: usize,
        each: impl FnMut(&[u8]),
    ) -> Result<Option<Self>, ErrorKind> {
        let method = http.first_line().split(' ').next().unwrap_or_default();
        let is = |name| method.eq_ignore_ascii_case(name);
        if is("") || is("GET") || (style == RequestStyle::CdxjIndexer && !is("POST") && !is("PUT")) {
            return Ok(None);
        }
        let body = if stream.left() <= limit as u64 { read_body(http, stream, limit, each)? } else { None };
        Ok(Some(Self {
            method: method.into(),
            content_type: http.get("Content-Type").unwrap_or_default().into(),
            body,
        }))
    }

    /// About how much memory it holds.
    pub(super) fn weight(&self) -> usize {
        self.method.len() + self.content_type.len() + self.body.as_ref().map_or(0, Vec::capacity)
    }

    /// Puts the request into the capture's key and members. Returns false, and changes nothing, if the body was
    /// past the limit.
    pub(super) fn apply(&self, capture: &mut Capture, style: RequestStyle, profile: Profile) -> bool {
        let Some(body) = &self.body else {
            return false;
        };
        let request = surt::Request::new(&self.method, &self.content_type, body);
        let key = profile.key_or_url(request.append_to(capture.url().unwrap_or_default(), style));
        capture.set_key(key).set("requestBody", request.encoded_body(style));
        capture.set("method", self.method.to_ascii_uppercase());
        true
    }
}

/// The body as warcio gives it to the tools: decoded, and only then cut to its `Content-Length`.
fn read_body(
    http: &Headers,
    stream: &mut Stream<impl Read>,
    limit: usize,
    mut each: impl FnMut(&[u8]),
) -> Result<Option<Vec<u8>>, ErrorKind> {
    let mut body = Vec::new();
    stream.drain(|bytes| body.extend_from_slice(bytes))?;
    each(&body);
    if http.get("Transfer-Encoding") == Some("chunked") {
        let (mut joined, mut chunks) = (Vec::new(), ChunkDecoder::default());
        chunks.feed(&body, |payload| joined.extend_from_slice(payload));
        if chunks.verdict() != Verdict::NotChunked {
            body = joined;
        }
    }
    let inflate = |decoder: &mut dyn Read| {
        let mut inflated = Vec::new();
        decoder.take((limit as u64).saturating_add(1)).read_to_end(&mut inflated).ok().map(|_| inflated)
    };
    let inflated = match http.get("Content-Encoding").map(str::to_ascii_lowercase).as_deref() {
        Some("gzip") => inflate(&mut GzDecoder::new(&body[..])),
        Some("deflate") => {
            inflate(&mut ZlibDecoder::new(&body[..])).or_else(|| inflate(&mut DeflateDecoder::new(&body[..])))
        }
        _ => None,
    };
    let mut body = inflated.unwrap_or(body);
    if let Some(length) = http.get("Content-Length") {
        body.truncate(length.parse().unwrap_or(0));
    }
    Ok(Some(body).filter(|body| body.len() <= limit))
}
