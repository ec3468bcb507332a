//! Sixteen bytes that are tested at once, for searches too short to be worth a call of `memchr`.

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
use portable as native;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
use sse2 as native;
use std::ops::Range;

/// Sixteen bytes. Each test gives one bit for each, the first byte's being the lowest.
#[derive(Clone, Copy)]
pub(crate) struct Lane(native::Bytes);

impl Lane {
    /// The bytes from `at` on, with zeros where `bytes` has ended.
    #[inline(always)]
    pub(crate) fn at(bytes: &[u8], at: usize) -> Self {
        match bytes.get(at..).and_then(<[u8]>::first_chunk) {
            Some(lane) => Self(native::load(lane)),
            None => Self(native::of_number(Self::padded(bytes, at))),
        }
    }

    #[inline(always)]
    fn padded(bytes: &[u8], at: usize) -> u128 {
        let rest = bytes.get(at..).unwrap_or_default();
        let length = rest.len();
        // Two loads that overlap cover any length up to twice theirs.
        if let (Some(&last), 1..) = (bytes.last_chunk(), length) {
            u128::from_le_bytes(last) >> (8 * (16 - length))
        } else if let Some((&first, &last)) = rest.first_chunk().zip(rest.last_chunk()) {
            u128::from(u64::from_le_bytes(first)) | u128::from(u64::from_le_bytes(last)) << (8 * (length - 8))
        } else if let Some((&first, &last)) = rest.first_chunk().zip(rest.last_chunk()) {
            (u64::from(u32::from_le_bytes(first)) | u64::from(u32::from_le_bytes(last)) << (8 * (length - 4))).into()
        } else {
            rest.iter().rfold(0, |value, &byte| value << 8 | u32::from(byte)).into()
        }
    }

    /// The first `length` bytes as a number, for comparing short names.
    #[inline(always)]
    pub(crate) fn prefix(self, length: usize) -> u128 {
        const ONES_THEN_ZEROS: [[u8; 16]; 2] = [[0xFF; 16], [0; 16]];
        let mask = Self::at(ONES_THEN_ZEROS.as_flattened(), 16 - length.min(16));
        native::to_number(self.0) & native::to_number(mask.0)
    }

    #[inline(always)]
    pub(crate) fn equal(self, byte: u8) -> u32 {
        self.between(byte, byte)
    }

    /// The bytes from `first` to `last`.
    #[inline(always)]
    pub(crate) fn between(self, first: u8, last: u8) -> u32 {
        native::between(self.0, first, last)
    }
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod sse2 {
    use std::arch::x86_64::*;

    pub(super) type Bytes = __m128i;

    #[inline(always)]
    pub(super) fn load(bytes: &[u8; 16]) -> Bytes {
        // SAFETY: this is compiled only where SSE2 is certain, and the load reads the 16 bytes of an array.
        unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) }
    }

    #[inline(always)]
    pub(super) fn of_number(number: u128) -> Bytes {
        // SAFETY: this is compiled only where SSE2 is certain.
        unsafe { _mm_set_epi64x((number >> 64) as i64, number as i64) }
    }

    #[inline(always)]
    pub(super) fn to_number(bytes: Bytes) -> u128 {
        // SAFETY: both types are 16 bytes, and any bits are valid in either.
        unsafe { std::mem::transmute(bytes) }
    }

    #[inline(always)]
    pub(super) fn between(bytes: Bytes, first: u8, last: u8) -> u32 {
        // SAFETY: this is compiled only where SSE2 is certain.
        unsafe {
            let all = |byte: u8| _mm_set1_epi8(byte as i8);
            let above = _mm_sub_epi8(bytes, all(first));
            let found = match first == last {
                true => _mm_cmpeq_epi8(bytes, all(first)),
                false => _mm_cmpeq_epi8(_mm_min_epu8(above, all(last - first)), above),
            };
            _mm_movemask_epi8(found) as u32
        }
    }
}

#[cfg(any(test, not(all(target_arch = "x86_64", target_feature = "sse2"))))]
mod portable {
    pub(super) type Bytes = [u8; 16];

    #[inline(always)]
    pub(super) fn load(bytes: &[u8; 16]) -> Bytes {
        *bytes
    }

    #[inline(always)]
    pub(super) fn of_number(number: u128) -> Bytes {
        number.to_le_bytes()
    }

