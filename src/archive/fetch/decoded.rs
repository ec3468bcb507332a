//! A payload without its `Content-Encoding`.

use super::body::Body;
use crate::Limits;
use crate::archive::error::{Error, ErrorKind};
use crate::archive::format::buffer::{Buffer, Input, STEP};
use crate::archive::format::gzip::{self, Member};
use crate::archive::format::zstd::{self, Frame};
use crate::value::Location;
use flate2::{Decompress, FlushDecompress, Status};
use std::fmt;
use std::io::{self, Read};

const MAX_CODINGS: usize = 4;
/// How much of a body is looked at to tell whether it is encoded.
const PROBE: usize = 4 << 10;

/// A payload without its `Content-Encoding`, from [`Fetched::decoded_payload`](crate::archive::Fetched::decoded_payload).
///
/// Many crawlers decode a body and keep the header. Such a body is given as it is, while one that is encoded
/// and damaged, or larger than [`Limits::decoded_payload`], ends in an `io::Error` that holds an [`Error`].
/// A read that fails because the storage did can be made again.
pub struct Decoded(Box<dyn Read + Send + Sync>);

impl Decoded {
    pub(super) fn new(body: Body) -> Result<Self, Error> {
        let codings = Vec::from_iter(body.record.http.iter().flat_map(|http| http.codings("Content-Encoding")));
        if codings.len() > MAX_CODINGS {
            return Err(body.error(ErrorKind::UnsupportedCoding { coding: codings.join(", ") }));
        }
        let (location, limits) = (body.record.place.location.clone(), body.record.place.limits);
        Ok(codings.into_iter().rfold(Self(Box::new(body)), |inner, coding| {
            let (input, location, out) = (Input::new(inner, u64::MAX), location.clone(), Buffer::default());
            Self(Box::new(Layer { input, coding, location, limits, decoder: None, out, given: 0 }))
        }))
    }
}

impl Read for Decoded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl fmt::Debug for Decoded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoded").finish_non_exhaustive()
    }
}

/// The removal of one coding.
struct Layer {
    input: Input<Decoded>,
    coding: String,
    location: Location<'static>,
    limits: Limits,
    decoder: Option<Decoder>,
    out: Buffer,
    given: u64,
}

enum Decoder {
    AsStored,
    Gzip(Member),
    Zstd(Box<Frame>),
    Deflate(Decompress),
    #[cfg(feature = "brotli")]
    Brotli(Box<BrotliState>),
    Ended,
}

#[cfg(feature = "brotli")]
use brotli_decompressor::{BrotliDecompressStream, BrotliResult, StandardAlloc};
#[cfg(feature = "brotli")]
type BrotliState = brotli_decompressor::BrotliState<StandardAlloc, StandardAlloc, StandardAlloc>;

