//! Finding the next record after a damaged one.
//!
//! A member that decodes to its end is simply left. Otherwise the search begins just inside the damaged record,
//! because a wrong length or a cut member reads on into the records that follow. Going back is paid for out of a
//! budget that grows with the archive, which keeps the time linear.

use super::arc_line::{self, LONGEST_LINE};
use super::buffer::Input;
use super::container::Compression;
use super::record_header::{self, RecordHeader};
use super::stream::Stream;
use super::{gzip, zstd};
use crate::archive::error::ErrorKind;
use memchr::memmem;
use std::io::Read;
use std::mem;

/// How many times over the archive may be read again, and how many bytes besides.
const REREADS: u64 = 8;
const ALLOWANCE: u64 = 16 << 20;
/// How many bytes are searched for all kinds of start at a time.
const STRIDE: usize = 256;

/// What is known of a record that was refused.
#[derive(Clone, Copy)]
pub(in crate::archive) struct Refusal {
    pub(in crate::archive) offset: u64,
    /// The size of the header, or 0 if it could not be read.
    pub(in crate::archive) header_size: usize,
    /// Its headers had no end, so all that was peeked at has been examined.
    pub(in crate::archive) is_endless: bool,
}

/// How a record is stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::archive) struct Shape {
    pub(in crate::archive) compression: Compression,
    is_arc: bool,
}

impl Shape {
    pub(in crate::archive) fn of(stream: &Stream<impl Read>, header: &RecordHeader) -> Self {
        Self { compression: stream.container.compression, is_arc: header.is_arc }
    }

    /// Moves to the first bytes from `start` to `end` that look like the start of such a record, and says whether
    /// there are any. This is quicker than recovery, and may miss a record.
    pub(in crate::archive) fn seek_candidate(
        self,
        stream: &mut Stream<impl Read>,
        start: u64,
        end: u64,
    ) -> Result<bool, ErrorKind> {
        let (magic, lead) = match self.compression {
            Compression::Gzip => (gzip::MAGIC, 0),
            Compression::Zstd => (zstd::MAGIC, 0),
            Compression::None if self.is_arc => (&b"\nhttp"[..], 1),
            Compression::None => (&b"WARC/"[..], 0),
        };
        stream.jump(start, 0);
        let (input, finder) = (&mut stream.container.input, memmem::Finder::new(magic));
        while input.position() < end {
            let bytes = input.peek(magic.len())?;
            match (finder.find(bytes), bytes.len().checked_sub(magic.len())) {
                (Some(at), _) => {
                    input.buffer.consume(at + lead);
                    return Ok(true);
                }
                (None, Some(last)) => input.buffer.consume(last + 1),
                (None, None) => break,
            }
        }
        Ok(false)
    }
}

#[derive(Default)]
pub(in crate::archive) struct Recovery {
    /// What the last readable record was like. Only its like is searched for, since a body may hold any other.
    compression: Option<Compression>,
    is_arc: Option<bool>,
    /// Whether a search has led here. What it finds may be part of a damaged record, and so teaches nothing.
    has_searched: bool,
    /// How far the archive has been examined, and how many bytes have been gone back over.
    furthest: u64,
    spent: u64,
}

impl Recovery {
    pub(in crate::archive) fn learn(&mut self, shape: Shape) {
        if !mem::take(&mut self.has_searched) {
            (self.compression, self.is_arc) = (Some(shape.compression), Some(shape.is_arc));
        }
    }

    pub(in crate::archive) fn shape(&self) -> Option<Shape> {
        Some(Shape { compression: self.compression?, is_arc: self.is_arc? })
    }

    /// Moves to where the next record may begin, or to the end of the archive. Only the storage can fail it.
    pub(in crate::archive) fn resume(
        &mut self,
        stream: &mut Stream<impl Read>,
        refusal: Refusal,
    ) -> Result<(), ErrorKind> {
        let mut start = refusal.offset + 1;
        if stream.is_compressed() {
            if !self.has_searched {
                self.compression.get_or_insert(stream.container.compression);
            }
            if stream.container.leave_member()? && stream.position() > refusal.offset {
                return Ok(());
            }
        } else if refusal.header_size > 0 {
            start = refusal.offset + refusal.header_size as u64;
            // Only the HTTP headers may be at fault, and the length right.
            match refusal.is_endless.then(|| stream.drain(|_| {}).and_then(|()| stream.finish())) {
                Some(Ok(_)) => return Ok(()),
                Some(Err(ErrorKind::Io(error))) => return Err(ErrorKind::Io(error)),
                _ => {}
            }
        }
        let peeked = if refusal.is_endless { stream.container.input.reach() } else { 0 };
        let examined = stream.position().max(stream.header_end()).max(start).max(peeked);
        self.furthest = self.furthest.max(examined);
        let spent = self.spent + examined.saturating_sub(start);
        let is_affordable = spent <= self.furthest.saturating_mul(REREADS).saturating_add(ALLOWANCE);
        self.spent = if is_affordable { spent } else { self.spent };
        let input = stream.container.stored();
        input.go_to(if is_affordable { start } else { examined });
        self.has_searched = true;
        self.search(input, refusal.header_size > 0)
    }

    fn search(&self, input: &mut Input<impl Read>, mut is_line_start: bool) -> Result<(), ErrorKind> {
        loop {
            // Windows of one size make the result independent of how the reader cuts its bytes.
            let bytes = input.peek(2 * LONGEST_LINE)?;
            let window = &bytes[..bytes.len().min(2 * LONGEST_LINE)];
            let found = (0..window.len()).step_by(STRIDE).find_map(|at| self.find(window, at, is_line_start));
            let is_last = window.len() < 2 * LONGEST_LINE;
            let count = found.unwrap_or(if is_last { window.len() } else { LONGEST_LINE });
            is_line_start = window[..count].ends_with(b"\n");
            input.buffer.consume(count);
            if found.is_some() || is_last {
                return Ok(());
            }
        }
    }

    /// The first start of a record that shows in the [`STRIDE`] from `at`. Small steps keep a search from running
    /// far ahead for one kind of start when another is near.
    fn find(&self, window: &[u8], at: usize, is_line_start: bool) -> Option<usize> {
        let may_be = |compression| self.compression.is_none_or(|it| it == compression);
        let may_be_plain = |is_arc| may_be(Compression::None) && self.is_arc.is_none_or(|it| it == is_arc);
        let part = |overlap: usize| &window[at..window.len().min(at + STRIDE + overlap)];
        let starts = |magic: &'static [u8]| memmem::find_iter(part(magic.len() - 1), magic).map(|it| at + it);
        let is_version = |&start: &usize| record_header::is_version_line(&window[start..]);
        let arc_header = |end: usize| {
            let start = memchr::memrchr(b'\n', &window[..at + end]).map_or(0, |it| it + 1);
            Some(start + arc_line::find(&window[start..=at + end], start > 0 || is_line_start)?)
        };
        let found = [
            may_be(Compression::Gzip).then(|| starts(gzip::MAGIC).next()),
            may_be(Compression::Zstd).then(|| starts(zstd::MAGIC).next()),
            may_be_plain(false).then(|| starts(b"WARC/").find(is_version)),
            may_be_plain(true).then(|| memchr::memchr_iter(b'\n', part(0)).find_map(arc_header)),
        ];
        found.into_iter().flatten().flatten().min()
    }
}
