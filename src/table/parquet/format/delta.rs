//! Reads `DELTA_BINARY_PACKED`: blocks of differences, in miniblocks that each have their own width.

use super::bytes::{self, Position};

#[derive(Clone)]
pub(crate) struct Decoder {
    next: Position,
    miniblocks_in_block: usize,
    miniblock_length: usize,
    /// The numbers that have not been given.
    left: usize,
    is_first: bool,
    last: i64,
    least_difference: i64,
    /// Where the widths of the block's further miniblocks stand.
    widths: std::ops::Range<usize>,
    start: usize,
    width: u8,
    taken: usize,
}

impl Decoder {
    pub(crate) fn new(bytes: &[u8], mut next: Position) -> Option<Self> {
        let (block_length, miniblocks_in_block) = (next.size(bytes)?, next.size(bytes)?);
        let (left, last) = (next.size(bytes)?, next.signed(bytes)?);
        let miniblock_length = block_length.checked_div(miniblocks_in_block).filter(|&it| it > 0 && it % 8 == 0)?;
        Some(Self {
            next,
            miniblocks_in_block,
            miniblock_length,
            left,
            is_first: true,
            last,
            least_difference: 0,
            widths: 0..0,
            start: 0,
            width: 0,
            taken: miniblock_length,
        })
    }

    /// A column of 32 bits takes the low half.
    pub(crate) fn next(&mut self, bytes: &[u8]) -> Option<i64> {
        self.left = self.left.checked_sub(1)?;
        if !std::mem::take(&mut self.is_first) {
            if self.taken == self.miniblock_length {
                self.begin_miniblock(bytes)?;
            }
            let difference = bytes::unpack(bytes, self.start, self.taken, self.width)?;
            self.last = self.last.wrapping_add(self.least_difference).wrapping_add(difference as i64);
            self.taken += 1;
        }
        Some(self.last)
    }

    /// What follows the numbers, of a decoder that has given none.
    pub(crate) fn end(&self, bytes: &[u8]) -> Option<Position> {
        let mut walker = self.clone();
        for _ in 0..self.left.saturating_sub(1).div_ceil(self.miniblock_length) {
            walker.begin_miniblock(bytes)?;
        }
        Some(walker.next)
    }

    fn begin_miniblock(&mut self, bytes: &[u8]) -> Option<()> {
        if self.widths.is_empty() {
            self.least_difference = self.next.signed(bytes)?;
            let start = self.next.0;
            self.next.take(bytes, self.miniblocks_in_block)?;
            self.widths = start..self.next.0;
        }
        self.width = bytes.get(self.widths.next()?).copied().filter(|&width| width <= 64)?;
        (self.start, self.taken) = (self.next.0, 0);
        self.next.0 = self.start.checked_add((self.miniblock_length / 8).checked_mul(self.width.into())?)?;
        Some(())
    }
}
