//! The records of an archive as bytes: where each begins and ends.
//!
//! Nothing is consumed until it is known to be whole, so a call can be repeated after the source has failed.

use super::arc_line::{self, LONGEST_LINE};
use super::buffer::TAIL;
use super::container::Container;
use super::record_header::{self, OPENING_LENGTH, RecordHeader};
use crate::archive::error::ErrorKind;
use std::io::Read;

/// How far past the end of a record a line end is looked for, when the record does not end as it should.
const MAX_LINE_SEARCH: usize = 64 << 10;

/// Whether a byte can be padding between records. 0x1F cannot, since it begins a gzip member.
fn is_padding(byte: &u8) -> bool {
    matches!(byte, 0..=0x1E | b' ' | 0x7F | 0xFF)
}

/// A reader of one record after another, which hides how they are compressed.
pub(in crate::archive) struct Stream<R> {
    pub(super) container: Container<R>,
    limit: usize,
    /// How much of the record is still to come, up to the end of its content.
    left: u64,
    /// The line ends that should follow the content.
    ending: &'static [u8],
    /// The last byte of the content.
    last: u8,
    /// Where the current record's plain header ends, or where the search for the end of one was given up.
    header_end: u64,
}

/// How the line ends after a record differ from those that should be there.
#[derive(Clone, Copy, Default)]
pub(in crate::archive) struct Ending {
    /// How many bytes they lack, or have too many if negative.
    lacking: i64,
    /// The content ends between a CR and its LF.
    splits_line_end: bool,
    /// The last byte of the content, and the first of the line ends.
    last: u8,
    start: [u8; 4],
}

impl Ending {
    /// Tells odd line ends from a length that is off by a few bytes. `excess` is how much longer the body is than
    /// its HTTP head says.
    pub(in crate::archive) fn check(self, excess: impl FnOnce() -> Option<i64>) -> Result<(), ErrorKind> {
        match self.lacking != 0 && excess().map_or(self.splits_line_end, |excess| self.is_explained_by(excess)) {
            true => Err(ErrorKind::WrongLength),
            false => Ok(()),
        }
    }

    /// If a length that is off by a few bytes would give these line ends: how many bytes the content would have to
    /// lose, and which it would have to gain.
    pub(in crate::archive) fn correction(&self) -> Option<(u64, &[u8])> {
        match self.lacking {
            1.. if matches!(self.last, b'\r' | b'\n') => Some((self.lacking.unsigned_abs(), &[])),
            -4..=-1 => Some((0, &self.start[..self.lacking.unsigned_abs() as usize])),
            _ => None,
        }
    }

    fn is_explained_by(self, excess: i64) -> bool {
        excess == self.lacking || (self.splits_line_end && excess != 0)
    }
}

impl<R: Read> Stream<R> {
    /// `limit` is the archive header limit.
    pub(in crate::archive) fn new(container: Container<R>, limit: usize) -> Self {
        Self { container, limit, left: 0, ending: b"", last: 0, header_end: 0 }
    }

    /// How many stored bytes have been consumed.
    pub(in crate::archive) fn position(&self) -> u64 {
        self.container.position()
    }

    /// The position in the decompressed archive, unless damage has hidden it.
    pub(in crate::archive) fn decoded_position(&self) -> Option<u64> {
        self.container.decoded_position()
    }

    pub(in crate::archive) fn is_compressed(&self) -> bool {
        self.container.is_compressed()
    }

    pub(in crate::archive) fn has_dictionary(&self) -> bool {
        self.container.has_dictionary()
    }

    /// Whether, after a record, no member has been opened to see if the record goes on in it.
    pub(in crate::archive) fn is_between_members(&self) -> bool {
        !self.container.has_opened_next()
    }

    /// Moves to a stored position, over members that hold `decoded` bytes. The reader must be able to seek.
    pub(in crate::archive) fn jump(&mut self, target: u64, decoded: u64) {
        self.container.jump(target, decoded);
    }

    pub(in crate::archive) fn left(&self) -> u64 {
        self.left
    }

