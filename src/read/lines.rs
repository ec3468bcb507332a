//! The lines of any text, such as a list of URLs.

use super::unwrap::{Input, foreign};
use super::{Error, ErrorKind};
use crate::{Limits, text};
use std::fmt;
use std::io::Read;

const CHUNK: usize = 64 << 10;

/// The lines of a text that is no index, such as a list of URLs, decoded as an index is.
///
/// Gzip, Zstandard, UTF-16 and byte-order marks are removed. A line ends in LF, CRLF or CR, and is
/// given as soon as its end has arrived.
///
/// ```
/// let mut lines = cdxkit::read::Lines::new("\u{FEFF}example.org/a\rexample.org/b\r\n".as_bytes());
/// assert_eq!(lines.next_line()?, Some(&b"example.org/a"[..]));
/// assert_eq!(lines.next_line()?, Some(&b"example.org/b"[..]));
/// assert_eq!(lines.next_line()?, None);
/// # Ok::<(), cdxkit::Error>(())
/// ```
pub struct Lines<R> {
    input: Input<R>,
    limit: usize,
    chunk: Box<[u8]>,
    /// What is not yet taken of `chunk`.
    start: usize,
    end: usize,
    /// Where `chunk[start]` is in the text.
    offset: u64,
    line: Vec<u8>,
    number: u64,
    is_after_return: bool,
    /// The rest of a line that is too long has yet to be passed.
    is_skipping: bool,
    has_ended: bool,
}

impl<R: Read> Lines<R> {
    /// Reads from `stream`. Nothing is read until the first line is asked for.
    pub fn new(stream: R) -> Self {
        Self {
            input: Input::new(stream),
            limit: Limits::new().line_length,
            chunk: vec![0; CHUNK].into(),
            start: 0,
            end: 0,
            offset: 0,
            line: Vec::new(),
            number: 0,
            is_after_return: false,
            is_skipping: false,
            has_ended: false,
        }
    }

    /// Reads within these limits instead of the default ones.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.limit = limits.line_length;
        self.input.set_limits(&limits);
        self
    }

    /// Whether the next line has arrived already. If not, flush the answers that its writer may be waiting for.
    pub fn is_ready(&self) -> bool {
        let rest = &self.chunk[self.start..self.end];
        let rest = rest.strip_prefix(b"\n").filter(|_| self.is_after_return).unwrap_or(rest);
        !self.is_skipping && memchr::memchr2(b'\n', b'\r', rest).is_some()
    }

    /// The next line without its line end, or `None` at the end.
    ///
    /// # Errors
    ///
    /// For a line past [`Limits::line_length`]; the next call goes on after it. A stream that fails,
    /// is corrupt or is of a known other type gives an error that [is fatal](Error::is_fatal).
    pub fn next_line(&mut self) -> Result<Option<&[u8]>, Error> {
        let offset = self.offset;
        let fault = match self.gather() {
            Ok(false) => return Ok(None),
            Ok(true) if self.number == 0 => refusal(&self.line).map(ErrorKind::Corrupt),
            Ok(true) => None,
            Err(kind) => Some(kind),
        };
        self.number += 1;
        match fault.map(|kind| Error::new(self.number, offset, &self.line, kind)) {
            Some(error) => {
                self.has_ended |= error.is_fatal();
                Err(error)
            }
            None => Ok(Some(self.line.strip_prefix(text::UTF8_MARK).unwrap_or(&self.line))),
        }
    }

    /// Puts the next line in `line`, and says whether there was one.
    fn gather(&mut self) -> Result<bool, ErrorKind> {
        self.line.clear();
        while !self.has_ended {
            if self.start == self.end {
                (self.start, self.end) = (0, self.input.read(&mut self.chunk)?);
                self.has_ended = self.end == 0;
                continue;
            }
            let rest = &self.chunk[self.start..self.end];
            let line_end = memchr::memchr2(b'\n', b'\r', rest);
            let is_half_an_end = self.is_after_return && rest[0] == b'\n';
            let (part, taken) = line_end.map_or((rest, rest.len()), |at| (&rest[..at], at + 1));
            self.is_after_return = rest[taken - 1] == b'\r';
            self.start += taken;
            self.offset += taken as u64;
            if is_half_an_end || self.is_skipping {
                self.is_skipping &= line_end.is_none();
                continue;
            }
            self.line.extend_from_slice(part);
            if self.line.len() > self.limit {
                self.is_skipping = line_end.is_none();
                return Err(ErrorKind::LineTooLong { limit: self.limit });
            }
            if line_end.is_some() {
                // A CRLF is taken whole where it can be, so that the next line's offset is its own.
                if self.is_after_return && self.chunk[self.start..self.end].starts_with(b"\n") {
                    (self.start, self.offset, self.is_after_return) = (self.start + 1, self.offset + 1, false);
                }
                return Ok(true);
            }
        }
        Ok(!self.line.is_empty())
    }
}

/// Why a text with this first line is not read.
fn refusal(line: &[u8]) -> Option<String> {
    match line.strip_prefix(text::UTF8_MARK).unwrap_or(line) {
        [1..=127, 0, 1..=127, 0, ..] | [0, 1..=127, 0, 1..=127, ..] => {
            Some("the text looks like UTF-32, or UTF-16 with no byte-order mark; save it as UTF-8".into())
        }
        _ => foreign::refusal(line),
    }
}

impl<R> fmt::Debug for Lines<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lines").field("line", &self.number).finish_non_exhaustive()
    }
}
