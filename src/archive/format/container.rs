//! The bytes of an archive without its compression: plain, gzip members or Zstandard frames.
//!
//! "Member" stands for a frame too. A record usually has one, and may go on in further ones.

use super::buffer::{Buffer, Input};
use super::gzip::{self, Member};
use super::record_header;
use super::zstd::{self, Frame};
use crate::Limits;
use crate::archive::error::ErrorKind;
use std::io::Read;

/// How much of a member is decoded to tell whether it begins a record.
const PROBE: usize = 8 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::archive) enum Compression {
    None,
    Gzip,
    Zstd,
}

impl Compression {
    /// The compression of what begins with these bytes. Fewer than four are the last of a file.
    pub(in crate::archive) fn of(start: &[u8]) -> Self {
        match start {
            [] => Self::None,
            _ if start.iter().zip(gzip::MAGIC).all(|(byte, magic)| byte == magic) => Self::Gzip,
            _ if zstd::is_frame(start) || zstd::MAGIC.starts_with(start) => Self::Zstd,
            _ => Self::None,
        }
    }
}

pub(in crate::archive) struct Container<R> {
    pub(super) input: Input<R>,
    pub(super) compression: Compression,
    limits: Limits,
    /// The decoders are reused from one record to the next.
    member: Option<Member>,
    frame: Option<Box<Frame>>,
    decoded: Buffer,
    /// A member that was opened because the record went on past the last one.
    next: Option<NextMember>,
    /// How many bytes all members have given, unless damage has hidden that.
    total: Option<u64>,
}

struct NextMember {
    offset: u64,
    decoded: Buffer,
    begins_record: bool,
}

impl<R: Read> Container<R> {
    pub(in crate::archive) fn new(input: Input<R>, limits: Limits) -> Self {
        let (compression, decoded) = (Compression::None, Buffer::default());
        Self { input, compression, limits, member: None, frame: None, decoded, next: None, total: Some(0) }
    }

    pub(in crate::archive) fn use_dictionary(&mut self, stored: &[u8]) -> Result<(), ErrorKind> {
        self.frame.get_or_insert_with(|| Box::new(Frame::new(self.limits))).use_dictionary(stored)
    }

    pub(super) fn is_compressed(&self) -> bool {
        self.compression != Compression::None
    }

    /// How many stored bytes have been consumed.
    pub(super) fn position(&self) -> u64 {
        self.next.as_ref().map_or_else(|| self.input.position(), |next| next.offset)
    }

    /// Where the data stands in the decompressed archive.
    pub(super) fn decoded_position(&self) -> Option<u64> {
        self.total?.checked_sub(self.decoded.data().len() as u64)
    }

    pub(super) fn has_dictionary(&self) -> bool {
        self.frame.as_ref().is_some_and(|frame| frame.has_dictionary())
    }

    pub(super) fn has_opened_next(&self) -> bool {
        self.next.is_some()
    }

    /// Moves to a stored position, over members that hold `decoded` bytes.
    pub(super) fn jump(&mut self, target: u64, decoded: u64) {
        (self.total, self.next) = (self.decoded_position().map(|position| position + decoded), None);
        self.decoded.clear();
        self.input.jump(target);
    }

    #[inline]
    pub(super) fn data(&self) -> &[u8] {
        if self.is_compressed() { self.decoded.data() } else { self.input.buffer.data() }
    }

    #[inline]
    pub(super) fn advance(&mut self, count: usize) {
        if self.is_compressed() { self.decoded.consume(count) } else { self.input.buffer.consume(count) }
    }

    /// Moves past the blanks between two records, and says whether the archive goes on.
    pub(super) fn skip_blanks(&mut self) -> Result<bool, ErrorKind> {
        while self.next.is_none() {
            let bytes = self.input.peek(1)?;
            match bytes.iter().take_while(|byte| byte.is_ascii_whitespace()).count() {
                0 => return Ok(!bytes.is_empty()),
                blanks => self.input.buffer.consume(blanks),
            }
        }
        Ok(true)
    }

