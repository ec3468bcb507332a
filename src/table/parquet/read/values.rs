//! Takes the values of a page one at a time, in any encoding, so that no count in the page decides an allocation.

use super::types::Storage;
use crate::table::parquet::format::bytes::{self, Position};
use crate::table::parquet::format::page_header::encoding;
use crate::table::parquet::format::{delta, hybrid};
use std::ops::Range;

/// Where the bytes of a value are.
pub(super) enum Place {
    Page(Range<usize>),
    /// The entry with this index.
    Dictionary(usize),
    /// The buffer that was given to [`Values::next`].
    Buffer,
}

pub(super) enum Values {
    Plain(Position),
    Bits {
        start: usize,
        taken: usize,
    },
    BitRuns(hybrid::Decoder),
    Indices(hybrid::Decoder),
    Differences(delta::Decoder),
    /// The lengths of what each value shares with the last, if it shares any, and of the rest; and then those rests.
    Suffixes {
        shared: Option<delta::Decoder>,
        lengths: delta::Decoder,
        next: Position,
    },
    /// The first bytes of all values, then the second bytes, and so on.
    Split {
        start: usize,
        taken: usize,
    },
}

impl Values {
    /// The values that stand in `page` from `at` on. `None` if they are malformed, or the type has no such encoding.
    pub(super) fn new(page: &[u8], mut at: Position, encoding: i32, storage: Storage) -> Option<Self> {
        Some(match (encoding, storage) {
            (encoding::PLAIN, Storage::Bit) => Self::Bits { start: at.0, taken: 0 },
            (encoding::PLAIN, _) => Self::Plain(at),
            (encoding::RLE, Storage::Bit) => Self::BitRuns(hybrid::Decoder::new(Position(at.0 + 4), 1)?),
            (encoding::PLAIN_DICTIONARY | encoding::RLE_DICTIONARY, _) => {
                let width = at.byte(page)?;
                Self::Indices(hybrid::Decoder::new(at, width)?)
            }
            (encoding::DELTA_BINARY_PACKED, Storage::Fixed(4 | 8)) => Self::Differences(delta::Decoder::new(page, at)?),
            (encoding::DELTA_LENGTH_BYTE_ARRAY, Storage::Prefixed) => {
                let lengths = delta::Decoder::new(page, at)?;
                Self::Suffixes { shared: None, next: lengths.end(page)?, lengths }
            }
            (encoding::DELTA_BYTE_ARRAY, Storage::Prefixed | Storage::Fixed(_)) => {
                let shared = delta::Decoder::new(page, at)?;
                let lengths = delta::Decoder::new(page, shared.end(page)?)?;
                Self::Suffixes { shared: Some(shared), next: lengths.end(page)?, lengths }
            }
            (encoding::BYTE_STREAM_SPLIT, Storage::Fixed(_)) => Self::Split { start: at.0, taken: 0 },
            _ => return None,
        })
    }

    /// `buffer` must be left as it is between calls. It grows by no more than the size of the page.
    #[inline]
    pub(super) fn next(&mut self, page: &[u8], storage: Storage, buffer: &mut Vec<u8>) -> Option<Place> {
        let width = if let Storage::Fixed(width) = storage { Some(width) } else { None };
        if !matches!(self, Self::Suffixes { .. }) {
            buffer.clear();
        }
        match self {
            Self::Plain(at) => return plain(page, at, storage).map(Place::Page),
            Self::Indices(indices) => return Some(Place::Dictionary(indices.next(page)?.try_into().ok()?)),
            Self::Bits { start, taken } => {
                buffer.push(bytes::unpack(page, *start, *taken, 1)? as u8);
                *taken += 1;
            }
            Self::BitRuns(bits) => buffer.push(bits.next(page)? as u8),
            Self::Differences(numbers) => buffer.extend_from_slice(numbers.next(page)?.to_le_bytes().get(..width?)?),
            Self::Suffixes { shared, lengths, next } => {
                let length = |number: i64| usize::try_from(number as i32).ok();
                let shared = shared.as_mut().map_or(Some(0), |shared| length(shared.next(page)?))?;
                buffer.truncate(buffer.get(..shared)?.len());
                buffer.extend_from_slice(next.take(page, length(lengths.next(page)?)?)?);
                width.is_none_or(|width| width == buffer.len()).then_some(())?;
            }
            Self::Split { start, taken } => {
                let streams = page.get(*start..)?;
                let count = Some(streams.len() / width?).filter(|count| *taken < *count)?;
                buffer.extend(streams[*taken..].iter().step_by(count).take(width?));
                *taken += 1;
            }
        }
        Some(Place::Buffer)
    }
}

/// Where the plain value at `at` is.
#[inline]
pub(super) fn plain(page: &[u8], at: &mut Position, storage: Storage) -> Option<Range<usize>> {
    let length = match storage {
        Storage::Fixed(width) => at.take(page, width)?.len(),
        Storage::Prefixed => at.prefixed(page)?.len(),
        Storage::Bit => return None,
    };
    Some(at.0 - length..at.0)
}
