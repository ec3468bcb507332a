//! The records of an archive as bytes: where each begins and ends, gzip or plain.
//!
//! Nothing is consumed until it is known to be whole, so a call can be repeated after the source has failed.

use super::buffer::Input;
use super::gzip::{self, Member};
use super::record_header::{self, OPENING_LENGTH, RecordHeader};
use crate::archive::error::ErrorKind;
use std::io::Read;

/// How far past the end of a record a line end is looked for, when the record does not end as it should.
const MAX_LINE_SEARCH: usize = 64 << 10;

/// A reader of one record after another, which hides whether they are gzipped.
pub(in crate::archive) struct Stream<R> {
    input: Input<R>,
    /// The gzip decoder, which is reused from one record to the next.
    member: Option<Member>,
    is_gzip: bool,
    limit: usize,
    /// How much of the record is still to come, up to the end of its content.
    left: u64,
    /// The line ends that should follow the content.
    ending: &'static [u8],
}

impl<R: Read> Stream<R> {
    /// `needed` is how much of `reader` is known to be needed, and `limit` the archive header limit.
    pub(in crate::archive) fn new(reader: R, needed: u64, limit: usize) -> Self {
        Self { input: Input::new(reader, needed), member: None, is_gzip: false, limit, left: 0, ending: b"" }
    }

    /// How many stored bytes have been consumed.
    pub(in crate::archive) fn position(&self) -> u64 {
        self.input.position()
    }

    pub(in crate::archive) fn is_gzip(&self) -> bool {
        self.is_gzip
    }

    pub(in crate::archive) fn left(&self) -> u64 {
        self.left
    }

