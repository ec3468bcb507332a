//! Recognizing and removing one HTTP content coding.

use super::buffer::{Buffer, Input, STEP};
use super::gzip::{self, Member};
use super::zstd::{self, Frame};
use crate::Limits;
use crate::archive::error::ErrorKind;
#[cfg(feature = "brotli")]
use brotli_decompressor::{BrotliDecompressStream, BrotliResult, StandardAlloc};
use flate2::{Decompress, FlushDecompress, Status};
use std::io::Read;

/// How much of a body is looked at to tell whether it is encoded.
pub(in crate::archive) const PROBE: usize = 4 << 10;
/// How many printable bytes are text in any character set, and hardly ever the start of a compressed stream.
const SHORTEST_TEXT: usize = 64;

#[cfg(feature = "brotli")]
type BrotliState = brotli_decompressor::BrotliState<StandardAlloc, StandardAlloc, StandardAlloc>;

pub(in crate::archive) enum Decoder {
    AsStored,
    Gzip(Member),
    Zstd(Box<Frame>),
    /// With the checksum of zlib, or raw.
    Deflate {
        inflater: Decompress,
        is_zlib: bool,
    },
    #[cfg(feature = "brotli")]
    Brotli(Box<BrotliState>),
    /// What follows the encoded stream is read, so that the end of the record is checked. Servers append all kinds of
    /// bytes, but without a checksum they may be the rest of a stream that damage has ended early.
    Ended {
        had_checksum: bool,
    },
}

impl Decoder {
    /// The decoder of a body that claims `coding` and begins with `start`. `is_cut` if it is known to lack its end.
    pub(in crate::archive) fn choose(
        coding: &str,
        start: &[u8],
        is_cut: bool,
        limits: Limits,
    ) -> Result<Self, ErrorKind> {
        let is_zlib =
            matches!(*start, [a, b, ..] if a & 0x8F == 8 && b & 0x20 == 0 && u16::from_be_bytes([a, b]) % 31 == 0);
        let deflate = || Self::Deflate { inflater: Decompress::new(is_zlib), is_zlib };
        let unmarked = || match coding {
            "deflate" => Ok(deflate()),
            #[cfg(feature = "brotli")]
            "br" => {
                let (bytes, words, codes) = Default::default();
                Ok(Self::Brotli(Box::new(BrotliState::new_strict(bytes, words, codes))))
            }
            _ => Err(ErrorKind::UnsupportedCoding { coding: coding.into() }),
        };
        // A few bytes of any coding may look like text. Whatever they are, they are not the page.
        let is_stump = is_cut && !start.is_empty() && start.len() < SHORTEST_TEXT && looks_plain(start);
        match coding {
            "gzip" | "x-gzip" | "deflate" | "br" | "zstd" if is_stump => Err(ErrorKind::BrokenEncoding),
            "gzip" | "x-gzip" | "deflate" if start.starts_with(gzip::MAGIC) => Ok(Self::Gzip(Member::new())),
            "zstd" if zstd::is_frame(start) => Ok(Self::Zstd(Box::new(Frame::new(limits)))),
            "gzip" | "x-gzip" if resembles(start, gzip::MAGIC) => Err(ErrorKind::BrokenEncoding),
            "zstd" if resembles(start, zstd::MAGIC) => Err(ErrorKind::BrokenEncoding),
            "gzip" | "x-gzip" if is_zlib && !looks_plain(start) => Ok(deflate()),
            "gzip" | "x-gzip" | "zstd" | "none" => Ok(Self::AsStored),
            _ if looks_plain(start) && !unmarked().is_ok_and(|trial| trial.takes_all(start, limits)) => {
                Ok(Self::AsStored)
            }
            _ => unmarked(),
        }
    }

    /// Whether `start` is exactly one encoded stream.
    fn takes_all(mut self, start: &[u8], limits: Limits) -> bool {
        let (mut input, mut out) = (Input::new(start, u64::MAX), Buffer::default());
        while out.data().len() < 8 * STEP && !matches!(self, Self::Ended { .. }) {
            if self.more(&mut input, &mut out, limits).is_err() {
                return false;
            }
        }
        matches!(self, Self::Ended { .. }) && input.position() == start.len() as u64
    }

    /// Makes some progress. Returns false at the end.
    pub(in crate::archive) fn more(
        &mut self,
        input: &mut Input<impl Read>,
        out: &mut Buffer,
        limits: Limits,
    ) -> Result<bool, ErrorKind> {
        let (goes_on, had_checksum) = match self {
            Self::AsStored => return copy(input, out),
            Self::Ended { had_checksum } => return skip_rest(input, *had_checksum),
            Self::Gzip(member) => (member.more(input, out)? || next_member(member, input, limits)?, true),
            Self::Zstd(frame) => (frame.more(input, out)? || next_frame(frame, input)?, true),
            Self::Deflate { inflater, is_zlib } => (inflate(inflater, input, out)?, *is_zlib),
            #[cfg(feature = "brotli")]
            Self::Brotli(state) => (decode_brotli(state, input, out)?, false),
        };
        if !goes_on {
            *self = Self::Ended { had_checksum };
        }
        Ok(true)
    }
}

