//! Records from a stream.

use super::decoder::{Decoder, Next};
use super::parser::{LineParser, LineSource};
use super::unwrap::{Input, foreign};
use super::{Error, ErrorKind, shared_methods};
use crate::Record;
use crate::scan::{Buffer, Marked};
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// Small enough to stay in the processor's cache between being filled and being parsed.
const BUFFER: usize = 128 << 10;

/// Reads an index of any dialect from a stream of any size, plain, gzip or Zstandard, in constant memory.
///
/// It buffers by itself. [`next_record`](Self::next_record) lends each record from that buffer. As
/// an `Iterator` it gives copies instead, which costs an allocation a line.
///
/// ```
/// let index = " CDX N b s\norg,example)/ 20240102030405 200\nnot a line of it\norg,example)/a 2024 404\n";
/// let mut reader = cdxkit::Reader::new(index.as_bytes());
/// let (mut statuses, mut bad_lines) = (Vec::new(), Vec::new());
/// loop {
///     match reader.next_record() {
///         Ok(Some(record)) => statuses.extend(record.status()),
///         Ok(None) => break,
///         Err(error) if error.is_fatal() => return Err(error.into()),
///         Err(error) => bad_lines.push(error.line()),
///     }
/// }
/// assert_eq!((statuses, bad_lines), (vec![200, 404], vec![3]));
/// # Ok::<(), cdxkit::Error>(())
/// ```
pub struct Reader<R> {
    input: Input<R>,
    decoder: Decoder,
    buffer: Buffer,
    /// What is not yet taken: whole lines up to `whole`, and the start of one up to `end`.
    start: usize,
    whole: usize,
    end: usize,
    is_all: bool,
    is_type_known: bool,
}

impl Reader<File> {
    /// Reads the file at `path`.
    ///
    /// # Errors
    ///
    /// If it cannot be opened. The message names the path.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        crate::source::open_file(path.as_ref()).map(Self::new)
    }
}

impl<R: Read> Reader<R> {
    /// Reads from `stream`. Nothing is read until the first record is asked for.
    pub fn new(stream: R) -> Self {
        let (input, decoder) = (Input::new(stream), Decoder::new());
        Self { input, decoder, buffer: Buffer::new(), start: 0, whole: 0, end: 0, is_all: false, is_type_known: false }
    }

    shared_methods!();

    /// The number of the line that was read last, from 1.
    pub fn line(&self) -> u64 {
        self.decoder.line
    }

