//! The encoding of definition levels and dictionary indices: runs of one number, and bit-packed groups of eight.

use super::bytes::{self, Position};

/// A shorter run is packed with its neighbours.
const SHORTEST_RUN: usize = 16;

pub(crate) fn push_run(out: &mut Vec<u8>, number: u32, count: usize, width: u8) {
    bytes::push_unsigned(out, (count as u64) << 1);
    out.extend_from_slice(&number.to_le_bytes()[..width.div_ceil(8).into()]);
}

/// Appends numbers of up to `width` bits, which is at most 16.
pub(crate) fn push(out: &mut Vec<u8>, numbers: &[u16], width: u8) {
    let (mut unwritten, mut at) = (0, 0);
    while let Some(ahead) = numbers.get(at..).and_then(<[u16]>::first_chunk::<SHORTEST_RUN>) {
        if *ahead != [ahead[0]; _] {
            at += 8;
            continue;
        }
        let count = numbers[at..].iter().take_while(|&&number| number == ahead[0]).count();
        push_packed(out, &numbers[unwritten..at], width);
        push_run(out, ahead[0].into(), count, width);
        at += count;
        unwritten = at;
    }
    push_packed(out, &numbers[unwritten..], width);
}

fn push_packed(out: &mut Vec<u8>, numbers: &[u16], width: u8) {
    if !numbers.is_empty() {
        bytes::push_unsigned(out, (numbers.len().div_ceil(8) as u64) << 1 | 1);
    }
    for group in numbers.chunks(8) {
        let bits = group.iter().rev().fold(0, |bits, &number| bits << width | u128::from(number));
        let end = out.len() + usize::from(width);
        out.extend_from_slice(&bits.to_le_bytes());
        out.truncate(end);
    }
}

#[derive(Default)]
pub(crate) struct Decoder {
    next_run: Position,
    width: u8,
    /// The number of a run, or else where the packed groups begin.
    repeated: Option<u64>,
    start: usize,
    taken: usize,
    count: usize,
}

impl Decoder {
    pub(crate) fn new(start: Position, width: u8) -> Option<Self> {
        (width <= 32).then_some(Self { next_run: start, width, ..Self::default() })
    }

    #[inline]
    pub(crate) fn next(&mut self, bytes: &[u8]) -> Option<u64> {
        while self.taken == self.count {
            self.begin_run(bytes)?;
        }
        self.taken += 1;
        self.repeated.or_else(|| bytes::unpack(bytes, self.start, self.taken - 1, self.width))
    }

    fn begin_run(&mut self, bytes: &[u8]) -> Option<()> {
        let header = self.next_run.size(bytes)?;
        let (count, is_packed) = (header >> 1, header & 1 == 1);
        (self.start, self.taken) = (self.next_run.0, 0);
        if is_packed {
            (self.repeated, self.count) = (None, count.checked_mul(8)?);
            // Some writers leave out the padding of the last group, so its bytes are checked as they are read.
            self.next_run.0 = self.start.checked_add(count.checked_mul(self.width.into())?)?;
        } else {
            let number = bytes::little_endian(self.next_run.take(bytes, self.width.div_ceil(8).into())?);
            (self.repeated, self.count) = (Some(number as u64), count);
        }
        Some(())
    }
}
