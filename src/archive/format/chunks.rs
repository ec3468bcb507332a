//! Recognizing and decoding HTTP's chunked transfer coding.

use super::stream::Stream;
use crate::archive::error::ErrorKind;
use std::io::Read;

/// The longest first line that passes for a chunk's size.
const SIZE_LINE: usize = 256;
/// If the first chunk is no longer than this, a line end must follow it for the body to count as chunked.
const MAX_PROBED_CHUNK: u64 = 64 << 10;

/// A decoder of chunked transfer coding. Its state says what the next byte belongs to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::archive) enum ChunkDecoder {
    #[default]
    BeforeSize,
    Size(u64),
    /// The rest of the line that gave this size.
    Extension(u64),
    Data(u64),
    AfterData,
    /// The last chunk has come. What follows is not payload.
    Trailers,
    Broken,
}

impl ChunkDecoder {
    /// Takes the payload, or the framing, that `bytes` begin with. Gives its length, and whether it is payload.
    pub(in crate::archive) fn take(&mut self, bytes: &[u8]) -> (usize, bool) {
        if let Self::Data(left) = *self {
            let count = left.min(bytes.len() as u64);
            *self = if count == left { Self::AfterData } else { Self::Data(left - count) };
            return (count as usize, true);
        }
        for (at, &byte) in bytes.iter().enumerate() {
            *self = match (*self, byte, char::from(byte).to_digit(16)) {
                (Self::Data(_), ..) => return (at, false),
                (Self::Trailers | Self::Broken, ..) => break,
                (Self::BeforeSize, _, Some(digit)) => Self::Size(digit.into()),
                (Self::Size(size), _, Some(digit)) if size >> 60 == 0 => Self::Size(size << 4 | u64::from(digit)),
                (Self::Size(0) | Self::Extension(0), b'\n', _) => Self::Trailers,
                (Self::Size(size) | Self::Extension(size), b'\n', _) => Self::Data(size),
                (Self::Size(size), b';' | b' ' | b'\t' | b'\r', _) | (Self::Extension(size), ..) => {
                    Self::Extension(size)
                }
                (Self::AfterData, b'\r', _) => Self::AfterData,
                (Self::AfterData | Self::BeforeSize, b'\n' | b'\r' | b' ', _) => Self::BeforeSize,
                _ => Self::Broken,
            };
        }
        (bytes.len(), false)
    }

    /// Passes the payload in `bytes` to `each`.
    pub(in crate::archive) fn feed(&mut self, mut bytes: &[u8], mut each: impl FnMut(&[u8])) {
        while !bytes.is_empty() {
            let (count, is_payload) = self.take(bytes);
            if is_payload {
                each(&bytes[..count]);
            }
            bytes = &bytes[count..];
        }
    }
}

/// Whether the record really has chunks from `start` on. Many crawlers decode them and keep the header.
pub(in crate::archive) fn are_present(stream: &mut Stream<impl Read>, start: usize) -> Result<bool, ErrorKind> {
    let left = stream.left() - start as u64;
    let bytes = &stream.content(start + SIZE_LINE)?[start..];
    let Some(line) = bytes.iter().take(SIZE_LINE).position(|&byte| byte == b'\n').map(|end| &bytes[..=end]) else {
        return Ok(false);
    };
    let digits = line.split(|&byte| byte == b';').next().unwrap_or_default().trim_ascii_end();
    let (length, has_crlf, mut state) = (line.len(), line.ends_with(b"\r\n"), ChunkDecoder::default());
    state.take(line);
    match state {
        _ if !digits.iter().all(u8::is_ascii_hexdigit) => Ok(false),
        ChunkDecoder::Trailers => Ok(has_crlf),
        ChunkDecoder::Data(size) if size <= MAX_PROBED_CHUNK && size + (length as u64) < left => {
            let end = start + length + size as usize;
            Ok(matches!(stream.content(end + 1)?.get(end), Some(b'\r' | b'\n')))
        }
        ChunkDecoder::Data(_) => Ok(has_crlf && (length as u64) < left),
        _ => Ok(false),
    }
}