impl Decoder {
    /// The decoder of a body that claims `coding` and begins with `start`.
    fn choose(coding: &str, start: &[u8], limits: Limits) -> Result<Self, ErrorKind> {
        // One wrong byte in a magic number is damage.
        let resembles = |magic: &[u8]| start.iter().zip(magic).filter(|(a, b)| a == b).count() + 1 >= magic.len();
        let is_zlib =
            matches!(*start, [a, b, ..] if a & 0x8F == 8 && b & 0x20 == 0 && u16::from_be_bytes([a, b]) % 31 == 0);
        let unmarked = || match coding {
            "deflate" => Ok(Self::Deflate(Decompress::new(is_zlib))),
            #[cfg(feature = "brotli")]
            "br" => Ok(Self::Brotli(Box::new(BrotliState::new_strict(
                Default::default(),
                Default::default(),
                Default::default(),
            )))),
            _ => Err(ErrorKind::UnsupportedCoding { coding: coding.into() }),
        };
        match coding {
            "gzip" | "x-gzip" | "deflate" if start.starts_with(gzip::MAGIC) => Ok(Self::Gzip(Member::new())),
            "zstd" if zstd::is_frame(start) => Ok(Self::Zstd(Box::new(Frame::new(limits)))),
            "gzip" | "x-gzip" if resembles(gzip::MAGIC) => Err(ErrorKind::BrokenEncoding),
            "zstd" if resembles(zstd::MAGIC) => Err(ErrorKind::BrokenEncoding),
            "gzip" | "x-gzip" if is_zlib && !looks_plain(start) => Ok(Self::Deflate(Decompress::new(true))),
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
        while out.data().len() < 8 * STEP && !matches!(self, Self::Ended) {
            if self.more(&mut input, &mut out, limits).is_err() {
                return false;
            }
        }
        matches!(self, Self::Ended) && input.position() == start.len() as u64
    }

    /// Makes some progress. Returns false at the end.
    fn more(&mut self, input: &mut Input<impl Read>, out: &mut Buffer, limits: Limits) -> Result<bool, ErrorKind> {
        let has_ended = match self {
            // What follows the encoded stream is read, so that the end of the record is checked.
            Self::AsStored | Self::Ended => {
                let bytes = input.peek(1)?;
                let count = bytes.len();
                if matches!(self, Self::AsStored) {
                    out.room(count).copy_from_slice(bytes);
                    out.extend(count);
                }
                input.buffer.consume(count);
                return Ok(count > 0);
            }
            Self::Gzip(member) => {
                !member.more(input, out)?
                    && (!input.peek(3)?.starts_with(gzip::MAGIC)
                        || member.begin(input, limits.archive_header).map(|()| false)?)
            }
            Self::Zstd(frame) => {
                !frame.more(input, out)? && (!zstd::is_frame(input.peek(4)?) || frame.begin(input).map(|()| false)?)
            }
            Self::Deflate(inflater) => {
                let (taken, given) = (inflater.total_in(), inflater.total_out());
                let status = inflater.decompress(input.peek(1)?, out.room(STEP), FlushDecompress::None);
                let has_ended = status.map_err(|_| ErrorKind::Corrupt)? == Status::StreamEnd;
                advance(
                    input,
                    (inflater.total_in() - taken) as usize,
                    out,
                    (inflater.total_out() - given) as usize,
                    has_ended,
                )?
            }
            #[cfg(feature = "brotli")]
            Self::Brotli(state) => {
                let bytes = input.peek(1)?;
                let (mut left, mut taken, mut room, mut given) = (bytes.len(), 0, STEP, 0);
                let result = BrotliDecompressStream(
                    &mut left,
                    &mut taken,
                    bytes,
                    &mut room,
                    &mut given,
                    out.room(STEP),
                    &mut 0,
                    state,
                );
                if matches!(result, BrotliResult::ResultFailure) {
                    return Err(ErrorKind::Corrupt);
                }
                advance(input, taken, out, given, matches!(result, BrotliResult::ResultSuccess))?
            }
        };
        if has_ended {
            *self = Self::Ended;
        }
        Ok(true)
    }
}

/// Accounts for one run of a decoder. One that makes no progress has met the end of its input too early.
fn advance(
    input: &mut Input<impl Read>,
    taken: usize,
    out: &mut Buffer,
    given: usize,
    has_ended: bool,
) -> Result<bool, ErrorKind> {
    input.buffer.consume(taken);
    out.extend(given);
    if (taken, given, has_ended) == (0, 0, false) { Err(ErrorKind::Truncated) } else { Ok(has_ended) }
}

/// Whether a body begins as text or as a common binary format, which compressed bytes hardly ever do.
fn looks_plain(start: &[u8]) -> bool {
    let formats: [&[u8]; 7] = [b"\x89PNG", b"\xFF\xD8\xFF", b"GIF8", b"%PDF", b"RIFF", b"wOF", b"PK\x03\x04"];
    let is_utf8 = str::from_utf8(start).err().is_none_or(|error| error.error_len().is_none());
    formats.iter().any(|magic| start.starts_with(magic))
        || (start.iter().all(|byte| *byte >= b' ' || byte.is_ascii_whitespace()) && (is_utf8 || start.len() >= 64))
}

impl Layer {
    fn fill(&mut self) -> Result<(), ErrorKind> {
        let decoder = match &mut self.decoder {
            Some(decoder) => decoder,
            None => {
                let start = self.input.peek(PROBE)?;
                self.decoder.insert(Decoder::choose(&self.coding, &start[..start.len().min(PROBE)], self.limits)?)
            }
        };
        while self.out.data().is_empty() && decoder.more(&mut self.input, &mut self.out, self.limits)? {}
        let limit = self.limits.decoded_payload;
        match !matches!(decoder, Decoder::AsStored) && self.given + self.out.data().len() as u64 > limit {
            true => Err(ErrorKind::PayloadTooLarge { limit }),
            false => Ok(()),
        }
    }
}

impl Read for Layer {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill().map_err(|kind| match kind {
            ErrorKind::Io(inner) => inner,
            ErrorKind::Corrupt | ErrorKind::Truncated => Error::at(&self.location, ErrorKind::BrokenEncoding).into(),
            kind => Error::at(&self.location, kind).into(),
        })?;
        let count = self.out.data().read(buffer)?;
        self.out.consume(count);
        self.given += count as u64;
        Ok(count)
    }
}