    pub(in crate::archive) fn ending(&self) -> &'static [u8] {
        self.ending
    }

    pub(super) fn header_end(&self) -> u64 {
        self.header_end
    }

    fn data(&self) -> &[u8] {
        self.container.data()
    }

    fn advance(&mut self, count: usize) {
        self.container.advance(count);
    }

    /// The data, with at least `count` bytes unless the member or the plain file ends first.
    fn peek(&mut self, count: usize) -> Result<&[u8], ErrorKind> {
        while self.data().len() < count && self.container.more()? {}
        Ok(self.data())
    }

    /// How many bytes the data begins with that pass `test`.
    fn run(&mut self, test: impl Fn(&u8) -> bool) -> Result<usize, ErrorKind> {
        let mut count = 0;
        while self.peek(count + 1)?.get(count).is_some_and(&test) {
            count += 1;
            if count > self.limit {
                return Err(self.give_up());
            }
        }
        Ok(count)
    }

    fn give_up(&mut self) -> ErrorKind {
        self.header_end = if self.is_compressed() { 0 } else { self.position() + self.limit as u64 };
        ErrorKind::HeadersTooLarge { limit: self.limit }
    }

    /// Moves past the blank lines between two records, and says whether the archive goes on.
    pub(in crate::archive) fn seek_record(&mut self) -> Result<bool, ErrorKind> {
        self.container.skip_blanks()
    }

    /// Reads the header of the record that begins here, without consuming it. An empty member has none.
    pub(in crate::archive) fn begin(&mut self, header: &mut RecordHeader) -> Result<bool, ErrorKind> {
        self.header_end = 0;
        self.container.open()?;
        if self.is_compressed() {
            let blanks = self.run(u8::is_ascii_whitespace)?;
            self.advance(blanks);
            if self.data().is_empty() {
                return Ok(false);
            }
        }
        while self.data().len() < OPENING_LENGTH && self.container.more_of_record()? {}
        let is_warc = record_header::is_warc(self.data());
        let (size, is_whole) = self.section(0, u64::MAX, !is_warc)?;
        self.header_end = if self.is_compressed() { 0 } else { self.position() + size as u64 };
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
        self.last = 0;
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
                return Err(self.give_up());
            }
            if within as u64 == end || !self.container.more_of_record()? {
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
        if self.is_compressed() { ErrorKind::WrongLength } else { ErrorKind::CutShort }
    }

    /// Refuses a plain record that runs past the end of the file, if that has been met before.
    pub(in crate::archive) fn check_fit(&self) -> Result<(), ErrorKind> {
        let room = self.container.input.size().map(|size| size.saturating_sub(self.position()));
        if !self.is_compressed() && room.is_some_and(|room| self.left > room) {
            Err(ErrorKind::CutShort)
        } else {
            Ok(())
        }
    }

    /// At least `count` of the record's next bytes, or all that are left.
    pub(in crate::archive) fn content(&mut self, count: usize) -> Result<&[u8], ErrorKind> {
        let count = self.left.min(count as u64) as usize;
        while self.data().len() < count && self.container.more_of_record()? {}
        let length = self.data().len();
        match length < count {
            true => Err(self.early_end()),
            false => Ok(&self.data()[..self.left.min(length as u64) as usize]),
        }
    }

    /// Moves past bytes of the record that have been looked at.
    pub(in crate::archive) fn consume(&mut self, count: usize) {
        if count > 0 {
            self.last = self.data()[count - 1];
        }
        self.advance(count);
        self.left -= count as u64;
    }

    /// Moves past fewer bytes than are left of a plain record, without reading them. See [`Input::skip`].
    ///
    /// [`Input::skip`]: super::buffer::Input::skip
    pub(in crate::archive) fn skip(&mut self, count: u64, needed: u64, skip: impl FnOnce(&mut R, u64, u64)) {
        self.container.input.skip(count, needed, skip);
        self.left -= count;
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
    pub(in crate::archive) fn finish(&mut self) -> Result<Ending, ErrorKind> {
        // WARC's two line ends prove the end of a record. ARC's single one is too common in a payload to do so.
        let (expected, is_arc) = (self.ending, self.ending.len() <= 1);
        if !is_arc && !self.is_compressed() && self.peek(expected.len())?.starts_with(expected) {
            return Ok(Ending::default());
        }
        // Crawlers have written too few and too many line ends, and padding after them. The record is accepted if
        // the end of the member, the end of the file or another record follows.
        let blanks = self.run(u8::is_ascii_whitespace)?;
        let ending = Ending {
            lacking: expected.len() as i64 - blanks as i64,
            splits_line_end: self.last == b'\r' && matches!(&self.data()[..blanks], b"\n" | b"\n\r\n") && !is_arc,
            last: self.last,
            start: std::array::from_fn(|at| self.data().get(at).copied().unwrap_or_default()),
        };
        let has_line_end = self.data()[..blanks].contains(&b'\n');
        let padded = if self.data().len() > blanks { self.run(is_padding)? } else { blanks };
        // Bytes before the first line end are rather what a short length has left of the content.
        let gap = if has_line_end || !self.data()[..padded].contains(&b'\n') { padded } else { blanks };
        if self.is_compressed() {
            return self.finish_member(gap).map(|()| ending);
        }
        let next = &self.peek(gap + OPENING_LENGTH)?[gap..];
        let is_record = match (is_arc, has_line_end) {
            _ if next.is_empty() => true,
            (false, _) => record_header::may_open_warc(next),
            (true, true) => record_header::may_open_record(next) || self.has_arc_columns(gap)?,
            // Any tail of a scheme is a scheme, so a URL that has lost its first bytes would pass for one.
            (true, false) => arc_line::has_usual_scheme(next),
        };
        if is_record { Ok(ending) } else { Err(ErrorKind::WrongLength) }
    }

    /// Whether the line at `start` is an ARC header with odd bytes before it, or with a damaged URL.
    #[cold]
    fn has_arc_columns(&mut self, start: usize) -> Result<bool, ErrorKind> {
        let bytes = &self.peek(start + LONGEST_LINE)?[start..];
        Ok(arc_line::has_columns(crate::text::first_line(&bytes[..bytes.len().min(LONGEST_LINE)])))
    }

    fn finish_member(&mut self, gap: usize) -> Result<(), ErrorKind> {
        if self.data().len() == gap {
            self.advance(gap);
            return Ok(());
        }
        match record_header::begins_record(&self.peek(gap + MAX_LINE_SEARCH)?[gap..]) {
            true => Err(ErrorKind::SingleMember),
            false => Err(ErrorKind::WrongLength),
        }
    }

    /// Refuses a plain WARC record whose length reaches to a blank line inside the next one, which
    /// [`finish`](Self::finish) takes for its end.
    pub(in crate::archive) fn check_overrun(&mut self, content_length: u64) -> Result<(), ErrorKind> {
        let ending = self.ending.len();
        if self.is_compressed() || ending <= 1 {
            return Ok(());
        }
        // A compressed member does not count: after the blank line of an HTTP head, it is the body.
        let opens_record = |next: &[u8]| {
            record_header::may_open_plain_warc(next[..next.len().min(ending + OPENING_LENGTH)].trim_ascii_start())
        };
        // An indexer mostly has the next record at hand, which spares it the search. A fetch reads on only if it must.
        let is_sound = (self.data().len() >= ending + OPENING_LENGTH && opens_record(self.data()))
            || !self.ends_inside_record(content_length)
            || opens_record(self.peek(ending + OPENING_LENGTH)?);
        if is_sound { Ok(()) } else { Err(ErrorKind::WrongLength) }
    }

    /// Whether the last bytes of the content are the start of a WARC record that goes on past them.
    fn ends_inside_record(&self, content_length: u64) -> bool {
        let behind = self.container.input.behind();
        let tail = &behind[behind.len().saturating_sub(content_length.min(TAIL as u64) as usize)..];
        let Some(start) = memchr::memmem::rfind(tail, b"WARC/1.") else {
            return false;
        };
        let (inner, mut header) = (&tail[start..], RecordHeader::default());
        let size = memchr::memmem::find(inner, self.ending).unwrap_or(inner.len());
        header.parse(&inner[..size]).is_ok() && header.content_length > (inner.len() - size) as u64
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
            ended => ended.map(|_| true),
        }
    }
}
