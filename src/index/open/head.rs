//! The first bytes of a file, by which its kind is told.

use crate::read::{Unwrapped, foreign};
use crate::{Limits, Reader, text};
use std::io::{self, Read};

/// How many bytes are read to tell a file's kind: enough for the first line of any usual summary.
pub(super) const HEAD: usize = 64 << 10;

pub(super) struct Head {
    pub(super) stored: Vec<u8>,
    /// What ended the reading early.
    pub(super) failure: Option<io::Error>,
    /// The start of the text, if the file is compressed or UTF-16.
    unwrapped: Option<Vec<u8>>,
}

impl Head {
    /// Takes no more from `stream` than `stored` holds.
    pub(super) fn read(stream: impl Read, limits: &Limits) -> Self {
        let (stored, failure) = fill(stream);
        let unwrapped = text::is_wrapped(&stored).then(|| fill(Unwrapped::within(&stored[..], limits)).0);
        Self { stored, failure, unwrapped }
    }

    /// Reads on in the stream for the text of Zstandard, of which none comes out before a whole window has.
    /// It fails only if that would block.
    pub(super) fn unwrap_with(&mut self, rest: impl Read, limits: &Limits) -> io::Result<()> {
        if text::is_zstd(&self.stored) {
            let (text, failure) = fill(Unwrapped::within(self.stored.chain(rest), limits));
            failure.filter(|error| error.kind() == io::ErrorKind::WouldBlock).map_or(Ok(()), Err)?;
            self.unwrapped = Some(text);
        }
        Ok(())
    }

    pub(super) fn text(&self) -> &[u8] {
        self.unwrapped.as_ref().unwrap_or(&self.stored)
    }

    /// Why the file is refused, if it is of a known other type.
    pub(super) fn refusal(&self) -> Option<String> {
        // A Zstandard WARC may begin with its dictionary, in a skippable frame of this number.
        let is_warc = self.text().is_empty() && self.stored.starts_with(b"\x5D\x2A\x4D\x18");
        foreign::refusal(if is_warc { b"WARC/1.1" } else { self.text() }).map(|why| format!("line 1: {why}"))
    }

    /// A stored index shows through a ZIP file, whose start may then pass for captures.
    pub(super) fn has_zip_entry(&self) -> bool {
        self.unwrapped.is_none() && memchr::memmem::find(&self.stored, b"PK\x03\x04").is_some()
    }

    pub(super) fn begins_with_capture(&self) -> bool {
        // Three lines are tried, since a title or a bad line may come first. An ARC file (`filedesc:`) is no index,
        // even if its payloads look like one.
        let lines = Reader::new(self.text()).with_limits(Limits::new().line_length(HEAD)).take(3);
        let mut lines =
            lines.take_while(|line| !line.as_ref().is_err_and(|error| error.bytes().starts_with(b"filedesc:")));
        lines.any(|line| line.is_ok_and(|record| record.key().is_some() || record.location().is_some()))
    }

    /// The whole stream again, with its failure where it was.
    pub(super) fn before<'a>(self, rest: impl Read + Send + 'a) -> Box<dyn Read + Send + 'a> {
        // A terminal would wait for more after its end.
        let rest = rest.take(if self.stored.len() < HEAD && self.failure.is_none() { 0 } else { u64::MAX });
        Box::new(io::Cursor::new(self.stored).chain(Failure(self.failure)).chain(rest))
    }
}

struct Failure(Option<io::Error>);

impl Read for Failure {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), Err)
    }
}

/// Reads as far as [`HEAD`] or the stream goes, in as few reads as the stream allows.
fn fill(mut stream: impl Read) -> (Vec<u8>, Option<io::Error>) {
    let (mut bytes, mut filled, mut failure) = (vec![0; HEAD], 0, None);
    while filled < HEAD && failure.is_none() {
        match stream.read(&mut bytes[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) => failure = Some(error).filter(|error| error.kind() != io::ErrorKind::Interrupted),
        }
    }
    bytes.truncate(filled);
    (bytes, failure)
}