    /// The next record, or `None` at the end.
    ///
    /// # Errors
    ///
    /// For a line that cannot be read; the next call goes on after it. After an error that
    /// [is fatal](Error::is_fatal), the next call gives `None`.
    #[inline(always)]
    pub fn next_record(&mut self) -> Result<Option<Record<'_>>, Error> {
        self.next_lending(|_| {})
    }

    /// The next record, and the state just after it.
    #[cfg(feature = "index")]
    #[inline(always)]
    pub(crate) fn next_with_state(&mut self) -> (Result<Option<Record<'_>>, Error>, &mut Decoder) {
        let mut state = None;
        let result = self.next_lending(|decoder| state = Some(decoder));
        (result, state.expect("the state is lent on every path"))
    }

    #[inline(always)]
    fn next_lending<'r>(&'r mut self, lend: impl FnOnce(&'r mut Decoder)) -> Result<Option<Record<'r>>, Error> {
        if !self.decoder.is_at_record(self.buffer.bytes().get(self.start..self.whole).unwrap_or_default()) {
            let other = match self.advance() {
                Ok(Next::Line) => None,
                Ok(Next::Row(record)) => Some(Ok(Some(record))),
                Ok(Next::Nothing) => Some(Ok(None)),
                Err(error) => Some(Err(error)),
            };
            if let Some(result) = other {
                lend(&mut self.decoder);
                return result;
            }
        }
        let (lines, dialect) = (self.buffer.mark(self.start..self.whole), self.decoder.parser.dialect);
        let result = LineParser::quick(Lines { lines, decoder: &mut self.decoder, start: &mut self.start }, dialect);
        lend(&mut self.decoder);
        result
    }

    #[inline(never)]
    fn advance(&mut self) -> Result<Next, Error> {
        if !std::mem::replace(&mut self.is_type_known, true) {
            self.input.set_limits(&self.decoder.parser.limits);
            self.refuse_other_types()?;
        }
        loop {
            let mut rest = &self.buffer.bytes()[self.start..self.end];
            let next = self.decoder.advance(&mut rest, self.is_all);
            self.start = self.end - rest.len();
            match next {
                Ok(Next::Nothing) if !self.is_all && !self.decoder.has_ended() => self.fill()?,
                next => return next,
            }
        }
    }

    #[cold]
    fn refuse_other_types(&mut self) -> Result<(), Error> {
        while !self.is_all && !foreign::can_tell(&self.buffer.bytes()[..self.end]) {
            self.fill()?;
        }
        let Some(refusal) = foreign::refusal(&self.buffer.bytes()[..self.end]) else { return Ok(()) };
        self.start = self.end;
        Err(self.decoder.fail(&[], ErrorKind::Corrupt(refusal)))
    }

    /// Reads once.
    fn fill(&mut self) -> Result<(), Error> {
        let buffer = self.buffer.bytes_mut();
        if self.start > 0 {
            buffer.copy_within(self.start..self.end, 0);
        }
        (self.start, self.whole, self.end) = (0, self.whole.saturating_sub(self.start), self.end - self.start);
        if buffer.len() - self.end < BUFFER / 8 {
            let most = self.decoder.parser.limits.line_length.saturating_add(BUFFER);
            let size = (buffer.len() * 2).min(most).max(self.end + BUFFER);
            buffer.reserve_exact(size - buffer.len());
            buffer.resize(size, 0);
        }
        let room = &mut buffer[self.end..];
        let count = match self.input.read(room) {
            Ok(count) => count,
            Err(kind) => return Err(self.decoder.fail(&buffer[..self.end], kind)),
        };
        self.is_all = count == 0;
        self.whole = match memchr::memrchr(b'\n', &room[..count]) {
            Some(last) => self.end + last + 1,
            None if self.is_all => self.end,
            None => self.whole,
        };
        self.end += count;
        Ok(())
    }

    /// Has gzip inflated on other threads. Nothing may have been read yet.
    #[cfg(feature = "index")]
    pub(crate) fn inflate_on(&mut self, inflaters: Option<super::unwrap::gzip_ahead::Inflaters>) {
        self.input.inflate_on(inflaters);
    }

    /// The two halves of a reader that has read nothing yet, for parsing pieces of up to `size` bytes elsewhere.
    #[cfg(feature = "index")]
    pub(crate) fn into_pieces(mut self, size: usize) -> (super::cutter::Cutter<R>, super::pieces::PieceParser) {
        self.input.set_limits(&self.decoder.parser.limits);
        (super::cutter::Cutter::new(self.input, size), super::pieces::PieceParser::new(self.decoder))
    }

    #[cfg(feature = "check")]
    pub(crate) fn stream_mut(&mut self) -> Option<&mut R> {
        self.input.stream_mut()
    }

    #[cfg(feature = "check")]
    pub(crate) fn is_utf16(&self) -> bool {
        self.input.is_utf16()
    }

    /// The buffer grows with the longest line so far, whether or not that was a record.
    #[cfg(feature = "index")]
    pub(crate) fn buffer_size(&self) -> usize {
        self.buffer.bytes().len()
    }

    pub(crate) fn decoder(&self) -> &Decoder {
        &self.decoder
    }

    pub(crate) fn decoder_mut(&mut self) -> &mut Decoder {
        &mut self.decoder
    }
}

/// Whole lines in a reader's buffer, the first of them meant as a record.
struct Lines<'r, 'a> {
    lines: Marked<'a, 'a>,
    decoder: &'r mut Decoder,
    start: &'r mut usize,
}

impl<'a> LineSource<'a> for Lines<'_, 'a> {
    type Output = Result<Option<Record<'a>>, Error>;

    #[inline(always)]
    fn parser_and_input(&mut self) -> (&LineParser, Marked<'a, '_>) {
        (&self.decoder.parser, self.lines)
    }

    #[inline(always)]
    fn accept(self, record: Record<'a>, consumed: usize) -> Self::Output {
        self.decoder.pass_line(consumed);
        *self.start += consumed;
        Ok(Some(record))
    }

    #[inline(never)]
    fn fall_back(self) -> Self::Output {
        let (result, consumed) = self.decoder.general(self.lines.input());
        *self.start += consumed;
        result.map(Some)
    }
}

impl<R: Read> Iterator for Reader<R> {
    type Item = Result<Record<'static>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_record().map(|record| record.map(Record::into_owned)).transpose()
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("line", &self.decoder.line).finish_non_exhaustive()
    }
}

impl<R: Read> std::iter::FusedIterator for Reader<R> {}
