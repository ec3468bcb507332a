//! Copies of fixed size into the room for one line.

use crate::scan::{self, Lane};
use std::ops::Range;

/// A value, with whatever follows it in memory, so that more than the value can be read.
#[derive(Clone, Copy)]
pub(super) struct Piece<'a> {
    pub(super) onward: &'a [u8],
    pub(super) length: usize,
}

impl<'a> Piece<'a> {
    #[inline(always)]
    pub(super) fn of(bytes: &'a [u8]) -> Self {
        Self { onward: bytes, length: bytes.len() }
    }

    #[inline(always)]
    pub(super) fn within(line: &'a [u8], range: Range<usize>) -> Option<Self> {
        Some(Self { onward: line.get(range.start..)?, length: range.end - range.start })
    }

    #[inline(always)]
    pub(super) fn bytes(self) -> &'a [u8] {
        self.onward.get(..self.length).unwrap_or_default()
    }

    #[inline(always)]
    pub(super) fn split_at(self, at: usize) -> Option<(Self, Self)> {
        Some((
            Self { length: at, ..self },
            Self { onward: self.onward.get(at..)?, length: self.length.checked_sub(at)? },
        ))
    }

    #[inline(always)]
    pub(super) fn find(self, test: impl Fn(Lane) -> u32) -> Option<usize> {
        scan::find(self.onward, 0..self.length, test)
    }

    /// Whether JSON gives the same text back if it is written as a number.
    #[inline(always)]
    pub(super) fn is_number(self) -> bool {
        let digits = Lane::at(self.onward, 0).between(b'0', b'9').trailing_ones() as usize;
        (self.length.wrapping_sub(1) < digits) & ((self.length == 1) | (self.onward.first() != Some(&b'0')))
    }
}

/// The length from which a line takes the general path.
const TOO_LONG: usize = 4096;

/// The memory for one line, and for the widest copy at its end.
pub(in crate::write) type Room = [u8; TOO_LONG + 128];

/// Writes one line. Positions wrap around, so that a copy needs no test of the room; [`line`](Self::line) tells if they did.
pub(super) struct Copier<'a> {
    room: &'a mut Room,
    at: usize,
}

impl<'a> Copier<'a> {
    #[inline(always)]
    pub(super) fn new(room: &'a mut Room) -> Self {
        Self { room, at: 0 }
    }

    /// `None` if the line is too long.
    #[inline(always)]
    pub(super) fn line(&self) -> Option<&[u8]> {
        self.room[..TOO_LONG - 1].get(..self.at)
    }

    /// For bytes whose length the compiler knows.
    #[inline(always)]
    pub(super) fn constant(&mut self, bytes: &[u8]) {
        self.room[self.at % TOO_LONG..][..bytes.len()].copy_from_slice(bytes);
        self.at += bytes.len();
    }

    /// Takes back the last bytes, which the next ones must overwrite.
    #[inline(always)]
    pub(super) fn back(&mut self, count: usize) {
        self.at -= count;
    }

    /// `WIDTH` is a length that the piece seldom exceeds.
    #[inline(always)]
    pub(super) fn copy<const WIDTH: usize>(&mut self, piece: Piece<'_>) -> Option<()> {
        let room = &mut self.room[self.at % TOO_LONG..];
        match piece.onward.first_chunk::<WIDTH>() {
            Some(wide) if piece.length <= WIDTH => room[..WIDTH].copy_from_slice(wide),
            _ => room.get_mut(..piece.length)?.copy_from_slice(piece.onward.get(..piece.length)?),
        }
        self.at += piece.length;
        Some(())
    }
}