    #[inline(always)]
    pub(super) fn to_number(bytes: Bytes) -> u128 {
        u128::from_le_bytes(bytes)
    }

    #[inline(always)]
    pub(super) fn between(bytes: Bytes, first: u8, last: u8) -> u32 {
        let flags = bytes.map(|byte| u8::from(byte.wrapping_sub(first) <= last - first));
        // The product gathers the low bit of each byte in the top byte.
        let gather =
            |half: usize| u64::from_le_bytes(flags.as_chunks().0[half]).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        (gather(0) | gather(1) << 8) as u32
    }
}

/// The position of the first byte in `range` that `test` picks.
#[inline(always)]
pub(crate) fn find(bytes: &[u8], range: Range<usize>, test: impl Fn(Lane) -> u32) -> Option<usize> {
    let mut at = range.start;
    while at < range.end {
        match test(Lane::at(bytes, at)) & 0xFFFF {
            0 => at += 16,
            bits => return Some(at + bits.trailing_zeros() as usize).filter(|&found| found < range.end),
        }
    }
    None
}

/// The positions of one byte in a range. It tests 64 bytes at once, so that no search waits for the one before.
pub(crate) struct Positions<'a> {
    byte: u8,
    bytes: &'a [u8],
    untested: Range<usize>,
    /// The positions that are left among the tested bytes, counted from `from`.
    bits: u64,
    from: usize,
}

impl<'a> Positions<'a> {
    #[inline(always)]
    pub(crate) fn of(byte: u8, bytes: &'a [u8], range: Range<usize>) -> Self {
        Self { byte, bytes, untested: range, bits: 0, from: 0 }
    }
}

impl Iterator for Positions<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.bits == 0 {
            let count = Some(self.untested.len().min(64)).filter(|&count| count > 0)?;
            (self.from, self.untested.start) = (self.untested.start, self.untested.start + count);
            let before = self.bytes.get(..self.untested.start)?;
            // The last 64 bytes are tested, also those before the range, which is quicker than padding the rest.
            self.bits = match before.last_chunk() {
                Some(block) => equal_in_block(block, self.byte),
                None => equal_in_short(before, self.byte),
            } >> (64 - count);
        }
        let at = self.from + self.bits.trailing_zeros() as usize;
        self.bits &= self.bits - 1;
        Some(at)
    }
}

#[inline(always)]
fn equal_in_block(block: &[u8; 64], byte: u8) -> u64 {
    [0, 16, 32, 48].into_iter().fold(0, |bits, at| bits | u64::from(Lane::at(block, at).equal(byte)) << at)
}

/// The bits of fewer than 64 bytes, as if they ended a block.
#[cold]
fn equal_in_short(bytes: &[u8], byte: u8) -> u64 {
    bytes.iter().fold(0, |bits, &it| bits >> 1 | u64::from(it == byte) << 63)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded::seeded(1))]

        #[test]
        fn the_positions_of_a_byte_are_those_of_a_byte_loop(bytes in prop::collection::vec(0..3u8, 0..200), a: usize, b: usize) {
            let (a, b) = (a % (bytes.len() + 1), b % (bytes.len() + 1));
            let expected: Vec<usize> = (a.min(b)..a.max(b)).filter(|&at| bytes[at] == 0).collect();
            prop_assert_eq!(Positions::of(0, &bytes, a.min(b)..a.max(b)).collect::<Vec<_>>(), expected);
        }

        #[test]
        fn both_twins_find_what_a_byte_loop_finds(bytes in prop::collection::vec(any::<u8>(), 0..40), at in 0..44usize, a: u8, b: u8) {
            for (first, last) in [(a.min(b), a.max(b)), (a, a)] {
                let is_found = |index: usize| (first..=last).contains(bytes.get(at + index).unwrap_or(&0));
                let expected: u32 = (0..16).map(|index| u32::from(is_found(index)) << index).sum();
                let lane = Lane::at(&bytes, at);
                let twin = portable::load(&portable::of_number(lane.prefix(16)));
                prop_assert_eq!(portable::to_number(twin), lane.prefix(16));
                prop_assert_eq!([lane.between(first, last), portable::between(twin, first, last)], [expected; 2]);
            }
        }
    }
}