fn copy(input: &mut Input<impl Read>, out: &mut Buffer) -> Result<bool, ErrorKind> {
    let bytes = input.peek(1)?;
    let count = bytes.len();
    out.room(count).copy_from_slice(bytes);
    out.extend(count);
    input.buffer.consume(count);
    Ok(count > 0)
}

fn skip_rest(input: &mut Input<impl Read>, may_be_anything: bool) -> Result<bool, ErrorKind> {
    let bytes = input.peek(1)?;
    if !may_be_anything && !bytes.iter().all(|byte| *byte == 0 || byte.is_ascii_whitespace()) {
        return Err(ErrorKind::Corrupt);
    }
    let count = bytes.len();
    input.buffer.consume(count);
    Ok(count > 0)
}

/// Begins the member that follows, if there is one.
fn next_member(member: &mut Member, input: &mut Input<impl Read>, limits: Limits) -> Result<bool, ErrorKind> {
    match input.peek(gzip::MAGIC.len())? {
        next if next.starts_with(gzip::MAGIC) => member.begin(input, limits.archive_header).map(|()| true),
        next if resembles(next, gzip::MAGIC) => Err(ErrorKind::Corrupt),
        _ => Ok(false),
    }
}

/// Begins the frame that follows, if there is one.
fn next_frame(frame: &mut Frame, input: &mut Input<impl Read>) -> Result<bool, ErrorKind> {
    match input.peek(zstd::MAGIC.len())? {
        next if zstd::is_frame(next) => frame.begin(input).map(|()| true),
        next if resembles(next, zstd::MAGIC) => Err(ErrorKind::Corrupt),
        _ => Ok(false),
    }
}

fn inflate(inflater: &mut Decompress, input: &mut Input<impl Read>, out: &mut Buffer) -> Result<bool, ErrorKind> {
    let (taken, given) = (inflater.total_in(), inflater.total_out());
    let status = inflater.decompress(input.peek(1)?, out.room(STEP), FlushDecompress::None);
    let goes_on = status.map_err(|_| ErrorKind::Corrupt)? != Status::StreamEnd;
    advance(input, (inflater.total_in() - taken) as usize, out, (inflater.total_out() - given) as usize, goes_on)
}

#[cfg(feature = "brotli")]
fn decode_brotli(state: &mut BrotliState, input: &mut Input<impl Read>, out: &mut Buffer) -> Result<bool, ErrorKind> {
    let (bytes, into) = (input.peek(1)?, out.room(STEP));
    let (mut left, mut taken, mut room, mut given) = (bytes.len(), 0, STEP, 0);
    match BrotliDecompressStream(&mut left, &mut taken, bytes, &mut room, &mut given, into, &mut 0, state) {
        BrotliResult::ResultFailure => Err(ErrorKind::Corrupt),
        result => advance(input, taken, out, given, !matches!(result, BrotliResult::ResultSuccess)),
    }
}

/// Accounts for one run of a decoder. One that makes no progress has met the end of its input too early.
fn advance(
    input: &mut Input<impl Read>,
    taken: usize,
    out: &mut Buffer,
    given: usize,
    goes_on: bool,
) -> Result<bool, ErrorKind> {
    input.buffer.consume(taken);
    out.extend(given);
    if goes_on && taken + given == 0 { Err(ErrorKind::Truncated) } else { Ok(goes_on) }
}

/// Whether `start` has the magic number but for one byte, or ends inside it. That is taken for damage.
fn resembles(start: &[u8], magic: &[u8]) -> bool {
    (magic.starts_with(start) && !looks_plain(start))
        || start.iter().zip(magic).filter(|(own, other)| own == other).count() + 1 >= magic.len()
}

/// Whether a body begins as text or as a common binary format, which compressed bytes hardly ever do.
fn looks_plain(start: &[u8]) -> bool {
    const FORMATS: [&[u8]; 7] = [b"\x89PNG", b"\xFF\xD8\xFF", b"GIF8", b"%PDF", b"RIFF", b"wOF", b"PK\x03\x04"];
    const UTF_16: [&[u8]; 2] = [b"\xFF\xFE", b"\xFE\xFF"];
    let is_utf8 = str::from_utf8(start).is_ok();
    FORMATS.iter().chain(&UTF_16).any(|magic| start.starts_with(magic))
        || (start.iter().all(|byte| *byte >= b' ' || byte.is_ascii_whitespace())
            && (is_utf8 || start.len() >= SHORTEST_TEXT))
}
