//! The first line and the headers of the HTTP message in a record.

use super::header_fields::Headers;
use super::record_header::RecordHeader;
use super::stream::Stream;
use crate::archive::error::ErrorKind;
use crate::value::number;
use std::io::Read;

/// The first line and the headers of the HTTP response or request in a record, as they were captured.
#[derive(Clone, Debug)]
pub struct Http(pub(in crate::archive) Headers);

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

    /// The codings that the fields of this name list, in the order in which they were applied. They are in lower
    /// case and have no parameters.
    pub(in crate::archive) fn codings<'h>(&'h self, name: &'h str) -> impl Iterator<Item = String> {
        let codings = self.0.all(name).flat_map(|value| value.split(','));
        let codings = codings.map(|it| it.split(';').next().unwrap_or(it).trim().to_ascii_lowercase());
        codings.filter(|coding| !matches!(&**coding, "" | "identity"))
    }

    /// How much longer a body of this size is than `Content-Length` says.
    pub(in crate::archive) fn excess(&self, size: u64) -> Option<i64> {
        i64::try_from(size).ok()?.checked_sub(self.0.get("Content-Length")?.parse().ok()?)
    }

    /// Whether this is a 304, or a 206 that does not say that its range is the whole entity.
    pub(in crate::archive) fn is_partial(&self) -> bool {
        let is_whole = || {
            let range = self.0.get("Content-Range")?.trim_start_matches(|it: char| !it.is_ascii_digit());
            let ((first, last), size) =
                range.split_once('/').and_then(|(it, size)| Some((it.split_once('-')?, size)))?;
            let number = |text: &str| text.trim().parse::<u64>().ok();
            Some(number(first)? == 0 && number(last)?.checked_add(1)? == number(size)?)
        };
        self.status() == Some(304) || (self.status() == Some(206) && is_whole() != Some(true))
    }

    /// Where a redirect from `url` leads.
    pub(in crate::archive) fn redirect(&self, url: &str) -> Option<String> {
        let target = self.0.get("Location").filter(|_| matches!(self.status(), Some(300..=303 | 305..400)))?;
        match url::Url::parse(target) {
            Ok(_) => Some(target.into()),
            Err(_) => Some(url::Url::parse(url).ok()?.join(target).ok()?.into()),
        }
    }

    /// Reads the head that the rest of the record begins with, without consuming it. Returns how far into the
    /// content the body begins, which is 0 if there is no head.
    ///
    /// An answer in HTTP/0.9 has no head. Interim responses, such as `100 Continue`, are passed over.
    pub(in crate::archive) fn read(
        &mut self,
        header: &RecordHeader,
        stream: &mut Stream<impl Read>,
    ) -> Result<usize, ErrorKind> {
        self.0.clear();
        let (kind, mut start) = (header.kind(), 0);
        if !matches!(kind, "response" | "revisit" | "request") || !header.may_hold_http() {
            return Ok(0);
        }
        while start == 0 || (kind != "request" && self.is_interim()) {
            let rest = &stream.content(start + 16)?[start..];
            let line = rest[..rest.len().min(16)].trim_ascii_start();
            let opens = |word: &[u8]| line.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word));
            if line.is_empty() || !(kind == "request" || opens(b"HTTP/") || opens(b"ICY ")) {
                break;
            }
            start += rest.len().min(16) - line.len();
            let lines = stream.header_lines(start)?;
            self.0.parse(lines);
            start += lines.len();
        }
        Ok(start)
    }

    fn is_interim(&self) -> bool {
        self.first_line().contains(" 1") && matches!(self.status(), Some(100..200))
    }
}
