//! The lines that wait for the stream, and whether they have come in order.

use super::quick::Room;
use std::ops::Range;

const ROOM: usize = size_of::<Room>();

/// A buffer that stays initialized beyond its lines, so that the quick path writes into it without clearing it.
#[derive(Default)]
pub(super) struct Lines {
    bytes: Vec<u8>,
    /// What has not been passed on yet. The last line that was stays before it, to check the order.
    pending: Range<usize>,
    last: Range<usize>,
    pub(super) is_out_of_order: bool,
}

impl Lines {
    pub(super) fn new(header: String) -> Self {
        Self { pending: 0..header.len(), bytes: header.into_bytes(), ..Self::default() }
    }

    /// No lines, in a buffer that may have held others.
    pub(super) fn in_buffer(bytes: Vec<u8>) -> Self {
        Self { bytes, ..Self::default() }
    }

    pub(super) fn into_buffer(self) -> Vec<u8> {
        self.bytes
    }

    /// Goes on as if the pending lines of `other` had been pushed here and passed on. None may be pending here.
    pub(super) fn pass(&mut self, other: &Self) {
        let Some(first_end) = memchr::memchr(b'\n', other.pending()) else { return };
        self.is_out_of_order |= other.is_out_of_order || self.last() > &other.pending()[..first_end];
        self.push(other.last());
        self.clear_pending();
    }

    #[inline]
    pub(super) fn pending(&self) -> &[u8] {
        &self.bytes[self.pending.clone()]
    }

    pub(super) fn last(&self) -> &[u8] {
        &self.bytes[self.last.clone()]
    }

    pub(super) fn clear_pending(&mut self) {
        self.bytes.copy_within(self.last.clone(), 0);
        self.last = 0..self.last.len();
        self.pending = self.last.end..self.last.end;
    }

    /// Where the next line is to be written.
    #[inline(always)]
    pub(super) fn room(&mut self) -> Option<&mut Room> {
        self.room_for(ROOM).first_chunk_mut()
    }

    #[inline(always)]
    fn room_for(&mut self, length: usize) -> &mut [u8] {
        let range = self.pending.end..self.pending.end + length;
        if self.bytes.len() <= range.end {
            self.grow(range.end);
        }
        &mut self.bytes[range]
    }

    #[cold]
    fn grow(&mut self, end: usize) {
        self.bytes.resize(end + 1 + self.pending.len().min(ROOM * 4), 0);
    }

    /// Takes the line of this length that was written into the room.
    #[inline(always)]
    pub(super) fn commit(&mut self, length: usize) {
        let line = self.pending.end..self.pending.end + length;
        if !self.is_out_of_order {
            self.is_out_of_order = self.bytes[self.last.clone()] > self.bytes[line.clone()];
        }
        self.bytes[line.end] = b'\n';
        (self.pending.end, self.last) = (line.end + 1, line);
    }

    #[inline]
    pub(super) fn push(&mut self, line: &[u8]) {
        self.room_for(line.len()).copy_from_slice(line);
        self.commit(line.len());
    }
}
