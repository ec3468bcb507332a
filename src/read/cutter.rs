//! Cuts the text of a stream into pieces, at line ends where it can. The cuts depend on the text alone.

use super::ErrorKind;
use super::unwrap::Input;
use std::io::Read;

/// A buffer starts at this size and doubles, so that a small index does not pay for a large piece.
const FIRST_ROOM: usize = 32 << 10;

pub(crate) struct Piece {
    /// It stays initialized beyond `length`, to be filled again.
    pub(crate) buffer: Vec<u8>,
    pub(super) length: usize,
    /// Where the piece begins in the text.
    pub(super) offset: u64,
    /// How the stream ends, if this is its last piece.
    pub(super) end: Option<Result<(), ErrorKind>>,
}

impl Piece {
    /// A piece that adds nothing to the text.
    pub(crate) fn empty() -> Self {
        Self { buffer: Vec::new(), length: 0, offset: 0, end: None }
    }

    pub(crate) fn is_last(&self) -> bool {
        self.end.is_some()
    }
}

pub(crate) struct Cutter<R> {
    input: Input<R>,
    size: usize,
    /// The start of a line, which was cut off the last piece.
    carried: Vec<u8>,
    offset: u64,
    early_failure: Option<ErrorKind>,
}

impl<R: Read> Cutter<R> {
    /// No piece will be longer than `size`, which is not 0.
    pub(super) fn new(input: Input<R>, size: usize) -> Self {
        Self { input, size, carried: Vec::new(), offset: 0, early_failure: None }
    }

    /// Sets the inflating going before the first piece is asked for.
    pub(crate) fn start(&mut self) {
        self.early_failure = self.input.start().err();
    }

    /// The next piece, in `buffer`. Not to be called after the last.
    pub(crate) fn next(&mut self, mut buffer: Vec<u8>) -> Piece {
        let (mut length, mut end) = (self.carried.len(), self.early_failure.take().map(Err));
        buffer.resize(buffer.len().max(length), 0);
        buffer[..length].copy_from_slice(&self.carried);
        while length < self.size && end.is_none() {
            if length == buffer.len() {
                buffer.resize((length * 2).max(FIRST_ROOM).min(self.size), 0);
            }
            match self.input.read(&mut buffer[length..]) {
                Ok(count @ 1..) => length += count,
                result => end = Some(result.map(drop)),
            }
        }
        let last_line_end = memchr::memrchr(b'\n', &buffer[..length]).filter(|_| end.is_none());
        let cut = last_line_end.map_or(length, |at| at + 1);
        self.carried.clear();
        self.carried.extend_from_slice(&buffer[cut..length]);
        let offset = self.offset;
        self.offset += cut as u64;
        Piece { buffer, length: cut, offset, end }
    }
}