    /// Opens what begins here, whatever its compression.
    pub(super) fn open(&mut self) -> Result<(), ErrorKind> {
        self.input.mark(self.position());
        if let Some(next) = self.next.take() {
            self.decoded = next.decoded;
            return Ok(());
        }
        self.decoded.clear();
        self.compression = Compression::of(self.input.peek(zstd::MAGIC.len())?);
        self.open_member()
    }

    fn open_member(&mut self) -> Result<(), ErrorKind> {
        let Self { input, limits, .. } = self;
        match self.compression {
            Compression::None => Ok(()),
            Compression::Gzip => self.member.get_or_insert_with(Member::new).begin(input, limits.archive_header),
            Compression::Zstd => self.frame.get_or_insert_with(|| Box::new(Frame::new(*limits))).begin(input),
        }
    }

    /// Buffers more data. Returns false at the end of the member or of the plain file.
    pub(super) fn more(&mut self) -> Result<bool, ErrorKind> {
        if self.next.is_some() { Ok(false) } else { self.decode() }
    }

    fn decode(&mut self) -> Result<bool, ErrorKind> {
        let out = self.next.as_mut().map_or(&mut self.decoded, |next| &mut next.decoded);
        let before = out.data().len();
        let has_more = match (self.compression, &mut self.member, &mut self.frame) {
            (Compression::Gzip, Some(member), _) => member.more(&mut self.input, out),
            (Compression::Zstd, _, Some(frame)) => frame.more(&mut self.input, out),
            _ => return self.input.more(),
        };
        self.total = self.total.map(|total| total + (out.data().len() - before) as u64);
        has_more
    }

    /// As [`more`](Self::more), but goes on into the next member unless that begins a record.
    pub(super) fn more_of_record(&mut self) -> Result<bool, ErrorKind> {
        Ok(self.more()? || (self.is_compressed() && self.join_next()?))
    }

    #[cold]
    fn join_next(&mut self) -> Result<bool, ErrorKind> {
        if self.next.is_none() {
            if Compression::of(self.input.peek(zstd::MAGIC.len())?) != self.compression {
                return Ok(false);
            }
            let offset = self.input.position();
            self.open_member()?;
            self.next = Some(NextMember { offset, decoded: Buffer::default(), begins_record: false });
        }
        while self.next.as_ref().is_some_and(|next| next.decoded.data().len() < PROBE) && self.decode()? {}
        if let Some(next) = &mut self.next {
            next.begins_record = record_header::begins_record(next.decoded.data().trim_ascii_start());
        }
        let Some(next) = self.next.take_if(|next| !next.begins_record) else {
            return Ok(false);
        };
        let bytes = next.decoded.data();
        self.decoded.room(bytes.len()).copy_from_slice(bytes);
        self.decoded.extend(bytes.len());
        Ok(true)
    }

    /// Moves to the end of the member, and says whether that could be found.
    pub(super) fn leave_member(&mut self) -> Result<bool, ErrorKind> {
        if self.next.take_if(|next| !next.begins_record).is_none() && self.next.is_some() {
            return Ok(true);
        }
        loop {
            self.decoded.clear();
            match (self.more(), &mut self.member) {
                (Ok(true), _) => {}
                (Ok(false), _) => return Ok(true),
                (Err(ErrorKind::Io(error)), _) => return Err(ErrorKind::Io(error)),
                (Err(_), Some(member)) if self.compression == Compression::Gzip => {
                    self.total = None;
                    return member.skip_trailer(&mut self.input);
                }
                (Err(_), _) => return Ok(false),
            }
        }
    }

    /// The stored bytes, to be searched. What is skipped in them has no known size without compression.
    pub(super) fn stored(&mut self) -> &mut Input<R> {
        self.total = None;
        &mut self.input
    }
}