    pub(in crate::archive) fn ending(&self) -> &'static [u8] {
        self.ending
    }

    fn data(&self) -> &[u8] {
        match &self.member {
            Some(member) if self.is_gzip => member.buffer.data(),
            _ => self.input.buffer.data(),
        }
    }

    fn advance(&mut self, count: usize) {
        match &mut self.member {
            Some(member) if self.is_gzip => member.buffer.consume(count),
            _ => self.input.buffer.consume(count),
        }
    }

    /// Buffers more data. Returns false at the end of the gzip member or of the plain file.
    fn more(&mut self) -> Result<bool, ErrorKind> {
        match &mut self.member {
            Some(member) if self.is_gzip => member.more(&mut self.input),
            _ => self.input.more(),
        }
    }

    fn peek(&mut self, count: usize) -> Result<&[u8], ErrorKind> {
        while self.data().len() < count && self.more()? {}
        Ok(self.data())
    }

    /// How many blanks and line ends the data begins with.
    fn blanks(&mut self) -> Result<usize, ErrorKind> {
        let mut count = 0;
        while self.peek(count + 1)?.get(count).is_some_and(u8::is_ascii_whitespace) {
            count += 1;
            if count > self.limit {
                return Err(ErrorKind::HeadersTooLarge { limit: self.limit });
            }
        }
        Ok(count)
    }

    /// Moves past the blank lines between two records, and says whether the archive goes on.
    pub(in crate::archive) fn seek_record(&mut self) -> Result<bool, ErrorKind> {
        self.is_gzip = false;
        let blanks = self.blanks()?;
        self.advance(blanks);
        Ok(!self.data().is_empty())
    }

    /// Reads the header of the record that begins here, without consuming it. An empty member has none.
    pub(in crate::archive) fn begin(&mut self, header: &mut RecordHeader) -> Result<bool, ErrorKind> {
        let start = self.input.peek(gzip::MAGIC.len())?;
        self.is_gzip = start.iter().zip(gzip::MAGIC).all(|(byte, magic)| byte == magic);
        if self.is_gzip {
            self.member.get_or_insert_with(Member::new).begin(&mut self.input, self.limit)?;
            let blanks = self.blanks()?;
            self.advance(blanks);
            if self.data().is_empty() {
                return Ok(false);
            }
        }
        let is_warc = record_header::is_warc(self.peek(OPENING_LENGTH)?);
        let (size, is_whole) = self.section(0, u64::MAX, !is_warc)?;
        let bytes = &self.data()[..size];
        if !is_whole {
            return Err(if record_header::may_open_record(bytes) { ErrorKind::Truncated } else { ErrorKind::NoRecord });
        }
        header.parse(bytes)?;
        self.ending = match is_warc {
            true if bytes.ends_with(b"\r\n") => b"\r\n\r\n",
            true => b"\n\n",
            // Some writers count the line end after an ARC's description in its length.
            false if header.kind() == "warcinfo" => b"",
            false => b"\n",
        };
        self.left = header.content_length.checked_add(size as u64).ok_or(ErrorKind::WrongLength)?;
        Ok(true)
    }

    /// Measures the lines from `start` through the first blank one, or only the first line if `is_one_line`.
    /// Returns their length, and false if `end` or the end of the data cut them short.
    fn section(&mut self, start: usize, end: u64, is_one_line: bool) -> Result<(usize, bool), ErrorKind> {
        let (mut line, mut scanned) = (start, start);
        loop {
            let data = self.data();
            let within = end.min(data.len() as u64) as usize;
            let data = &data[..within.min(self.limit)];
            for at in memchr::memchr_iter(b'\n', data.get(scanned..).unwrap_or_default()) {
                let next = scanned + at + 1;
                if is_one_line || data[line..next].iter().all(u8::is_ascii_whitespace) {
                    return Ok((next - start, true));
                }
                line = next;
            }
            scanned = data.len().max(start);
            if within > self.limit {
                return Err(ErrorKind::HeadersTooLarge { limit: self.limit });
            }
            if within as u64 == end || !self.more()? {
                return Ok((scanned - start, false));
            }
        }
    }

    /// The header lines that begin `start` bytes into what is left of the record, without consuming them.
    pub(in crate::archive) fn header_lines(&mut self, start: usize) -> Result<&[u8], ErrorKind> {
        let (size, is_whole) = self.section(start, self.left, false)?;
        let end = start + size;
        match is_whole || (end as u64 == self.left && end <= self.data().len()) {
            true => Ok(&self.data()[start..end]),
            false => Err(self.early_end()),
        }
    }

    fn early_end(&self) -> ErrorKind {
        if self.is_gzip { ErrorKind::WrongLength } else { ErrorKind::CutShort }
    }

    /// At least `count` of the record's next bytes, or all that are left.
    pub(in crate::archive) fn content(&mut self, count: usize) -> Result<&[u8], ErrorKind> {
        let count = self.left.min(count as u64) as usize;
        let length = self.peek(count)?.len();
        match length < count {
            true => Err(self.early_end()),
            false => Ok(&self.data()[..self.left.min(length as u64) as usize]),
        }
    }

    /// Moves past bytes of the record that have been looked at.
    pub(in crate::archive) fn consume(&mut self, count: usize) {
        self.advance(count);
        self.left -= count as u64;
    }

    /// Passes the rest of the record to `each`.
    pub(in crate::archive) fn drain(&mut self, mut each: impl FnMut(&[u8])) -> Result<(), ErrorKind> {
        while self.left > 0 {
            let bytes = self.content(1)?;
            let count = bytes.len();
            each(bytes);
            self.consume(count);
        }
        Ok(())
    }

    /// Checks that the record ends where its content does. The position is then the end of the
    /// member, or of the content if there is no gzip.
    pub(in crate::archive) fn finish(&mut self) -> Result<(), ErrorKind> {
        if self.is_gzip {
            return self.finish_member();
        }
        // WARC's two line ends prove the end of a record. ARC's single one is too common in a payload to do so.
        let (ending, is_arc) = (self.ending, self.ending.len() <= 1);
        if !is_arc && self.peek(ending.len())?.starts_with(ending) {
            return Ok(());
        }
        // Crawlers have written too few and too many line ends, so the record is accepted if another record or the
        // end of the file follows.
        let blanks = self.blanks()?;
        let (gap, next) = self.peek(blanks + OPENING_LENGTH)?.split_at(blanks);
        let is_record = if is_arc { record_header::may_open_record(next) } else { record_header::may_open_warc(next) };
        match next.is_empty() || (is_record && (ending.is_empty() || gap.ends_with(b"\n"))) {
            true => Ok(()),
            false => Err(ErrorKind::WrongLength),
        }
    }

    fn finish_member(&mut self) -> Result<(), ErrorKind> {
        let blanks = self.blanks()?;
        if self.data().len() == blanks {
            self.advance(blanks);
            return Ok(());
        }
        let next = &self.peek(blanks + MAX_LINE_SEARCH)?[blanks..];
        let line = crate::text::first_line(next);
        match record_header::is_warc(line) || (line.ends_with(b"\n") && RecordHeader::default().parse(line).is_ok()) {
            true => Err(ErrorKind::SingleMember),
            false => Err(ErrorKind::WrongLength),
        }
    }

    /// Moves past up to `most` bytes that a short Content-Length left of a record's last line, and says
    /// whether the record ends there.
    pub(in crate::archive) fn skip_stray(&mut self, most: usize) -> Result<bool, ErrorKind> {
        let line = self.peek(most + 2)?.iter().take(most + 2).position(|&byte| byte == b'\n');
        let Some(line) = line.filter(|_| self.ending.len() > 1) else {
            return Ok(false);
        };
        self.advance(line);
        match self.finish() {
            Err(ErrorKind::WrongLength) => Ok(false),
            ended => ended.map(|()| true),
        }
    }

    /// Moves to the end of a record that was refused, and says whether that could be found.
    pub(in crate::archive) fn abandon(&mut self) -> Result<bool, ErrorKind> {
        if !self.is_gzip {
            self.drain(|_| {})?;
            return match self.finish() {
                Err(ErrorKind::WrongLength) => self.skip_stray(MAX_LINE_SEARCH),
                ended => ended.map(|()| true),
            };
        }
        loop {
            self.advance(self.data().len());
            if !self.more()? {
                return Ok(true);
            }
        }
    }
}
