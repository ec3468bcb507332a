//! The first line and the headers of the HTTP message in a record.

use super::header_fields::Headers;
use super::record_header::RecordHeader;
use super::stream::Stream;
use crate::archive::error::ErrorKind;
use crate::value::number;
use std::io::Read;

/// The first line and the headers of the HTTP response or request in a record, as they were captured.
#[derive(Clone, Debug)]
pub struct Http(Headers);

impl Http {
    /// The status line, such as `HTTP/1.1 200 OK`, or the request line.
    pub fn first_line(&self) -> &str {
        self.0.first_line()
    }

    /// The status of a response.
    pub fn status(&self) -> Option<u16> {
        number::status(self.first_line().split_ascii_whitespace().nth(1)?.as_bytes())
    }

    /// The header fields. `Transfer-Encoding` and `Content-Length` are among them, and may not fit
    /// the payload as it is read.
    pub fn headers(&self) -> &Headers {
        &self.0
    }

    pub(in crate::archive) fn claims_chunks(&self) -> bool {
        let codings = self.0.iter().filter(|(name, _)| name.eq_ignore_ascii_case("Transfer-Encoding"));
        codings.flat_map(|(_, value)| value.split(',')).any(|coding| coding.trim().eq_ignore_ascii_case("chunked"))
    }

    /// The message that the rest of the record begins with, and how far into it the body begins.
    ///
    /// An answer in HTTP/0.9 has no head. Interim responses, such as `100 Continue`, are passed over.
    pub(in crate::archive) fn find(
        header: &RecordHeader,
        stream: &mut Stream<impl Read>,
    ) -> Result<(Option<Self>, usize), ErrorKind> {
        let is = |kind| header.kind().eq_ignore_ascii_case(kind);
        let (mut found, mut start) = (None::<Self>, 0);
        while found.as_ref().is_none_or(|http| matches!(http.status(), Some(100..200))) {
            let rest = &stream.content(start + 16)?[start..];
            let line = rest[..rest.len().min(16)].trim_ascii_start();
            let opens = |word: &[u8]| line.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word));
            let is_response = (is("response") || is("revisit")) && (opens(b"HTTP/") || opens(b"ICY "));
            let is_request = start == 0 && is("request") && header.is_http_by_scheme();
            if !is_response && !is_request {
                break;
            }
            start += rest.len().min(16) - line.len();
            let lines = stream.header_lines(start)?;
            found.get_or_insert_with(|| Self(Headers::default())).0.parse(lines);
            start += lines.len();
        }
        Ok((found, start))
    }
}
