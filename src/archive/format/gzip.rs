//! One gzip member after another, with one inflater for all.
//!
//! flate2's own readers cannot tell where a member ends and also be used again for the next.

use super::buffer::{Buffer, Input, STEP};
use crate::archive::error::ErrorKind;
use flate2::{Crc, Decompress, FlushDecompress, Status};
use std::io::Read;

pub(in crate::archive) const MAGIC: &[u8] = b"\x1F\x8B\x08";

const HAS_CRC: u8 = 2;
const HAS_EXTRA: u8 = 4;
const HAS_NAME: u8 = 8;
const HAS_COMMENT: u8 = 16;
const RESERVED: u8 = 0xE0;

pub(in crate::archive) struct Member {
    inflater: Decompress,
    crc: Crc,
    part: Part,
}

#[derive(Clone, Copy)]
enum Part {
    Data,
    Trailer,
    End,
}

impl Member {
    pub(in crate::archive) fn new() -> Self {
        Self { inflater: Decompress::new(false), crc: Crc::new(), part: Part::End }
    }

    /// Reads the header of the member that `input` begins with.
    pub(in crate::archive) fn begin(&mut self, input: &mut Input<impl Read>, limit: usize) -> Result<(), ErrorKind> {
        self.part = Part::End;
        let mut byte = |at: usize| input.peek(at + 1)?.get(at).copied().ok_or(ErrorKind::Truncated);
        let (flags, mut length) = (byte(3)?, 10);
        if flags & RESERVED != 0 {
            return Err(ErrorKind::Corrupt);
        }
        if flags & HAS_EXTRA != 0 {
            length += 2 + usize::from(u16::from_le_bytes([byte(10)?, byte(11)?]));
        }
        for _ in 0..(flags & (HAS_NAME | HAS_COMMENT)).count_ones() {
            while byte(length)? != 0 {
                length += 1;
                if length > limit {
                    return Err(ErrorKind::HeadersTooLarge { limit });
                }
            }
            length += 1;
        }
        length += if flags & HAS_CRC != 0 { 2 } else { 0 };
        byte(length - 1)?;
        input.buffer.consume(length);
        self.inflater.reset(false);
        self.crc.reset();
        self.part = Part::Data;
        Ok(())
    }

    /// Inflates more into `out`. Returns false once the member has ended and matches its checksum.
    pub(in crate::archive) fn more(
        &mut self,
        input: &mut Input<impl Read>,
        out: &mut Buffer,
    ) -> Result<bool, ErrorKind> {
        loop {
            match self.part {
                Part::Data => {
                    if self.inflate(input, out)? {
                        return Ok(true);
                    }
                }
                Part::Trailer => {
                    let trailer = *input.peek(8)?.first_chunk().ok_or(ErrorKind::Truncated)?;
                    if u64::from_le_bytes(trailer) != self.inflater.total_out() << 32 | u64::from(self.crc.sum()) {
                        return Err(ErrorKind::Corrupt);
                    }
                    input.buffer.consume(8);
                    self.part = Part::End;
                }
                Part::End => return Ok(false),
            }
        }
    }

    /// Moves past a trailer that did not match, if the next member or the end of the input follows it.
    pub(in crate::archive) fn skip_trailer(&mut self, input: &mut Input<impl Read>) -> Result<bool, ErrorKind> {
        let is_last = matches!(self.part, Part::Trailer)
            && input.peek(8 + MAGIC.len())?.get(8..).is_some_and(|next| next.is_empty() || next.starts_with(MAGIC));
        input.buffer.consume(if is_last { 8 } else { 0 });
        Ok(is_last)
    }

    /// Runs the inflater once, and returns whether it produced any bytes.
    fn inflate(&mut self, input: &mut Input<impl Read>, out: &mut Buffer) -> Result<bool, ErrorKind> {
        let (taken, given) = (self.inflater.total_in(), self.inflater.total_out());
        let (piece, room) = (input.piece()?, out.room(STEP));
        let status = self.inflater.decompress(piece, room, FlushDecompress::None);
        let status = status.map_err(|_| ErrorKind::Corrupt)?;
        let (taken, given) = (self.inflater.total_in() - taken, self.inflater.total_out() - given);
        self.crc.update(&room[..given as usize]);
        out.extend(given as usize);
        input.buffer.consume(taken as usize);
        if status == Status::StreamEnd {
            self.part = Part::Trailer;
        } else if (taken, given) == (0, 0) && !input.more()? {
            return Err(ErrorKind::Truncated);
        }
        Ok(given > 0)
    }
}
